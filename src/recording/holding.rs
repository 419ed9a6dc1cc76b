//! Bringing stored integers from their file into memory.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Digital, Pages, Recording, Samples};
use crate::{Progress, Result};

/// So many stay in the cache while every channel picks its samples.
const STEP_VALUES: usize = 1 << 20;

impl Recording {
    /// For a recording whose channels are all integers. It then needs its file no more.
    pub(crate) fn hold_samples(&mut self, progress: &Progress) -> Result<()> {
        let steps = self.channels.iter().map(|channel| channel.len()).sum::<usize>().div_ceil(STEP_VALUES);
        let mut all = Vec::new();
        for channel in &mut self.channels {
            if let Samples::Digital(digital, _) = &mut channel.samples
                && let Digital::InFile(stored) = &**digital
            {
                let (stored, held) = (stored.clone(), stored.room());
                all.push((digital, stored, held));
            }
        }
        for step in 0..steps {
            progress.advance(step, steps)?;
            all.par_iter_mut().for_each_init(Pages::default, |pages, (_, stored, held)| {
                stored.append_to(held, stored.len() * step / steps..stored.len() * (step + 1) / steps, pages);
            });
        }
        all.into_iter().for_each(|(digital, _, held)| *digital = Arc::new(held));
        self.verify()?;
        self.origin.open_files.clear();
        Ok(())
    }
}
