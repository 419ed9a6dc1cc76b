//! Taking out some of a channel's intrinsic mode functions (IMFs).
//!
//! IMFs are chosen by their frequency, even when the user clicks one. An IMF's number would mean another speed in
//! the next channel, and in the same channel after any earlier step has changed.

mod removal;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::emd::{Settings, Variant};
use crate::{Recording, Result, words};

/// Each from one frequency in Hz up to, and without, another.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Bands(pub Vec<[f64; 2]>);

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ImfRemoval {
    /// Labels. None stands for every channel but triggers and auxiliary ones.
    pub channels: Vec<String>,
    /// Clock times; `None` for the whole recording.
    pub span_s: Option<[f64; 2]>,
    pub settings: Settings,
    pub bands_hz: Bands,
}

impl Bands {
    pub fn contains(&self, hz: f64) -> bool {
        self.0.iter().any(|&[low, high]| (low..high).contains(&hz))
    }

    /// The bands that hold just the chosen ones of these frequencies, with edges midway to their neighbours.
    pub fn around(frequencies_hz: &[f64], is_chosen: impl Fn(usize) -> bool) -> Self {
        let mut order: Vec<usize> = (0..frequencies_hz.len()).collect();
        order.sort_by(|&a, &b| frequencies_hz[a].total_cmp(&frequencies_hz[b]));
        let edge = |place: usize| match place {
            0 => 0.0,
            _ if place == order.len() => f64::MAX,
            _ => between(frequencies_hz[order[place - 1]], frequencies_hz[order[place]]),
        };
        let mut bands = Vec::new();
        let mut place = 0;
        for run in order.chunk_by(|&a, &b| is_chosen(a) == is_chosen(b)) {
            bands.extend(is_chosen(run[0]).then(|| [edge(place), edge(place + run.len())]));
            place += run.len();
        }
        Self(bands)
    }

    /// Such as "below 0.7 Hz and from 45 to 60 Hz".
    pub fn describe(&self) -> String {
        let band = |&[low, high]: &[f64; 2]| match [low, high].map(|hz| words::significant(hz, 4)) {
            _ if low == 0.0 && high == f64::MAX => "of every speed".into(),
            [_, high] if low == 0.0 => format!("below {high} Hz"),
            [low, _] if high == f64::MAX => format!("above {low} Hz"),
            [low, high] => format!("from {low} to {high} Hz"),
        };
        self.0.iter().map(band).collect::<Vec<String>>().join(" and ")
    }
}

/// Their geometric mean, with as few digits as keep it well between them.
fn between(low: f64, high: f64) -> f64 {
    let middle = if low > 0.0 { (low * high).sqrt() } else { high / 2.0 };
    let mut rounded = (1..4).filter_map(|decimals| format!("{middle:.decimals$e}").parse::<f64>().ok());
    rounded.find(|hz| (hz - middle).abs() < (middle - low) / 2.0).unwrap_or(middle)
}

impl ImfRemoval {
    pub fn targets(&self, recording: &Recording) -> Result<Vec<usize>> {
        if self.channels.is_empty() {
            Ok(recording.signal_groups().concat())
        } else {
            // Saved analyses call a principal component IC1 too.
            let as_principal = || Vec::from_iter(self.channels.iter().map(|name| name.replace("IC", "PC")));
            recording.find_channels(&self.channels).or_else(|error| match recording.origin.format.as_str() {
                "components" => recording.find_channels(&as_principal()),
                _ => Err(error),
            })
        }
    }

    /// Such as "IMFs of Fp1 below 0.7 Hz".
    pub fn describe(&self) -> String {
        let channels = if self.channels.is_empty() { "all channels".into() } else { words::list(&self.channels) };
        let span = self.span_s.map(|span_s| span_s.map(|time_s| words::decimal(time_s, 2)));
        let span = span.map(|[start, end]| format!(", {start}–{end} s")).unwrap_or_default();
        let by = match self.settings.variant {
            Variant::Emd => String::new(),
            variant => format!(" ({})", variant.label()),
        };
        format!("IMFs of {channels} {}{span}{by}", self.bands_hz.describe())
    }
}
