//! The options of `demix clean` that remove empirical modes.

use super::args::one_of;
use super::preprocess::{span, time_span};
use crate::analysis::{Analysis, Bands, ModeStep};
use crate::emd::{Settings, Variant};

#[derive(clap::Args)]
#[command(next_help_heading = "Empirical modes, removed after the components")]
pub struct ModeArgs {
    /// Remove each mode whose mean frequency lies in this band. The residue counts as 0 Hz, and HIGH may be left
    /// out; may be repeated
    #[arg(long, value_name = "LOW,HIGH", value_parser = span)]
    remove_modes: Vec<(f64, f64)>,
    /// Remove them only from these channels [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "remove_modes")]
    modes_of: Vec<String>,
    /// Remove them from these components instead, and keep the rest of each
    #[arg(long, value_name = "N,...", value_delimiter = ',', requires = "remove_modes", conflicts_with = "modes_of")]
    pub modes_of_component: Vec<usize>,
    /// Remove them only within this span of seconds
    #[arg(long, value_name = "START,END", value_parser = time_span, requires = "remove_modes")]
    modes_span: Option<(f64, f64)>,
    /// How the modes are found [default: emd]
    #[arg(long, ignore_case = true, value_parser = one_of(&Variant::ALL, |v| v.label().to_lowercase()), requires = "remove_modes")]
    modes_by: Option<Variant>,
}

impl ModeArgs {
    pub fn are_given(&self) -> bool {
        !self.remove_modes.is_empty()
    }

    pub fn add_to(&self, analysis: &mut Analysis) {
        let step = |channels: Vec<String>| ModeStep {
            channels,
            span_s: self.modes_span.map(Into::into),
            settings: self.modes_by.map(Settings::of).unwrap_or_default(),
            bands_hz: Bands(self.remove_modes.iter().map(|&band| band.into()).collect()),
        };
        if self.modes_of_component.is_empty() {
            analysis.modes.extend(self.are_given().then(|| step(self.modes_of.clone())));
        } else {
            let added = self.modes_of_component.iter().map(|number| step(vec![format!("IC{number}")]));
            analysis.rejection.set_modes(analysis.rejection.modes.iter().cloned().chain(added).collect());
        }
    }
}
