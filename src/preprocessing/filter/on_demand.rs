//! Filtered channels that are computed when they are read, so that filtering a long recording takes no copy of it.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::restore_exact;
use crate::dsp::{Cascade, LANES, Resumable};
use crate::recording::{Channel, Derived, Samples, Summary, bridge, read_block, summarise};
use crate::rows::Rows;
use crate::{Progress, Result};

/// Up to [`LANES`] channels.
#[derive(Debug)]
struct Filtered {
    inputs: Vec<Channel>,
    summaries: Vec<Summary>,
    cascade: Cascade,
    filter: Resumable,
}

fn bridged(inputs: &[Channel], summaries: &[Summary], range: Range<usize>) -> Rows<f64> {
    let mut rows = read_block(inputs, range.clone());
    rows.iter_mut().zip(summaries).for_each(|(row, summary)| bridge(&summary.missing, range.start, row));
    rows
}

pub fn filtered(
    channels: &[Channel],
    segments: &[Range<usize>],
    cascade: &Cascade,
    progress: &Progress,
) -> Result<Vec<Channel>> {
    let summaries = summarise(channels, progress)?;
    progress.begin("Filtering")?;
    let (done, total) = (AtomicUsize::new(0), 2 * channels[0].len() * channels.len().div_ceil(LANES));
    let tick = |len| progress.advance(done.fetch_add(len, Ordering::Relaxed), total);
    let some = |(inputs, summaries): (&[Channel], &[Summary])| {
        let filter = Resumable::new(cascade, segments, |range| bridged(inputs, summaries, range), tick)?;
        let source: Arc<dyn Derived> =
            Arc::new(Filtered { inputs: inputs.into(), summaries: summaries.into(), cascade: cascade.clone(), filter });
        Ok(inputs
            .iter()
            .enumerate()
            .map(|(row, input)| input.with_samples(Samples::Derived(source.clone(), row)))
            .collect())
    };
    let groups = channels.par_chunks(LANES).zip(summaries.par_chunks(LANES));
    Ok(groups.map(some).collect::<Result<Vec<Vec<Channel>>>>()?.concat())
}

impl Derived for Filtered {
    fn len(&self) -> usize {
        self.inputs[0].len()
    }

    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64> {
        let mut out = Rows::zeros(rows.len(), range.len());
        let input = |block| bridged(&self.inputs, &self.summaries, block);
        self.filter.read(range.clone(), input, |first, samples| {
            for (row, &lane) in out.iter_mut().zip(rows) {
                row[first - range.start..].iter_mut().zip(samples).for_each(|(to, sample)| *to = sample[lane]);
            }
        });
        out.iter_mut()
            .zip(rows)
            .for_each(|(row, &lane)| restore_exact(row, range.start, &self.summaries[lane], &self.cascade));
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Filter;
    use crate::testing::{gaussian_matrix, largest_difference};

    #[test]
    fn any_stretch_equals_that_of_the_stored_result_to_the_last_bit() {
        let noise = gaussian_matrix(10, 6000, 1);
        let row = |k: usize| match k {
            2 => vec![7.0; 6000],
            _ => (0..6000).map(|t| if k == 9 && (500..530).contains(&t) { f64::NAN } else { noise[(k, t)] }).collect(),
        };
        let channels: Vec<Channel> = (0..10).map(|k| Channel::new("x", "uV", 250.0, row(k))).collect();
        let (segments, progress) = ([0..4500, 4500..4501, 4501..4600, 4600..6000], Progress::default());
        for filter in [Filter::HighPass(1.0), Filter::LowPass(40.0), Filter::Notch(Some(50.0))] {
            let cascade = filter.design(250.0).unwrap();
            let stored = super::super::stored(&channels, &segments, &cascade, &progress).unwrap();
            let computed = filtered(&channels, &segments, &cascade, &progress).unwrap();
            for range in [0..6000, 511..513, 4400..4700, 5999..6000] {
                let [a, b] = [&stored, &computed].map(|channels| read_block(channels, range.clone()));
                assert!(a.iter().zip(b.iter()).all(|(a, b)| largest_difference(a, b) == 0.0), "{filter:?} {range:?}");
            }
        }
    }
}
