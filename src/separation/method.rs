//! The methods on offer, and their settings.

use serde::{Deserialize, Serialize};

use super::Lags;

/// How components are told apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Second-order blind identification (TDSEP): by autocorrelations at many lags.
    #[default]
    Sobi,
    /// Principal components: uncorrelated, in order of variance.
    Pca,
    /// By the autocorrelation at one lag.
    Amuse,
    /// By non-Gaussianity, with a fixed-point iteration.
    #[serde(rename = "fastica")]
    FastIca,
    /// Extended Infomax, for peaked and for flat distributions, by natural gradient.
    Infomax,
    /// The original Infomax, for peaked distributions only.
    InfomaxPlain,
    /// The likelihood of extended Infomax, by preconditioned L-BFGS.
    Picard,
    /// Picard with components that stay uncorrelated.
    #[serde(rename = "picard-o")]
    PicardOrthogonal,
    /// By fourth-order cumulants, jointly diagonalised.
    Jade,
    /// Nonlinear: a network that makes its outputs independent.
    Misep,
    /// Nonlinear factor analysis: a network that generates the channels from the sources, learned by variational Bayes.
    Nlfa,
    /// Nonlinear: NLFA, started from MISEP's sources.
    MisepNlfa,
    /// A learned rising curve for each sensor, and then a linear separation.
    PostNonlinear,
}

/// The hidden units of MISEP's separating network.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum HiddenUnit {
    /// The hyperbolic tangent.
    #[default]
    Tanh,
    /// The arctangent, which flattens more slowly.
    Arctan,
    /// Gaussian radial basis functions, with learned centres and widths.
    Rbf,
}

/// The networks of MISEP and NLFA.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct NetworkSettings {
    /// The kind of MISEP's hidden units. NLFA's are always tanh.
    pub hidden_unit: HiddenUnit,
    /// How many hidden units MISEP has.
    pub misep_units: usize,
    /// How many hidden units NLFA has.
    pub nlfa_units: usize,
    /// NLFA's sources start from its inputs after PCA whitening, not from the inputs as they are.
    pub pca: bool,
}

impl Default for NetworkSettings {
    fn default() -> Self {
        Self { hidden_unit: HiddenUnit::Tanh, misep_units: 10, nlfa_units: 15, pca: false }
    }
}

impl NetworkSettings {
    pub(crate) const MAX_UNITS: usize = 100;
}

/// FastICA's measure of non-Gaussianity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Contrast {
    /// `log cosh y`: a good all-rounder.
    #[default]
    LogCosh,
    /// `−exp(−y²/2)`: least swayed by outliers.
    Gaussian,
    /// `y⁴/4`: fast, but swayed by outliers.
    Kurtosis,
    /// `y³/3`: finds only lopsided sources, such as blinks and heartbeats.
    Skewness,
}

/// A method with every setting decided.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Solver {
    pub method: Method,
    pub lags: Lags,
    pub contrast: Contrast,
    pub deflation: bool,
    pub seed: u64,
    #[serde(rename = "most_iterations")]
    pub max_iterations: usize,
    #[serde(default)]
    pub networks: NetworkSettings,
}

impl Method {
    #[cfg(test)]
    pub(crate) fn linear() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|method| method.is_linear())
    }

    pub(crate) const ALL: [Self; 13] = [
        Self::Sobi,
        Self::Pca,
        Self::Amuse,
        Self::FastIca,
        Self::Infomax,
        Self::InfomaxPlain,
        Self::Picard,
        Self::PicardOrthogonal,
        Self::Jade,
        Self::Misep,
        Self::Nlfa,
        Self::MisepNlfa,
        Self::PostNonlinear,
    ];

    /// Its name in files and on the command line, its label, and what it is good for.
    fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Sobi => {
                ["sobi", "SOBI", "Tells sources apart by their rhythms. Fast; good for blinks, mains and vibration"]
            }
            Self::Pca => ["pca", "PCA", "Splits what the channels have in common from what each has alone"],
            Self::Amuse => ["amuse", "AMUSE", "SOBI with a single lag. Instant, but less reliable"],
            Self::FastIca => ["fastica", "FastICA", "Seeks the components that are least like Gaussian noise"],
            Self::Infomax => [
                "infomax",
                "Extended Infomax",
                "The usual ICA for EEG. Finds peaked sources and flat ones such as mains",
            ],
            Self::InfomaxPlain => {
                ["infomax-plain", "Plain Infomax", "The original ICA. Finds only peaked sources, so not mains"]
            }
            Self::Picard => ["picard", "Picard", "Seeks what extended Infomax does, in fewer iterations"],
            Self::PicardOrthogonal => {
                ["picard-o", "Orthogonal Picard", "Picard with components that stay uncorrelated, as FastICA's do"]
            }
            Self::Jade => ["jade", "JADE", "ICA by fourth-order statistics. No random start; for few components"],
            Self::Misep => ["misep", "MISEP", "Nonlinear ICA by a separating network. For few components"],
            Self::Nlfa => ["nlfa", "NLFA", "A network that generates the channels, noise included. For few components"],
            Self::MisepNlfa => {
                ["misep-nlfa", "MISEP + NLFA", "Nonlinear ICA by MISEP, refined by NLFA. For few components"]
            }
            Self::PostNonlinear => [
                "post-nonlinear",
                "Post-nonlinear",
                "Learns and undoes each sensor's saturation, then separates linearly",
            ],
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.texts()[0]
    }

    pub(crate) fn label(self) -> &'static str {
        self.texts()[1]
    }

    pub(crate) fn about(self) -> &'static str {
        self.texts()[2]
    }

    /// `number` counts from 1.
    pub(crate) fn component_name(self, number: usize) -> String {
        format!("{}{number}", if self == Self::Pca { "PC" } else { "IC" })
    }

    /// What one iteration is called.
    pub(crate) fn iteration_noun(self) -> &'static str {
        match self {
            Self::Sobi | Self::Amuse | Self::Jade => "sweep",
            _ if self.is_linear() => "iteration",
            _ => "epoch",
        }
    }

    pub(crate) fn is_linear(self) -> bool {
        !self.uses_networks() && self != Self::PostNonlinear
    }

    pub(crate) fn uses_networks(self) -> bool {
        matches!(self, Self::Misep | Self::Nlfa | Self::MisepNlfa)
    }

    pub(crate) fn uses_lags(self) -> bool {
        matches!(self, Self::Sobi | Self::Amuse)
    }

    pub(crate) fn starts_at_random(self) -> bool {
        !matches!(self, Self::Sobi | Self::Pca | Self::Amuse | Self::Jade)
    }
}

impl HiddenUnit {
    pub(crate) const ALL: [Self; 3] = [Self::Tanh, Self::Arctan, Self::Rbf];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Tanh => "tanh",
            Self::Arctan => "arctan",
            Self::Rbf => "rbf",
        }
    }
}

impl Contrast {
    pub(crate) const ALL: [Self; 4] = [Self::LogCosh, Self::Gaussian, Self::Kurtosis, Self::Skewness];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::LogCosh => "logcosh",
            Self::Gaussian => "gaussian",
            Self::Kurtosis => "kurtosis",
            Self::Skewness => "skewness",
        }
    }
}
