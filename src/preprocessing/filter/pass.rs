//! Taking the channels of one rate through a filter, into memory or on demand.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::super::MAX_HELD_VALUES;
use super::super::holes::Extent;
use super::plan::{Plan, write_bridged};
use super::{Filter, on_demand};
use crate::dsp::{Cascade, Ends, LANES, drift_len, drifts, filter_rows, filter_rows_with};
use crate::recording::{Channel, Summary};
use crate::rows::Rows;
use crate::{Progress, Recording, Result};

/// Fewer values are always held, since that takes little memory and they are then quickest to read.
const MIN_STREAMED_VALUES: usize = 2_000_000;

/// Filters that go over the channels of one rate together.
pub struct Pass {
    pub filters: Vec<(Filter, Cascade)>,
    pub plans: Vec<Plan>,
    cascade: Cascade,
    extent: Extent,
}

impl Pass {
    /// Of two `filters`, the first is a notch.
    pub fn new(
        filters: Vec<(Filter, Cascade)>,
        recording: &Recording,
        channels: &[Channel],
        summaries: &[Summary],
    ) -> Self {
        let extent = Extent::of(recording, &channels[0]);
        let mut cascade = filters.iter().map(|(_, own)| own.clone()).fold(Cascade::default(), Cascade::then);
        cascade.tone_settling_len = (filters.len() > 1).then(|| filters[0].1.settling_len());
        let plan = |(channel, summary)| Plan::new(channel, summary, &extent, &cascade);
        Self { plans: channels.iter().zip(summaries).map(plan).collect(), filters, cascade, extent }
    }

    /// Whether two filters together do what they would in turn. They do not at a bridge, where the notch leaves a pulse
    /// for the hum that is missing, nor in a short segment, where the hum would upset a high-pass.
    pub fn is_as_in_turn(&self) -> bool {
        let is_long = |plan: &Plan| plan.good_segments().all(|segment| segment.len() > self.cascade.settling_len());
        self.plans.iter().all(|plan| is_long(plan) && !plan.bridges_good_samples())
    }

    /// `group` holds the channels' places in the `recording`.
    pub fn run(&self, recording: &mut Recording, group: &[usize], progress: &Progress) -> Result<()> {
        let Self { filters, plans, cascade, extent } = self;
        let first = &plans[0].channel;
        // Channels with the same segments are filtered side by side.
        let mut order: Vec<usize> = (0..plans.len()).collect();
        let edges = |place: usize| plans[place].segments.iter().map(|segment| segment.end);
        order.sort_by(|&a, &b| edges(a).cmp(edges(b)));
        let sorted: Vec<Plan> = order.iter().map(|&place| plans[place].clone()).collect();
        let values = plans.len() * first.len();
        // What was left in its file is not to be copied here either.
        let is_long = values > MAX_HELD_VALUES || (values > MIN_STREAMED_VALUES && !first.samples.files().is_empty());
        // Long channels that are stored go a few at a time, so that their f64 copies stay small.
        let width = if is_long { LANES } else { (8_000_000 / first.len().max(1)).clamp(2, LANES) };
        let batches: Vec<&[Plan]> =
            sorted.chunk_by(|a, b| a.segments == b.segments).flat_map(|alike| alike.chunks(width)).collect();

        // All channels are treated alike, so that their sums and differences are kept.
        let has_drift = batches.par_iter().any(|batch| self.has_drift(batch));
        let ends = if has_drift { Ends::Drifting } else { Ends::Mirrored };
        let filtered = match is_long {
            true => on_demand::filtered(&batches, cascade, ends, progress)?,
            false => stored(&batches, cascade, ends, progress)?,
        };
        let has_holes = plans.iter().any(|plan| plan.has_holes(extent));
        for (place, mut channel) in order.into_iter().zip(filtered) {
            for (filter, cascade) in filters {
                channel.prefilter = format!("{} {}", channel.prefilter, filter.for_header()).trim().into();
                if let Some(processing) = &mut channel.processing {
                    processing.keep_only(filter.band_hz());
                    // Carrying on a tone, like a hole of its own, is no sum of what is done to the other channels.
                    if has_holes || !cascade.stop_bands.is_empty() {
                        processing.edge_s += 2.0 * cascade.settling_len() as f64 / first.rate_hz;
                    }
                }
            }
            recording.channels[group[place]] = channel;
        }
        Ok(())
    }

    /// Whether some channel drifts where one of the segments, which they share, begins or ends.
    fn has_drift(&self, plans: &[Plan]) -> bool {
        let Some(((last, cascade), earlier)) = self.filters.split_last() else { return false };
        plans[0].good_segments().filter(|_| last.band_hz().start > 0.0).any(|segment| {
            let Some(len) = drift_len(cascade, segment.len()) else { return false };
            let ends = [segment.start..segment.start + len, segment.end - len..segment.end];
            ends.into_iter().any(|range| {
                let mut block = Rows::zeros(plans.len(), len);
                write_bridged(plans, &Vec::from_iter(0..plans.len()), range, &mut block.slices_mut());
                // Hum would hide a drift.
                earlier.iter().for_each(|(_, notch)| filter_rows(notch, &mut block.slices_mut()));
                block.iter().any(|values| drifts(cascade, values))
            })
        })
    }
}

/// The channels of each batch share their segments.
pub fn stored(batches: &[&[Plan]], cascade: &Cascade, ends: Ends, progress: &Progress) -> Result<Vec<Channel>> {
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
