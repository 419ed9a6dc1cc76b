//! Filtered channels that are computed when they are read, so that filtering a long recording takes no copy of it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::plan::{Plan, write_bridged};
use crate::dsp::{Cascade, Ends, LANES, Resumable};
use crate::recording::{Channel, Derived, Samples, Summary, Tally};
use crate::rows::{Rows, blocks};
use crate::{Progress, Result};

/// All batches go through about this many values together, which the cache of the file can hold.
const STEP_VALUES: usize = 1_000_000;

/// One batch of channels.
#[derive(Debug)]
struct Filtered {
    plans: Vec<Plan>,
    filter: Resumable,
    block_len: usize,
    /// The backward pass sees every filtered sample, which saves the next step a pass of its own.
    summaries: OnceLock<Vec<Summary>>,
}

/// The channels of each batch share their segments.
pub fn filtered(batches: &[&[Plan]], cascade: &Cascade, ends: Ends, progress: &Progress) -> Result<Vec<Channel>> {
    progress.begin("Filtering")?;
    let len = batches[0][0].channel.len();
    // A filter of a filter then reads whole blocks of it.
    let least = batches[0][0].channel.samples.block_len().max(Tally::GRID);
    let block_len = Resumable::block_len(cascade, batches.len(), len).next_multiple_of(least);
    let start = |plans: &&[Plan]| Filtered {
        plans: plans.to_vec(),
        filter: Resumable::new(cascade, ends, plans.len(), &plans[0].segments, block_len),
        block_len,
        summaries: OnceLock::new(),
    };
    let mut all: Vec<Filtered> = batches.iter().map(start).collect();
    let steps = blocks(0..len, (STEP_VALUES / (LANES * batches.len())).max(1).next_multiple_of(block_len));
    for step in &steps {
        all.par_iter_mut().try_for_each(|Filtered { plans, filter, .. }| {
            filter.run_forwards(step.clone(), |rows, range, out| write_bridged(plans, rows, range, out));
            progress.advance(step.start, 2 * len)
        })?;
    }
    let mut tallies: Vec<Vec<Tally>> = batches.iter().map(|plans| vec![Tally::new(0..len); plans.len()]).collect();
    for step in steps.iter().rev() {
        all.par_iter_mut().zip(&mut tallies).try_for_each(|(batch, tallies)| {
            batch.run_backwards(step.clone(), tallies);
            progress.advance(2 * len - step.end, 2 * len)
        })?;
    }
    Ok(all.into_par_iter().zip(tallies).flat_map_iter(|(batch, tallies)| batch.into_channels(tallies)).collect())
}

impl Filtered {
    fn run_backwards(&mut self, range: Range<usize>, tallies: &mut [Tally]) {
        let Self { plans, filter, block_len, .. } = self;
        let mut buffer = Rows::zeros(0, 0);
        for block in blocks(range, *block_len).into_iter().rev() {
            let mut out = buffer.reshaped(plans.len(), block.len()).slices_mut();
            filter.run_backwards(block.clone(), |rows, range, out| write_bridged(plans, rows, range, out), &mut out);
            for ((values, plan), tally) in out.into_iter().zip(&*plans).zip(&mut *tallies) {
                plan.restore(block.start, values);
                tally.add(block.start, values);
            }
        }
    }

    fn into_channels(self, tallies: Vec<Tally>) -> Vec<Channel> {
        let source = Arc::new(self);
        let channel = |(row, plan): (usize, &Plan)| plan.channel.with_samples(Samples::Derived(source.clone(), row));
        let channels: Vec<Channel> = source.plans.iter().enumerate().map(channel).collect();
        let summaries = tallies.into_iter().zip(&channels).map(|(tally, channel)| tally.into_summary(channel));
        source.summaries.get_or_init(|| summaries.collect());
        channels
    }
}

impl Derived for Filtered {
    fn len(&self) -> usize {
        self.plans[0].channel.len()
    }

    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64> {
        let mut out = Rows::zeros(rows.len(), range.len());
        self.read_into(rows, range, &mut out.slices_mut());
        out
    }

    fn read_into(&self, rows: &[usize], range: Range<usize>, out: &mut [&mut [f64]]) {
        self.filter.read(rows, range.clone(), |rows, range, out| write_bridged(&self.plans, rows, range, out), out);
        out.iter_mut().zip(rows).for_each(|(values, &row)| self.plans[row].restore(range.start, values));
    }

    fn block_len(&self) -> usize {
        self.block_len
    }

    fn summary(&self, row: usize) -> Option<&Summary> {
        self.summaries.get()?.get(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preprocessing::holes::Extent;
    use crate::recording::{Segment, Timeline, read_block, summarise};
    use crate::testing::{gaussian_matrix, largest_difference};
    use crate::{Annotation, Filter, Recording};

    #[test]
    fn any_stretch_equals_that_of_the_stored_result_to_the_last_bit() {
        let noise = gaussian_matrix(10, 6000, 1);
        let value = |k: usize, t: usize| match (k, t) {
            (2, _) => 7.0,
            (8, 500..530) | (9, 511) => f64::NAN,
            (9, 4400..4450) => 1e4,
            _ => noise[(k, t)],
        };
        let channel = |k: usize| Channel::new("x", "uV", 250.0, (0..6000).map(|t| value(k, t)).collect::<Vec<_>>());
        let starts = [0.0, 18.0, 18.004, 18.4].map(|stored_s| Segment { stored_s, clock_s: stored_s });
        let channels: Vec<Channel> = (0..10).map(channel).collect();
        let mut recording = Recording { timeline: Timeline::new(starts.into()), ..Recording::default() };
        recording.annotate([Annotation::bad(2.04..2.06), Annotation::bad(8.0..9.0)]);
        let progress = Progress::default();
        let summaries = summarise(&channels, &progress).unwrap();
        let extent = Extent::of(&recording, &channels[0]);
        for (filter, ends) in [
            (Filter::HighPass(1.0), Ends::Drifting),
            (Filter::LowPass(40.0), Ends::Mirrored),
            (Filter::Notch(Some(50.0)), Ends::Mirrored),
        ] {
            let cascade = filter.design(250.0).unwrap();
            let plans: Vec<Plan> = (0..10).map(|k| Plan::new(&channels[k], &summaries[k], &extent, &cascade)).collect();
            let batches = [&plans[..8], &plans[8..9], &plans[9..]];
            let stored = super::super::pass::stored(&batches, &cascade, ends, &progress).unwrap();
            let computed = filtered(&batches, &cascade, ends, &progress).unwrap();
            for range in [0..6000, 511..513, 4400..4700, 5999..6000] {
                let [a, b] = [&stored, &computed].map(|channels| read_block(channels, range.clone()));
                assert!(a.iter().zip(b.iter()).all(|(a, b)| largest_difference(a, b) == 0.0), "{filter:?} {range:?}");
            }
            for (stored, computed) in stored.iter().zip(&computed) {
                assert_eq!(largest_difference(&stored.values(), &computed.values()), 0.0, "{filter:?}");
            }
            let [measured, known] = [&stored, &computed].map(|channels| summarise(channels, &progress).unwrap());
            assert_eq!(format!("{measured:?}"), format!("{known:?}"));
        }
    }
}
