//! Filtering a recording: each segment on its own, with missing samples bridged and then missing again.

mod on_demand;

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::dsp::{Cascade, LANES, detect_mains, filter_rows, welch};
use crate::error::{ensure, invalid};
use crate::recording::{Channel, Summary, bridge, summarise};
use crate::{Progress, Recording, Result, words};

/// A zero-phase Butterworth filter. Frequencies are in Hz, and each is where the amplitude is halved.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Filter {
    /// Removes offsets and drift below this frequency.
    HighPass(f64),
    /// Removes what is above this frequency.
    LowPass(f64),
    /// Keeps what lies between the two.
    BandPass(f64, f64),
    /// Removes what lies between the two.
    BandStop(f64, f64),
    /// Removes mains hum and its harmonics. With `None`, 50 or 60 Hz is found from the data.
    Notch(Option<f64>),
}

impl Filter {
    pub(crate) fn describe(self) -> String {
        match self {
            Self::HighPass(hz) => format!("High-pass {hz} Hz"),
            Self::LowPass(hz) => format!("Low-pass {hz} Hz"),
            Self::BandPass(low, high) => format!("Band-pass {low}–{high} Hz"),
            Self::BandStop(low, high) => format!("Band-stop {low}–{high} Hz"),
            Self::Notch(Some(hz)) => format!("Mains notch {hz} Hz"),
            Self::Notch(None) => "Mains notch".into(),
        }
    }

    /// As an EDF header's prefiltering field states it.
    fn for_header(self) -> String {
        match self {
            Self::HighPass(hz) => format!("HP:{hz}Hz"),
            Self::LowPass(hz) => format!("LP:{hz}Hz"),
            Self::BandPass(low, high) => format!("HP:{low}Hz LP:{high}Hz"),
            Self::BandStop(low, high) => format!("BS:{low}-{high}Hz"),
            Self::Notch(hz) => hz.map(|hz| format!("N:{hz}Hz")).unwrap_or_default(),
        }
    }

    /// A notch that is still to be found lets everything pass.
    pub(crate) fn design(self, rate_hz: f64) -> Result<Cascade> {
        let check = |hz: f64| Cascade::check_frequency(hz, rate_hz).map(|()| hz);
        let band = |low: f64, high: f64| {
            ensure!(low < high, "the lower edge must be below the upper one");
            Ok(check(low)?..check(high)?)
        };
        Ok(match self {
            Self::HighPass(hz) => Cascade::high_pass(check(hz)?, rate_hz),
            Self::LowPass(hz) => Cascade::low_pass(check(hz)?, rate_hz),
            Self::BandPass(low, high) => Cascade::band_pass(band(low, high)?, rate_hz),
            Self::BandStop(low, high) => Cascade::band_stop(band(low, high)?, rate_hz),
            Self::Notch(Some(hz)) => Cascade::notch(check(hz)?, rate_hz),
            Self::Notch(None) => Cascade::default(),
        })
    }

    /// Gives the filter of the commonest rate, and that rate.
    pub(super) fn apply(
        self,
        recording: &mut Recording,
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<(Cascade, f64)> {
        progress.begin("Filtering")?;
        let groups = recording.signal_groups();
        let main = groups.first().ok_or_else(|| invalid!("there are only trigger and auxiliary channels"))?;
        let rate_hz = recording.channels[main[0]].rate_hz;
        let applied = (self.design(rate_hz)?, rate_hz);
        for group in groups {
            let channels = recording.pick(&group);
            let Ok(cascade) = self.design(channels[0].rate_hz) else {
                let (names, rate) = (recording.names(group), words::decimal(channels[0].rate_hz, 4));
                notes.push(format!("{} does not suit a rate of {rate} Hz, so it leaves out {names}.", self.describe()));
                continue;
            };
            for (index, mut channel) in group.into_iter().zip(filtered(recording, &channels, &cascade, progress)?) {
                channel.prefilter = format!("{} {}", channel.prefilter, self.for_header()).trim().into();
                recording.channels[index] = channel;
            }
        }
        Ok(applied)
    }
}

pub(super) fn find_mains(recording: &Recording, notes: &mut Vec<String>) -> Option<f64> {
    let channels = recording.pick(recording.signal_groups().first()?);
    let found =
        detect_mains(&welch(&channels, &recording.timeline.ranges(channels[0].rate_hz, channels[0].len()), 2.0));
    notes.push(match found {
        Some(hz) => format!("Mains hum was found at {hz} Hz."),
        None => "No mains hum stands out at 50 or 60 Hz, so no notch was applied.".into(),
    });
    found
}

fn filtered(
    recording: &Recording,
    channels: &[Channel],
    cascade: &Cascade,
    progress: &Progress,
) -> Result<Vec<Channel>> {
    let segments = recording.timeline.ranges(channels[0].rate_hz, channels[0].len());
    match channels.len() * channels[0].len() > super::MAX_DOUBLE_VALUES {
        true => on_demand::filtered(channels, &segments, cascade, progress),
        false => stored(channels, &segments, cascade, progress),
    }
}

/// Restores what bridging and rounding changed in `row`, which begins at sample `first`.
fn restore_exact(row: &mut [f64], first: usize, summary: &Summary, cascade: &Cascade) {
    // A flat channel must stay exactly flat, or a fit would take its rounding error for signal.
    if summary.is_flat() {
        row.fill(summary.min * cascade.sections.iter().map(|section| section.gain_at_dc()).product::<f64>());
    }
    let (end, from) = (first + row.len(), summary.missing.partition_point(|run| run.range.end <= first));
    for run in summary.missing[from..].iter().take_while(|run| run.range.start < end) {
        row[run.range.start.max(first) - first..run.range.end.min(end) - first].fill(f64::NAN);
    }
}

fn stored(
    channels: &[Channel],
    segments: &[Range<usize>],
    cascade: &Cascade,
    progress: &Progress,
) -> Result<Vec<Channel>> {
    // Long channels go a few at a time, so that their f64 copies stay small.
    let together = (8_000_000 / channels[0].len().max(1)).clamp(2, LANES);
    let done = std::sync::atomic::AtomicUsize::new(0);
    let some = |some: &[Channel]| {
        progress.advance(done.fetch_add(some.len(), std::sync::atomic::Ordering::Relaxed), channels.len())?;
        let summaries = summarise(some, &Progress::default())?;
        let mut rows: Vec<Vec<f64>> = some.iter().map(Channel::values).collect();
        rows.iter_mut().zip(&summaries).for_each(|(row, summary)| bridge(&summary.missing, 0, row));
        for segment in segments {
            progress.check()?;
            filter_rows(cascade, &mut rows.iter_mut().map(|row| &mut row[segment.clone()]).collect::<Vec<_>>());
        }
        let finished = some.iter().zip(rows).zip(summaries).map(|((channel, mut row), summary)| {
            restore_exact(&mut row, 0, &summary, cascade);
            channel.with_samples(row)
        });
        Ok(finished.collect())
    };
    Ok(channels.par_chunks(together).map(some).collect::<Result<Vec<Vec<Channel>>>>()?.concat())
}
