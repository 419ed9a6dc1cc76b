//! Bringing every channel to one rate, each segment on its own.

use std::ops::Range;

use rayon::prelude::*;

use crate::dsp::{LANES, Resampler};
use crate::error::ensure;
use crate::recording::{Channel, Segment, Timeline, bridge, summarise};
use crate::{Progress, Recording, Result, words};

const MAX_VALUES: f64 = 1e9;
const STEEPEST_RATIO: f64 = 10_000.0;

pub fn apply(recording: &mut Recording, rate_hz: f64, progress: &Progress) -> Result<()> {
    progress.begin("Resampling")?;
    let (count, duration_s) = (recording.channels.len(), recording.duration_s());
    let fastest_hz = recording.channels.iter().map(|channel| channel.rate_hz).fold(0.0, f64::max);
    let limits =
        (2.0 / duration_s).max(fastest_hz / STEEPEST_RATIO)..(MAX_VALUES / count as f64 / duration_s).max(fastest_hz);
    ensure!(
        (limits.start..=limits.end).contains(&rate_hz),
        "this recording allows rates from {} to {} Hz",
        words::significant(limits.start, 3),
        words::significant(limits.end, 3)
    );

    let old = recording.timeline.segments();
    let ends_s = old.iter().skip(1).map(|next| next.stored_s).chain([duration_s]);
    let lens: Vec<usize> =
        old.iter().zip(ends_s).map(|(s, end_s)| ((end_s - s.stored_s) * rate_hz + 1e-6) as usize).collect();
    ensure!(lens.iter().any(|&len| len > 0), "every segment is shorter than one sample at that rate");
    let mut channels = recording.channels.clone();
    for group in recording.rate_groups().iter().filter(|group| recording.channels[group[0]].rate_hz != rate_hz) {
        let first = &recording.channels[group[0]];
        let segments = recording.timeline.ranges(first.rate_hz, first.len());
        let job = Job {
            resampler: Resampler::new(first.rate_hz, rate_hz),
            step: first.rate_hz / rate_hz,
            segments,
            lens: &lens,
        };
        for batch in group.chunks(LANES) {
            progress.advance(batch[0], count)?;
            let inputs = recording.pick(batch);
            let held = inputs.par_iter().zip(super::held(&inputs, 0..first.len(), count));
            let results = held.map(|(input, held)| Ok(super::stored(job.resample(&input.with_samples(held))?, count)));
            for (&index, samples) in batch.iter().zip(results.collect::<Result<Vec<_>>>()?) {
                (channels[index].samples, channels[index].rate_hz) = (samples, rate_hz);
            }
        }
    }

    let mut stored = 0;
    let segments = old.iter().zip(&lens).filter(|(_, len)| **len > 0).map(|(segment, len)| {
        stored += len;
        Segment { stored_s: (stored - len) as f64 / rate_hz, ..*segment }
    });
    (recording.timeline, recording.channels) = (Timeline::new(segments.collect()), channels);
    Ok(())
}

struct Job<'a> {
    resampler: Resampler,
    /// Old samples for each new one.
    step: f64,
    segments: Vec<Range<usize>>,
    /// Of each segment, at the new rate.
    lens: &'a [usize],
}

impl Job<'_> {
    fn resample(&self, channel: &Channel) -> Result<Vec<f64>> {
        let summary = summarise(std::slice::from_ref(channel), &Progress::default())?.remove(0);
        let mut out = Vec::with_capacity(self.lens.iter().sum());
        for (segment, &len) in self.segments.iter().zip(self.lens) {
            let mut values = vec![f64::NAN; segment.len().max(1)];
            channel.samples.copy_to(segment.clone(), &mut values[..segment.len()]);
            // The old samples that each new one stands for.
            let covered = |k: usize| {
                let first = ((k as f64 * self.step + 1e-6) as usize).min(values.len() - 1);
                &values[first..(((k + 1) as f64 * self.step + 1e-6) as usize).clamp(first + 1, values.len())]
            };
            if channel.kind.is_signal() && !summary.is_flat() {
                let mut bridged = values.clone();
                bridge(&summary.missing, segment.start, &mut bridged);
                let smooth = self.resampler.apply(&bridged, len).into_iter().enumerate();
                out.extend(
                    smooth.map(|(k, value)| if covered(k).iter().any(|x| x.is_nan()) { f64::NAN } else { value }),
                );
            } else {
                // Codes must not be smoothed, and a pulse shorter than a new sample must not be lost.
                out.extend((0..len).filter_map(|k| covered(k).iter().max_by(|a, b| a.abs().total_cmp(&b.abs()))));
            }
        }
        Ok(out)
    }
}
