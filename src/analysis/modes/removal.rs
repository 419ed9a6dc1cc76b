//! Carrying out a step that removes modes.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::patch::{Piece, patched};
use super::{ChannelModes, ModeStep, ModeStore, Stretches};
use crate::analysis::Cleaning;
use crate::analysis::gate::opening;
use crate::analysis::preprocessing::stored;
use crate::error::invalid;
use crate::recording::Samples;
use crate::{Error, Progress, Recording, Result};

/// Longer channels are decomposed one at a time, since all the modes of each are in memory meanwhile.
const MOST_SAMPLES_IN_PARALLEL: usize = 2_000_000;

impl Cleaning {
    /// Each step decomposes what the one before has left.
    pub fn without_modes(mut self, steps: &[ModeStep], store: &ModeStore, progress: &Progress) -> Result<Self> {
        for step in steps {
            self.remove_modes(step, store, progress).map_err(|error| match error {
                Error::Invalid(reason) => invalid!("{}: {reason}", step.describe()),
                other => other,
            })?;
        }
        Ok(self)
    }

    fn remove_modes(&mut self, step: &ModeStep, store: &ModeStore, progress: &Progress) -> Result<()> {
        progress.begin("Sifting")?;
        let targets = step.targets(&self.after)?;
        let (done, of_one) = (AtomicUsize::new(0), if targets.len() > 1 { progress.quiet() } else { progress.clone() });
        for group in self.after.rate_groups_among(targets.iter().copied()) {
            let piece = |&index: &usize| {
                let piece = step.piece(&self.after, index, targets.len(), store, &of_one)?;
                progress.advance(done.fetch_add(1, Relaxed) + 1, targets.len()).map(|()| piece)
            };
            let together = if self.after.channels[group[0]].len() > MOST_SAMPLES_IN_PARALLEL { group.len() } else { 1 };
            let pieces = group.par_iter().with_min_len(together).map(piece).collect::<Result<Vec<Piece>>>()?;
            for (recording, sign) in [(&mut self.after, -1.0), (&mut self.removed, 1.0)] {
                for (&index, samples) in group.iter().zip(patched(recording.pick(&group), &pieces, sign)) {
                    let channel = &mut recording.channels[index];
                    if let (Samples::Digital(_, own), Some(_)) = (&channel.samples, step.span_s) {
                        channel.preferred_calibration = Some(*own);
                    }
                    channel.samples = samples;
                }
            }
        }
        Ok(())
    }
}

impl ModeStep {
    fn piece(
        &self,
        from: &Recording,
        index: usize,
        among: usize,
        store: &ModeStore,
        progress: &Progress,
    ) -> Result<Piece> {
        // One dead sensor should not stop a rule for all of them.
        if among > 1
            && from.channels[index].samples.at(0).is_nan()
            && from.channels[index].values().iter().all(|x| x.is_nan())
        {
            return Ok((0, Samples::Zeros(0)));
        }
        let input = Stretches::of(from, index, self.span_s)?;
        Ok((input.start, stored(self.sum_of(&*store.modes(&input, &self.settings, progress)?), among)))
    }

    fn sum_of(&self, modes: &ChannelModes) -> Vec<f64> {
        let rows = &modes.recording.channels;
        let mut sum = vec![0.0; rows[0].len()];
        for (row, _) in rows.iter().zip(modes.frequencies_hz()).filter(|(_, hz)| self.bands_hz.contains(*hz)) {
            sum.iter_mut().zip(row.values()).for_each(|(sum, x)| *sum += x);
        }
        if self.span_s.is_some() {
            // The span keeps its level and fades in and out, or it would no longer join its neighbours.
            let present = || modes.unbroken.iter().flat_map(|stretch| &sum[stretch.clone()]);
            let (mean, span) = (present().sum::<f64>() / present().count() as f64, 0..sum.len());
            sum.iter_mut().enumerate().for_each(|(t, x)| *x = (*x - mean) * opening(&span, t, rows[0].rate_hz));
        }
        sum
    }
}
