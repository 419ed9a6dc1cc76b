//! Bringing every channel to one rate, each segment on its own.

use std::ops::Range;
use std::sync::Arc;

use super::holes::{Extent, within};
use super::triggers::{self, Crowding, covered};
use crate::dsp::Resampler;
use crate::error::ensure;
use crate::recording::{
    Channel, MissingRun, Samples, Segment, Summary, Timeline, bridge, computed, read_block, summarise,
};
use crate::rows::end_to_end;
use crate::rows::{Rows, blocks};
use crate::{ChannelKind, Progress, Recording, Result, words};

const MAX_VALUES: f64 = 1e9;
const STEEPEST_RATIO: f64 = 10_000.0;
/// A long trigger channel is gone through in pieces of about this many samples.
const TRIGGER_PIECE_LEN: f64 = 2e6;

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
        let inputs = recording.pick(group);
        let job = Arc::new(Job {
            resampler: Resampler::new(inputs[0].rate_hz, rate_hz),
            step: inputs[0].rate_hz / rate_hz,
            extent: Extent::of(recording, &inputs[0]),
            new_segments: end_to_end(&lens.iter().map(|&len| 0..len).collect::<Vec<_>>()),
        });
        let mut outputs = Vec::new();
        for (input, samples) in inputs.iter().zip(Job::on_demand(&job, &inputs, progress)?) {
            let is_trigger = input.kind == ChannelKind::Trigger;
            outputs.push(input.with_samples(if is_trigger { job.triggers(input, notes, progress)? } else { samples }));
        }
        for (&index, samples) in group.iter().zip(super::excerpt(&outputs, 0..job.len(), count, progress)?) {
            let channel = &mut channels[index];
            if let Some(processing) = &mut channel.processing {
                processing.keep_only(0.0..rate_hz / 2.0);
                processing.edge_s += Resampler::reach_s(channel.rate_hz, rate_hz);
            }
            channel.samples = samples;
            channel.rate_hz = rate_hz;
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

struct Job {
    resampler: Resampler,
    /// Old samples for each new one.
    step: f64,
    extent: Extent,
    new_segments: Vec<Range<usize>>,
}

/// One channel, and where its samples must not reach others.
struct Plan {
    channel: Channel,
    is_wave: bool,
    bad: Vec<MissingRun>,
    bad_ranges: Vec<Range<usize>>,
    missing: Vec<MissingRun>,
    railed: Vec<Range<usize>>,
}

impl Job {
    fn len(&self) -> usize {
        self.new_segments.last().map_or(0, |last| last.end)
    }

    fn plan(&self, channel: &Channel, summary: Summary) -> Plan {
        let is_wave = channel.kind.is_signal() && !summary.is_flat();
        let holes = if is_wave { self.extent.holes(channel, &summary) } else { Vec::new() };
        Plan {
            channel: channel.clone(),
            is_wave,
            bad: holes.iter().map(|hole| hole.run.clone()).collect(),
            bad_ranges: holes.iter().map(|hole| hole.run.range.clone()).collect(),
            missing: holes.into_iter().flat_map(|hole| hole.missing).collect(),
            railed: summary.railed,
        }
    }

    fn on_demand(job: &Arc<Self>, channels: &[Channel], progress: &Progress) -> Result<Vec<Samples>> {
        let summaries = summarise(channels, progress)?;
        let plans: Vec<Plan> = channels.iter().zip(summaries).map(|(own, summary)| job.plan(own, summary)).collect();
        let job = job.clone();
        Ok(computed(plans.len(), job.len(), move |rows, range| {
            job.read(&rows.iter().map(|&row| &plans[row]).collect::<Vec<_>>(), range)
        }))
    }

    fn read(&self, plans: &[&Plan], range: Range<usize>) -> Rows<f64> {
        let channels: Vec<Channel> = plans.iter().map(|plan| plan.channel.clone()).collect();
        let mut out = Rows::zeros(plans.len(), range.len());
        let first = self.new_segments.partition_point(|new| new.end <= range.start);
        let segments = self.new_segments.iter().zip(&self.extent.segments).skip(first);
        for (new, old) in segments.take_while(|(new, _)| new.start < range.end) {
            let shared = new.start.max(range.start)..new.end.min(range.end);
            let targets = shared.start - range.start..shared.end - range.start;
            if old.is_empty() || shared.is_empty() {
                out.iter_mut().for_each(|row| row[targets.clone()].fill(f64::NAN));
                continue;
            }
            let wanted = shared.start - new.start..shared.end - new.start;
            let needed = self.resampler.needed(&wanted, old.len());
            let block = read_block(&channels, old.start + needed.start..old.start + needed.end);
            for ((row, values), plan) in out.iter_mut().zip(block.iter()).zip(plans) {
                row[targets.clone()].copy_from_slice(&self.piece(plan, old, values, needed.start, wanted.clone()));
            }
        }
        out
    }

    /// The `wanted` new samples of a segment, from its old `values` that start at its sample `first`.
    fn piece(
        &self,
        plan: &Plan,
        segment: &Range<usize>,
        values: &[f64],
        first: usize,
        wanted: Range<usize>,
    ) -> Vec<f64> {
        let covered = |sample: usize| {
            let own = covered(sample, self.step, segment.len());
            (&values[own.start - first..own.end - first], segment.start + own.start..segment.start + own.end)
        };
        if !plan.is_wave {
            // A counter or a state must not be smoothed.
            return wanted.map(|sample| triggers::furthest_from(0.0, covered(sample).0)).collect();
        }
        let start = segment.start + first;
        let smoothed = |bridges: &[MissingRun]| {
            let mut bridged = values.to_vec();
            bridge(bridges, start, &mut bridged);
            self.resampler.apply_to_piece(&bridged, first, wanted.clone())
        };
        let mut new = smoothed(&plan.bad);
        if within(&plan.bad_ranges, &(start..start + values.len())).next().is_some() {
            // Good samples come from the good ones alone. The others show what was recorded.
            for ((sample, value), whole) in wanted.clone().zip(&mut new).zip(smoothed(&plan.missing)) {
                let (own, old) = covered(sample);
                if own.iter().any(|value| value.is_nan()) {
                    *value = f64::NAN;
                } else if let Some(railed) = within(&plan.railed, &old).next() {
                    *value = values[railed.start - start];
                } else if within(&plan.bad_ranges, &old).next() == Some(old) {
                    *value = whole;
                }
            }
        }
        new
    }

    /// Where an event goes depends on those before it, so the result is kept, as runs of one value.
    fn triggers(&self, channel: &Channel, notes: &mut Vec<String>, progress: &Progress) -> Result<Samples> {
        // Pieces begin where a new sample falls on an old one, if the rates allow.
        let least = (TRIGGER_PIECE_LEN / self.step.max(1.0)) as usize;
        let is_aligned = |&len: &usize| (len as f64 * self.step - (len as f64 * self.step).round()).abs() < 1e-6;
        let piece_len = (least..2 * least).find(is_aligned).unwrap_or(least);
        let mut runs: Vec<(usize, f64)> = Vec::new();
        let mut crowding = Crowding::default();
        for (new, old) in self.new_segments.iter().zip(&self.extent.segments) {
            for piece in blocks(0..new.len(), piece_len) {
                progress.check()?;
                let edge = |sample: usize| (old.start + (sample as f64 * self.step).round() as usize).min(old.end);
                let range = edge(piece.start)..if piece.end == new.len() { old.end } else { edge(piece.end) };
                let mut values = channel.samples.to_vec(range);
                values.resize(values.len().max(1), f64::NAN);
                let mut end = new.start + piece.start;
                for run in
                    triggers::resample(channel, &values, self.step, piece.len(), &mut crowding).chunk_by(|a, b| a == b)
                {
                    end += run.len();
                    runs.push((end, run[0]));
                }
            }
        }
        notes.extend(crowding.describe(&channel.name));
        let read = move |rows: &[usize], range: Range<usize>| {
            let value = |_, t: usize| runs[runs.partition_point(|&(end, _)| end <= range.start + t)].1;
            Rows::from_fn(rows.len(), range.len(), value)
        };
        Ok(computed(1, self.len(), read).remove(0))
    }
}
