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
    pub most_iterations: usize,
}

impl Method {
    pub(crate) const ALL: [Self; 9] = [
        Self::Sobi,
        Self::Pca,
        Self::Amuse,
        Self::FastIca,
        Self::Infomax,
        Self::InfomaxPlain,
        Self::Picard,
        Self::PicardOrthogonal,
        Self::Jade,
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

    /// What one iteration is called.
    pub(crate) fn iteration_noun(self) -> &'static str {
        if matches!(self, Self::Sobi | Self::Amuse | Self::Jade) { "sweep" } else { "iteration" }
    }

    pub(crate) fn uses_lags(self) -> bool {
        matches!(self, Self::Sobi | Self::Amuse)
    }

    pub(crate) fn starts_at_random(self) -> bool {
        matches!(self, Self::FastIca | Self::Infomax | Self::InfomaxPlain | Self::Picard | Self::PicardOrthogonal)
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
