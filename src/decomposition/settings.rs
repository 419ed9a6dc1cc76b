//! What a fit can be told, and what it assumes otherwise.

use serde::{Deserialize, Serialize};

use crate::separation::NetworkSettings;
use crate::{Contrast, Lags, Method, Modality};

/// How to decompose a recording. The default suits most; whatever is `None` follows from the data.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FitSettings {
    /// The kind of recording, which decides the other defaults.
    pub modality: Option<Modality>,
    /// The labels of the channels to fit. All others pass through unchanged.
    pub channels: Option<Vec<String>>,
    /// The fit learns from a copy high-passed at this frequency; 0 turns that off, as is the default for PCA.
    pub highpass_hz: Option<f64>,
    /// The fit learns only from this span of clock time, in seconds, and is applied to all of the recording.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub span_s: Option<[f64; 2]>,
    /// Learn also from moments of gross outliers, which are otherwise left out of the fit.
    pub keep_outliers: bool,
    /// How many components the SVD keeps.
    pub components: Option<usize>,
    /// How they are separated.
    pub method: Method,
    /// SOBI's lags. AMUSE uses the longest of them.
    pub lags: Option<Lags>,
    /// FastICA's measure of non-Gaussianity.
    pub contrast: Contrast,
    /// FastICA finds one component after the other, not all at once.
    pub deflation: bool,
    /// The networks of MISEP and NLFA.
    pub networks: NetworkSettings,
    /// The method gives up after this many iterations; 5000 if `None`.
    pub max_iterations: Option<usize>,
    /// For methods with a random start.
    pub seed: u64,
    /// PCA learns from the same filtered and balanced copy as the other methods, as in analyses before version 3.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) filters_pca: bool,
}

impl FitSettings {
    /// Whether the SVD is of the channels' own covariance, as PCA is defined.
    pub(crate) fn is_plain_pca(&self) -> bool {
        self.method == Method::Pca && !self.filters_pca
    }

    /// For several methods that are to learn from one copy.
    pub(crate) fn with_shared_copy(&self) -> Self {
        Self { filters_pca: true, ..self.clone() }
    }

    pub(crate) fn highpass_hz_for(&self, modality: Modality, rate_hz: f64) -> f64 {
        let usual_hz: f64 = match modality {
            _ if self.is_plain_pca() => 0.0,
            Modality::Eeg | Modality::Meg => 1.0,
            // Well below a cryocooler's cycle and the heart rate, which both carry what tells them apart.
            Modality::Mcg => 0.1,
            Modality::Ecg => 0.5,
        };
        self.highpass_hz.unwrap_or(usual_hz.min(rate_hz / 20.0))
    }

    /// Only the settings that the SVD depends on.
    pub(crate) fn for_reduction(&self) -> Self {
        let Self { modality, channels, highpass_hz, span_s, keep_outliers, .. } = self.clone();
        let method = if self.is_plain_pca() { Method::Pca } else { Method::default() };
        Self { modality, channels, highpass_hz, span_s, keep_outliers, method, ..Self::default() }
    }
}

pub const DEFAULT_MAX_ITERATIONS: usize = 5000;

/// The most components that are kept unless more are asked for.
pub const DEFAULT_MAX_COMPONENTS: usize = 20;

/// `longest_segment` is the longest unbroken run of samples that the fit has.
pub fn default_lags(modality: Modality, rate_hz: f64, longest_segment: usize) -> Lags {
    // Longer lags add more noise than structure: at 600 ms, blinks spread over several components.
    let reach_s = if modality == Modality::Ecg { 0.1 } else { 0.06 };
    let longest = ((reach_s * rate_hz).round() as usize).max(10);
    Lags::spread(longest.min(longest_segment / 4).clamp(1, 10_000), 100)
}
