//! Sifting the channels, and summing the IMFs that are to go.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::ImfRemoval;
use crate::cleaning::findings::Removed;
use crate::cleaning::gate::opening;
use crate::cleaning::{Average, Cleaning, Event, Group, Kind};
use crate::emd::{ChannelImfs, EmdInput, ImfCache};
use crate::preprocessing::stored;
use crate::recording::{Samples, computed};
use crate::rows::Rows;
use crate::{Progress, Recording, Result};

/// Longer channels are decomposed one at a time, since all the IMFs of each are in memory meanwhile.
const MAX_SAMPLES_IN_PARALLEL: usize = 2_000_000;

impl Cleaning {
    /// `number` counts the steps that remove IMFs from channels.
    pub fn without_imfs(
        self: Arc<Self>,
        step: &ImfRemoval,
        number: usize,
        cache: &ImfCache,
        progress: &Progress,
    ) -> Result<Self> {
        let removed = step.removed(&self.after, cache, progress)?;
        let channels = removed.iter().map(|(index, _)| *index).collect();
        let events = vec![Event::new(step.span_s, channels, None)];
        let entry =
            self.decide(Arc::new(Group::by_hand(Kind::Imfs, number, step.describe(), events, Average::default())));
        Ok(self.then(vec![entry], &removed, step.span_s.is_some()))
    }
}

/// `len` samples that are zero but for `values`, which begin at `start`.
fn padded(values: Samples, start: usize, len: usize) -> Samples {
    if values.len() == len {
        return values;
    }
    let mut samples = computed(1, len, move |rows, range| {
        let mut block = Rows::zeros(rows.len(), range.len());
        let shared = range.start.max(start)..range.end.min(start + values.len());
        for row in block.iter_mut().filter(|_| !shared.is_empty()) {
            let place = shared.start - range.start..shared.end - range.start;
            values.copy_to(shared.start - start..shared.end - start, &mut row[place]);
        }
        block
    });
    samples.remove(0)
}

impl ImfRemoval {
    pub fn removed(&self, recording: &Recording, cache: &ImfCache, progress: &Progress) -> Result<Removed> {
        self.sift(recording, cache, progress).map_err(|error| error.in_step(&self.describe()))
    }

    fn sift(&self, recording: &Recording, cache: &ImfCache, progress: &Progress) -> Result<Removed> {
        progress.begin("Sifting")?;
        let targets = self.targets(recording)?;
        let done = AtomicUsize::new(0);
        let of_one = if targets.len() > 1 { progress.quiet() } else { progress.clone() };
        let sift_one = |&index: &usize| {
            let removed = self.removed_from(recording, cache, index, targets.len(), &of_one)?;
            progress.advance(done.fetch_add(1, Relaxed) + 1, targets.len())?;
            Ok((index, removed))
        };
        let is_long = targets.iter().any(|&index| recording.channels[index].len() > MAX_SAMPLES_IN_PARALLEL);
        let together = if is_long { targets.len() } else { 1 };
        targets.par_iter().with_min_len(together).map(sift_one).collect()
    }

    /// What goes from one channel, of `among` that are sifted.
    fn removed_from(
        &self,
        recording: &Recording,
        cache: &ImfCache,
        index: usize,
        among: usize,
        progress: &Progress,
    ) -> Result<Samples> {
        let channel = &recording.channels[index];
        // One dead sensor should not stop a rule for all of them.
        if among > 1 && channel.samples.at(0).is_nan() && channel.values().iter().all(|x| x.is_nan()) {
            return Ok(Samples::Zeros(channel.len()));
        }
        let signal = EmdInput::of(recording, index, self.span_s)?;
        let imfs = cache.imfs(&signal, &self.settings, progress)?;
        Ok(padded(stored(self.sum_of(&imfs), among), signal.start, channel.len()))
    }

    fn sum_of(&self, imfs: &ChannelImfs) -> Vec<f64> {
        let rows = &imfs.recording.channels;
        let mut sum = vec![0.0; rows[0].len()];
        for (row, _) in rows.iter().zip(imfs.frequencies_hz()).filter(|(_, hz)| self.bands_hz.contains(*hz)) {
            sum.iter_mut().zip(row.values()).for_each(|(sum, x)| *sum += x);
        }
        if self.span_s.is_some() {
            // The span keeps its level and fades in and out, or it would no longer join its neighbours.
            let present = || imfs.unbroken.iter().flat_map(|segment| &sum[segment.clone()]);
            let mean = present().sum::<f64>() / present().count() as f64;
            let span = 0..sum.len();
            sum.iter_mut().enumerate().for_each(|(t, x)| *x = (*x - mean) * opening(&span, t, rows[0].rate_hz));
        }
        sum
    }
}
