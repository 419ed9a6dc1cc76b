//! Filtering a recording: each segment on its own, and each channel around its own holes.

pub(super) mod mains;
mod on_demand;
mod plan;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use plan::{Plan, write_bridged};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::holes::Extent;
use crate::dsp::{Cascade, Ends, LANES, drift_len, drifts, filter_rows_with};
use crate::error::{ensure, invalid};
use crate::recording::{Channel, summarise};
use crate::rows::Rows;
use crate::{Progress, Recording, Result, words};

/// Fewer values are always held, since that takes little memory and they are then quickest to read.
const MIN_STREAMED_VALUES: usize = 2_000_000;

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
    /// Removes mains hum, its second harmonic, and any higher one that stands out. With `None`, 50 or 60 Hz is found from the data. Either of those is
    /// moved to where the hum lies, if the recorder's clock is off.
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

    /// The band that it lets pass, without what it stops within that.
    fn band_hz(self) -> Range<f64> {
        match self {
            Self::HighPass(hz) => hz..f64::INFINITY,
            Self::LowPass(hz) => 0.0..hz,
            Self::BandPass(low, high) => low..high,
            Self::BandStop(..) | Self::Notch(_) => 0.0..f64::INFINITY,
        }
    }

    /// Gives the filter of the main rate, and that rate.
    pub(super) fn apply(
        self,
        recording: &mut Recording,
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<(Cascade, f64)> {
        progress.begin("Filtering")?;
        let mut applied = None;
        for group in recording.signal_groups() {
            let channels = recording.pick(&group);
            let rate_hz = channels[0].rate_hz;
            let mut cascade = match self.design(rate_hz) {
                Ok(cascade) => cascade,
                Err(error) if applied.is_none() => return Err(error),
                Err(_) => {
                    let names = recording.names(group);
                    let rate = words::decimal(rate_hz, 4);
                    notes.push(format!(
                        "{} does not suit a rate of {rate} Hz, so it leaves out {names}.",
                        self.describe()
                    ));
                    continue;
                }
            };
            if let Self::Notch(Some(mains_hz)) = self {
                cascade = mains::notches(recording, &channels, mains_hz, notes);
            }
            self.apply_to_group(recording, &group, &cascade, notes, progress)?;
            applied.get_or_insert((cascade, rate_hz));
        }
        applied.ok_or_else(|| invalid!("there are only trigger and auxiliary channels"))
    }

    fn apply_to_group(
        self,
        recording: &mut Recording,
        group: &[usize],
        cascade: &Cascade,
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<()> {
        let channels = recording.pick(group);
        let extent = Extent::of(recording, &channels[0]);
        let summaries = summarise(&channels, progress)?;
        super::note_rails(&channels, &summaries, notes);
        let plans: Vec<Plan> = channels
            .iter()
            .zip(&summaries)
            .map(|(channel, summary)| Plan::new(channel, summary, &extent, cascade))
            .collect();
        // Carrying on a tone, like a hole of its own, is no sum of what is done to the other channels.
        let is_linear = cascade.stop_bands.is_empty() && !plans.iter().any(|plan| plan.has_holes(&extent));
        let edge_s = if is_linear { 0.0 } else { 2.0 * cascade.settling_len() as f64 / channels[0].rate_hz };

        // Channels with the same segments are filtered side by side.
        let mut order: Vec<usize> = (0..plans.len()).collect();
        let edges = |place: usize| plans[place].segments.iter().map(|segment| segment.end);
        order.sort_by(|&a, &b| edges(a).cmp(edges(b)));
        let sorted: Vec<Plan> = order.iter().map(|&place| plans[place].clone()).collect();
        let values = channels.len() * channels[0].len();
        // What was left in its file is not to be copied here either.
        let is_long = values > super::MAX_HELD_VALUES
            || (values > MIN_STREAMED_VALUES && !channels[0].samples.files().is_empty());
        // Long channels that are stored go a few at a time, so that their f64 copies stay small.
        let width = if is_long { LANES } else { (8_000_000 / channels[0].len().max(1)).clamp(2, LANES) };
        let batches: Vec<&[Plan]> =
            sorted.chunk_by(|a, b| a.segments == b.segments).flat_map(|alike| alike.chunks(width)).collect();

        // All channels are treated alike, so that their sums and differences are kept.
        let has_drift = self.band_hz().start > 0.0 && batches.par_iter().any(|batch| has_drift(batch, cascade));
        let ends = if has_drift { Ends::Drifting } else { Ends::Mirrored };
        let filtered = match is_long {
            true => on_demand::filtered(&batches, cascade, ends, progress)?,
            false => stored(&batches, cascade, ends, progress)?,
        };
        for (place, mut channel) in order.into_iter().zip(filtered) {
            channel.prefilter = format!("{} {}", channel.prefilter, self.for_header()).trim().into();
            if let Some(processing) = &mut channel.processing {
                processing.keep_only(self.band_hz());
                processing.edge_s += edge_s;
            }
            recording.channels[group[place]] = channel;
        }
        Ok(())
    }
}

/// Whether some channel drifts where one of the segments, which they share, begins or ends.
fn has_drift(plans: &[Plan], cascade: &Cascade) -> bool {
    plans[0].good_segments().any(|segment| {
        let Some(len) = drift_len(cascade, segment.len()) else { return false };
        let ends = [segment.start..segment.start + len, segment.end - len..segment.end];
        ends.into_iter().any(|range| {
            let mut block = Rows::zeros(plans.len(), len);
            write_bridged(plans, &Vec::from_iter(0..plans.len()), range, &mut block.slices_mut());
            block.iter().any(|values| drifts(cascade, values))
        })
    })
}

/// The channels of each batch share their segments.
fn stored(batches: &[&[Plan]], cascade: &Cascade, ends: Ends, progress: &Progress) -> Result<Vec<Channel>> {
    let done = AtomicUsize::new(0);
    let filter = |plans: &&[Plan]| {
        progress.advance(done.fetch_add(1, Ordering::Relaxed), batches.len())?;
        let mut rows: Vec<Vec<f64>> = plans.iter().map(|plan| plan.channel.values()).collect();
        rows.iter_mut().zip(*plans).for_each(|(row, plan)| plan.bridge(0, row));
        for segment in &plans[0].segments {
            progress.check()?;
            let mut parts: Vec<&mut [f64]> = rows.iter_mut().map(|row| &mut row[segment.clone()]).collect();
            filter_rows_with(cascade, ends, &mut parts);
        }
        let finished = plans.iter().zip(rows).map(|(plan, mut row)| {
            plan.restore(0, &mut row);
            plan.channel.with_samples(row)
        });
        Ok(finished.collect())
    };
    Ok(batches.par_iter().map(filter).collect::<Result<Vec<Vec<Channel>>>>()?.concat())
}
