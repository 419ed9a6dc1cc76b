//! The options of `demix clean` that remove empirical modes.

use super::parsers::{one_of, span, time_span};
use crate::cleaning::{Bands, ImfRemoval};
use crate::emd::{Settings, Variant};

#[derive(clap::Args)]
#[command(next_help_heading = "Intrinsic mode functions (IMFs), removed after the components")]
pub struct ImfArgs {
    /// Remove each IMF whose mean frequency lies in this band. The residue counts as 0 Hz, and HIGH may be left
    /// out; may be repeated
    #[arg(long, visible_alias = "remove-imfs", value_name = "LOW,HIGH", value_parser = span)]
    remove_modes: Vec<(f64, f64)>,
    /// Remove them only from these channels [default: all]
    #[arg(long, visible_alias = "imfs-of", value_name = "NAME,...", value_delimiter = ',', requires = "remove_modes")]
    modes_of: Vec<String>,
    /// Remove them from these components instead, and keep the rest of each
    #[arg(
        long,
        visible_alias = "imfs-of-component",
        value_name = "N,...",
        value_delimiter = ',',
        requires = "remove_modes",
        conflicts_with = "modes_of"
    )]
    pub modes_of_component: Vec<usize>,
    /// Remove them only within this span of seconds
    #[arg(long, visible_alias = "imfs-span", value_name = "START,END", value_parser = time_span, requires = "remove_modes")]
    modes_span: Option<(f64, f64)>,
    /// How the IMFs are found [default: emd]
    #[arg(long, visible_alias = "imfs-by", ignore_case = true, value_parser = one_of(&Variant::ALL, |v| v.label().to_lowercase()), requires = "remove_modes")]
    modes_by: Option<Variant>,
}

impl ImfArgs {
    pub fn are_given(&self) -> bool {
        !self.remove_modes.is_empty()
    }

    fn step(&self, channels: Vec<String>) -> ImfRemoval {
        ImfRemoval {
            channels,
            span_s: self.modes_span.map(Into::into),
            settings: self.modes_by.map(Settings::of).unwrap_or_default(),
            bands_hz: Bands(self.remove_modes.iter().map(|&band| band.into()).collect()),
        }
    }

    pub fn of_channels(&self) -> Option<ImfRemoval> {
        (self.are_given() && self.modes_of_component.is_empty()).then(|| self.step(self.modes_of.clone()))
    }

    pub fn of_components(&self, method: crate::Method) -> Vec<ImfRemoval> {
        self.modes_of_component.iter().map(|&number| self.step(vec![method.component_name(number)])).collect()
    }
}
