//! Bringing every channel to one rate, each segment on its own.

use rayon::prelude::*;

use super::holes::{Extent, within};
use super::triggers::{self, Crowding, covered};
use crate::dsp::{LANES, Resampler};
use crate::error::ensure;
use crate::recording::{Channel, MissingRun, Segment, Timeline, bridge, summarise};
use crate::{ChannelKind, Progress, Recording, Result, words};

const MAX_VALUES: f64 = 1e9;
const STEEPEST_RATIO: f64 = 10_000.0;

pub fn apply(recording: &mut Recording, rate_hz: f64, notes: &mut Vec<String>, progress: &Progress) -> Result<()> {
    progress.begin("Resampling")?;
    let count = recording.channels.len();
    let duration_s = recording.duration_s();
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
        let job = Job {
            resampler: Resampler::new(first.rate_hz, rate_hz),
            step: first.rate_hz / rate_hz,
            extent: Extent::of(recording, first),
            lens: &lens,
        };
        for batch in group.chunks(LANES) {
            progress.advance(batch[0], count)?;
            let inputs = recording.pick(batch);
            let held = inputs.par_iter().zip(super::held(&inputs, 0..first.len(), count));
            let results = held.map(|(input, held)| {
                let (values, crowding) = job.resample(&input.with_samples(held))?;
                Ok((super::stored(values, count), crowding))
            });
            for (&index, (samples, crowding)) in batch.iter().zip(results.collect::<Result<Vec<_>>>()?) {
                let channel = &mut channels[index];
                notes.extend(crowding.describe(&channel.name));
                if let Some(processing) = &mut channel.processing {
                    processing.keep_only(0.0..rate_hz / 2.0);
                    processing.edge_s += Resampler::reach_s(channel.rate_hz, rate_hz);
                }
                channel.samples = samples;
                channel.rate_hz = rate_hz;
            }
        }
    }

    let mut stored = 0;
    let segments = old.iter().zip(&lens).filter(|(_, len)| **len > 0).map(|(segment, len)| {
        stored += len;
        Segment { stored_s: (stored - len) as f64 / rate_hz, ..*segment }
    });
    recording.timeline = Timeline::new(segments.collect());
    recording.channels = channels;
    Ok(())
}

struct Job<'a> {
    resampler: Resampler,
    /// Old samples for each new one.
    step: f64,
    extent: Extent,
    /// Of each segment, at the new rate.
    lens: &'a [usize],
}

impl Job<'_> {
    fn resample(&self, channel: &Channel) -> Result<(Vec<f64>, Crowding)> {
        let summary = summarise(std::slice::from_ref(channel), &Progress::default())?.remove(0);
        let is_wave = channel.kind.is_signal() && !summary.is_flat();
        let holes = if is_wave { self.extent.holes(channel, &summary) } else { Vec::new() };
        let bad: Vec<MissingRun> = holes.iter().map(|hole| hole.run.clone()).collect();
        let missing: Vec<MissingRun> = holes.into_iter().flat_map(|hole| hole.missing).collect();
        let bad_ranges: Vec<_> = bad.iter().map(|run| run.range.clone()).collect();

        let mut out = Vec::with_capacity(self.lens.iter().sum());
        let mut crowding = Crowding::default();
        for (segment, &len) in self.extent.segments.iter().zip(self.lens) {
            let mut values = vec![f64::NAN; segment.len().max(1)];
            channel.samples.copy_to(segment.clone(), &mut values[..segment.len()]);
            if channel.kind == ChannelKind::Trigger {
                out.extend(triggers::resample(channel, &values, self.step, len, &mut crowding));
                continue;
            }
            if !is_wave {
                // A counter or a state must not be smoothed.
                out.extend(triggers::furthest_from(0.0, &values, self.step, len));
                continue;
            }
            let smoothed = |bridges: &[MissingRun]| {
                let mut bridged = values.clone();
                bridge(bridges, segment.start, &mut bridged);
                self.resampler.apply(&bridged, len)
            };
            let mut new = smoothed(&bad);
            if within(&bad_ranges, segment).next().is_some() {
                // Good samples come from the good ones alone. The others show what was recorded.
                for (sample, whole) in smoothed(&missing).into_iter().enumerate() {
                    let own = covered(sample, self.step, values.len());
                    let old = segment.start + own.start..segment.start + own.end;
                    if values[own].iter().any(|value| value.is_nan()) {
                        new[sample] = f64::NAN;
                    } else if let Some(railed) = within(&summary.railed, &old).next() {
                        new[sample] = values[railed.start - segment.start];
                    } else if within(&bad_ranges, &old).next() == Some(old) {
                        new[sample] = whole;
                    }
                }
            }
            out.extend(new);
        }
        Ok((out, crowding))
    }
}
