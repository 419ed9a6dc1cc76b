//! The options of a fit.

use clap::Args;
use clap::builder::RangedU64ValueParser;

use super::parsers::{not_negative, one_of, time_span};
use crate::separation::{HiddenUnit, NetworkSettings};
use crate::{Contrast, FitSettings, Lags, Method, Modality};

#[derive(Args)]
#[command(next_help_heading = "Fit")]
pub struct FitArgs {
    /// How to separate
    #[arg(long, default_value = "sobi", ignore_case = true, value_parser = one_of(&Method::ALL, |m| m.name().into()))]
    method: Method,
    /// Reduce by SVD to this many components [default: the data's rank, at most 20]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    components: Option<u16>,
    /// SOBI's lags in samples: N for 1 to N, a range such as 5-50, or a list such as 1,2,10-20. AMUSE uses the longest
    #[arg(long, value_name = "N")]
    lags: Option<Lags>,
    /// FastICA's measure of non-Gaussianity
    #[arg(long, default_value = "logcosh", ignore_case = true, value_parser = one_of(&Contrast::ALL, |c| c.name().into()))]
    contrast: Contrast,
    /// FastICA finds one component after the other, not all at once
    #[arg(long)]
    deflation: bool,
    /// The kind of MISEP's hidden units
    #[arg(long, value_name = "KIND", default_value = "tanh", ignore_case = true, value_parser = one_of(&HiddenUnit::ALL, |u| u.name().into()))]
    hidden_unit: HiddenUnit,
    /// How many hidden units MISEP has
    #[arg(long, value_name = "N", default_value_t = NetworkSettings::default().misep_units, value_parser = unit_count())]
    misep_units: usize,
    /// How many hidden units NLFA has
    #[arg(long, value_name = "N", default_value_t = NetworkSettings::default().nlfa_units, value_parser = unit_count())]
    nlfa_units: usize,
    /// Start NLFA's sources from its inputs after PCA whitening
    #[arg(long)]
    nlfa_pca: bool,
    /// Give up after this many iterations [default: 5000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_iterations: Option<u32>,
    /// Fit on a copy high-passed here and apply to the original; 0 turns it off [default: EEG and MEG 1, ECG 0.5, MCG 0.1; for pca 0]
    #[arg(long, value_name = "HZ", value_parser = not_negative)]
    fit_highpass: Option<f64>,
    /// The kind of recording, which decides the defaults [default: guessed from names and units]
    #[arg(long, ignore_case = true, value_parser = one_of(&Modality::ALL, |m| m.label().to_lowercase()))]
    modality: Option<Modality>,
    /// Fit only these channels; the others pass through unchanged
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    channels: Option<Vec<String>>,
    /// Learn only from this span of seconds, and apply the result to all of the recording
    #[arg(long, value_name = "START,END", value_parser = time_span, allow_hyphen_values = true)]
    fit_span: Option<(f64, f64)>,
    /// Let moments of gross outliers into the fit
    #[arg(long)]
    keep_outliers: bool,
    /// For methods with a random start
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

fn unit_count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=NetworkSettings::MAX_UNITS as u64)
}

impl FitArgs {
    pub fn settings(&self) -> FitSettings {
        FitSettings {
            modality: self.modality,
            channels: self.channels.clone(),
            highpass_hz: self.fit_highpass,
            span_s: self.fit_span.map(Into::into),
            keep_outliers: self.keep_outliers,
            components: self.components.map(usize::from),
            method: self.method,
            lags: self.lags.clone(),
            contrast: self.contrast,
            deflation: self.deflation,
            networks: NetworkSettings {
                hidden_unit: self.hidden_unit,
                misep_units: self.misep_units,
                nlfa_units: self.nlfa_units,
                pca: self.nlfa_pca,
            },
            max_iterations: self.max_iterations.map(|most| most as usize),
            seed: self.seed,
            filters_pca: false,
        }
    }
}
