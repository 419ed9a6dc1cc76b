//! The options for channels, classes and features, which training and the study share.

use clap::builder::RangedU64ValueParser;

use crate::classify::classifier::{BAND_COUNTS, Features, WINDOW_LENGTHS};
use crate::classify::{Classes, Setup};

fn within(range: std::ops::RangeInclusive<usize>) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(*range.start() as u64..=*range.end() as u64)
}

pub fn band_count() -> RangedU64ValueParser<usize> {
    within(BAND_COUNTS)
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Power {
    Log,
    Linear,
}

#[derive(clap::Args)]
pub struct SetupArgs {
    /// A channel, a bipolar pair such as Fp1-Fp2, or several of either [default: O1, or else a channel near it or the
    /// first]
    #[arg(long, alias = "channels", value_name = "NAME,...", value_delimiter = ',')]
    channel: Vec<String>,
    /// Texts of annotations, or values of the label column [default: all that label a span]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', allow_hyphen_values = true)]
    classes: Vec<String>,
    /// Take the classes from this channel's values, not from annotations
    #[arg(long, value_name = "NAME")]
    label_column: Option<String>,
    /// The length of a window; about a second suits the bands
    #[arg(long, value_name = "SAMPLES", default_value_t = Features::default().window, value_parser = within(WINDOW_LENGTHS))]
    window: usize,
    /// Whether a feature is a band's power, as in the paper, or its logarithm
    #[arg(long, default_value = "log", ignore_case = true)]
    power: Power,
}

impl SetupArgs {
    /// With the default network.
    pub fn setup(&self, bands: usize) -> Setup {
        Setup {
            channels: self.channel.clone(),
            classes: Classes { column: self.label_column.clone(), names: self.classes.clone() },
            features: Features { window: self.window, bands, log_power: self.power == Power::Log },
            ..Setup::default()
        }
    }
}
