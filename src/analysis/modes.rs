//! The modes of one channel. Each stretch between gaps and missing samples is decomposed on its own.

use serde::Serialize;

use crate::emd::{Settings, decompose, zero_crossings};
use crate::error::ensure;
use crate::recording::Channel;
use crate::{Progress, Recording, Result};

/// Twenty modes of this many samples take 3 GB.
const MOST_SAMPLES: usize = 20_000_000;

#[derive(Debug, Clone, Serialize)]
pub struct ModeSummary {
    pub name: String,
    /// Half the zero crossings per second.
    pub mean_frequency_hz: f64,
    /// Of the summed energy of all modes and the residue, each about its mean.
    pub energy_share: f64,
}

pub struct ChannelModes {
    /// The modes, fastest first, and then the residue.
    pub recording: Recording,
    pub summaries: Vec<ModeSummary>,
    pub notes: Vec<String>,
}

impl ChannelModes {
    pub fn of(recording: &Recording, index: usize, settings: &Settings, progress: &Progress) -> Result<Self> {
        progress.begin("Sifting")?;
        let channel = &recording.channels[index];
        ensure!(
            channel.len() <= MOST_SAMPLES,
            "{} has {} samples; crop or resample it to {MOST_SAMPLES} or fewer",
            channel.name,
            channel.len()
        );
        let mut residue = channel.values();
        // The sum of squares overflows before the sifting would.
        ensure!(
            residue.iter().all(|x| x.is_nan() || x.abs() < 1e100),
            "the values of {} are impossibly large",
            channel.name
        );
        let blank: Vec<f64> = residue.iter().map(|x| if x.is_nan() { f64::NAN } else { 0.0 }).collect();
        let (mut rows, mut stretches): (Vec<Vec<f64>>, Vec<_>) = (Vec::new(), Vec::new());
        for segment in recording.timeline.ranges(channel.rate_hz, channel.len()) {
            let mut start = segment.start;
            for run in blank[segment].split(|x| x.is_nan()) {
                stretches.extend((!run.is_empty()).then_some(start..start + run.len()));
                start += run.len() + 1;
            }
        }
        ensure!(!stretches.is_empty(), "every sample of {} is missing", channel.name);
        for stretch in &stretches {
            let found = decompose(&residue[stretch.clone()], settings, progress)?;
            rows.resize_with(rows.len().max(found.modes.len()), || blank.clone());
            rows.iter_mut().zip(&found.modes).for_each(|(row, mode)| row[stretch.clone()].copy_from_slice(mode));
            residue[stretch.clone()].copy_from_slice(&found.residue);
        }

        let mut notes = Vec::new();
        notes.extend(
            rows.is_empty().then(|| {
                format!("{} has fewer than three extrema, so it has no modes and is all residue.", channel.name)
            }),
        );
        notes.extend((stretches.len() > 1).then(|| {
            format!(
                "{} unbroken stretches were decomposed each on its own, so a mode may differ in speed between them.",
                stretches.len()
            )
        }));
        let names: Vec<String> =
            (1..=rows.len()).map(|number| format!("mode {number}")).chain(["residue".into()]).collect();
        rows.push(residue);

        let present = super::usable::total(&stretches) as f64;
        let measure = |row: &Vec<f64>| {
            let parts = || stretches.iter().map(|stretch| &row[stretch.clone()]);
            let mean = parts().flatten().sum::<f64>() / present;
            let crossings: usize = parts().map(zero_crossings).sum();
            (
                crossings as f64 / 2.0 * channel.rate_hz / present,
                parts().flatten().map(|x| (x - mean).powi(2)).sum::<f64>(),
            )
        };
        let measures: Vec<(f64, f64)> = rows.iter().map(measure).collect();
        let total = measures.iter().map(|(_, energy)| energy).sum::<f64>().max(f64::MIN_POSITIVE);
        let summaries = names.iter().zip(measures).map(|(name, (mean_frequency_hz, energy))| ModeSummary {
            name: name.clone(),
            mean_frequency_hz,
            energy_share: energy / total,
        });
        let channels =
            names.iter().zip(rows).map(|(name, row)| Channel::new(name, channel.unit(), channel.rate_hz, row));
        Ok(Self { summaries: summaries.collect(), recording: recording.with_channels(channels.collect()), notes })
    }
}
