//! What one kind of beat adds to each channel.
//!
//! Each channel sees the heart from its own side, so it gets its own mixture of the lead's QRS complex and of that
//! complex's first few derivatives. The weights are measured above the brain's slow waves.

use std::ops::Range;

use super::beats::{Beat, Kind, MIN_BEATS};
use super::slope::Slope;
use crate::cleaning::blocks::block::Block;
use crate::cleaning::blocks::sensors::Sensors;
use crate::cleaning::blocks::sites::{self, Site};
use crate::dsp::series::{Band, add_scaled, correlation, dot, mix, peak_size, ramp, whole};
use crate::rows::Rows;
use crate::stats::quantiles::{median, spread};

/// The weights are measured in this band.
pub const FAST_HZ: Range<f64> = 8.0..40.0;
/// The whole beat is averaged above this frequency.
const LOWEST_HZ: f64 = 0.7;
/// The beat around its peak, as far as the next one allows.
const BEFORE_S: f64 = 0.25;
const AFTER_S: f64 = 0.5;
/// The QRS complex fades out between these distances from its peak.
const QRS_S: Range<f64> = 0.06..0.11;
/// The lead's QRS complex and its derivatives.
const SHAPES: usize = 5;
/// A beat's weight that lies further from the median, in standard deviations, is pulled in: a spike fell on it.
const MAX_DEVIATIONS: f32 = 2.5;
/// In standard errors: one channel must show the beat this clearly, and a derivative counts beyond the second.
const MIN_CLARITY: f32 = 6.0;
const DERIVATIVE_ERRORS: f32 = 2.0;
/// In µV. Less hides nothing.
const MIN_SIZE: f32 = 3.0;
/// A true heart lead is this many times larger than the beat on the scalp.
const MIN_LEAD_RATIO: f32 = 3.0;
/// A beat is focal if a slope across the head explains less than this share of it, and leaves this much, in µV.
const MIN_FAR_SHARE: f64 = 0.8;
const MAX_FOCAL_SIZE: f64 = 25.0;
/// The correlation between the fields of the earlier and the later beats.
const MIN_STEADINESS: f32 = 0.6;
/// How far the P and T waves on the scalp may differ from those of the lead, in times their size.
const SLOW_WAVE_DOUBT: f32 = 0.5;
/// The average beat may hold this many times the heart's energy in something else, such as a slow wave.
const MAX_UNEXPLAINED: f32 = 3.0;

pub struct Scalp<'a> {
    pub block: &'a Block,
    pub is_magnetic: bool,
    pub sites: Vec<Site>,
}

impl<'a> Scalp<'a> {
    pub fn new(sensors: &Sensors, block: &'a Block) -> Self {
        Self {
            block,
            is_magnetic: sensors.is_magnetic,
            sites: if sensors.is_magnetic { Vec::new() } else { sites::find(sensors, &block.rows) },
        }
    }
}

#[derive(Debug)]
pub struct Template {
    /// For each row. The peak is `before` samples from the start.
    pub waves: Rows<f32>,
    pub before: usize,
    pub beats: Vec<Beat>,
    /// The weight of the QRS complex in each row.
    pub field: Vec<f32>,
    /// The energy of the average beat that is neither the waves nor chance, in times that of the waves.
    pub unexplained: f32,
}

/// A mean over the beats, with its standard error.
struct Estimate {
    value: f32,
    error: f32,
}

/// The beats that teach, and the samples around each.
struct Epochs<'a> {
    beats: Vec<&'a Beat>,
    before: usize,
    len: usize,
}

impl Epochs<'_> {
    fn of<'a>(&self, values: &'a [f32]) -> impl Iterator<Item = &'a [f32]> {
        self.beats.iter().map(move |beat| &values[beat.time - self.before..][..self.len])
    }

    /// Without the straight line between its ends.
    fn average(&self, values: &[f32], every: usize) -> Vec<f32> {
        let mut wave = vec![0.0; self.len];
        let sizes: f32 = self.beats.iter().step_by(every).map(|beat| beat.size).sum();
        self.of(values).step_by(every).for_each(|epoch| add_scaled(&mut wave, sizes.recip(), epoch));
        let start = wave[0];
        let slope = (wave[self.len - 1] - start) / (self.len - 1) as f32;
        wave.iter_mut().enumerate().for_each(|(t, value)| *value -= start + slope * t as f32);
        wave
    }

    /// How much of `shape` each beat holds.
    fn weights(&self, values: &[f32], shape: &[f32]) -> Vec<f32> {
        let energy = dot(shape, shape).max(f32::MIN_POSITIVE);
        self.of(values).zip(&self.beats).map(|(epoch, beat)| dot(epoch, shape) / (energy * beat.size)).collect()
    }
}

impl Template {
    /// None if the scalp does not show these beats. The error says why what it shows is left in.
    pub fn learn(scalp: &Scalp, lead: &[f32], kind: &Kind, is_true_lead: bool) -> Result<Option<Self>, &'static str> {
        let block = scalp.block;
        let before = block.samples(BEFORE_S).min(kind.interval / 3);
        let len = before + block.samples(AFTER_S).min(kind.interval * 2 / 3);
        let is_whole = |beat: &&Beat| {
            let start = beat.time.checked_sub(before);
            block.is_training[beat.time]
                && start.is_some_and(|start| block.segment_holding(&(start..start + len)).is_some())
        };
        let epochs = Epochs { beats: kind.beats.iter().filter(is_whole).collect(), before, len };
        if epochs.beats.len() < MIN_BEATS || block.is_cancelled() {
            return Ok(None);
        }
        let wide = Band::gentle(LOWEST_HZ..f64::INFINITY, block.rate_hz);
        let mut slow_waves = epochs.average(&wide.of_one(lead, &block.segments), 1);
        let shapes = qrs_shapes(&mut slow_waves, before, block.rate_hz);

        let mut waves = Rows::zeros(block.rows.len(), len);
        let mut field = Vec::new();
        let mut halves = [Vec::new(), Vec::new()];
        let mut clarity: f32 = 0.0;
        let in_row = |values: &[f32]| Vec::from_iter(shapes.iter().map(|(_, fast)| epochs.weights(values, fast)));
        let all_weights = block.reduced(&Band::gentle(FAST_HZ, block.rate_hz), in_row);
        for (wave, own_weights) in waves.iter_mut().zip(all_weights) {
            for (order, ((shape, fast), weights)) in shapes.iter().zip(own_weights).enumerate() {
                let estimate = Estimate::of(&weights);
                let weight = estimate.beyond(if order == 0 { 1.0 } else { DERIVATIVE_ERRORS });
                add_scaled(wave, weight, shape);
                clarity = clarity.max(estimate.value.abs() / estimate.error);
                if order == 0 {
                    field.push(weight);
                }
                let (earlier, later) = weights.split_at(weights.len() / 2);
                halves[0].push(Estimate::of(earlier).value * dot(fast, fast).sqrt());
                halves[1].push(Estimate::of(later).value * dot(fast, fast).sqrt());
            }
        }
        let size = waves.iter().map(peak_size).fold(0.0, f32::max);
        if clarity < MIN_CLARITY || size < MIN_SIZE || block.is_cancelled() {
            return Ok(None);
        }
        if is_true_lead && !scalp.is_magnetic && peak_size(&shapes[0].0) < MIN_LEAD_RATIO * size {
            return Err("the heart lead is hardly larger than the scalp, so its waves may be cerebral");
        }
        if correlation(&halves[0], &halves[1]) < MIN_STEADINESS {
            return Err("what comes with the beats changes over time, so it may be cerebral");
        }

        let peaks: Vec<f32> = field.iter().map(|weight| weight * peak_size(&shapes[0].0)).collect();
        let is_focal = |slope: Slope| slope.largest_rest > MAX_FOCAL_SIZE && slope.share < MIN_FAR_SHARE;
        if Slope::of(&scalp.sites, &peaks).is_some_and(is_focal) {
            return Err("what comes with the beats is focal, so it may be periodic discharges");
        }

        if is_true_lead {
            let share = slow_wave_share(&epochs, block, &wide, &field, &slow_waves);
            waves.iter_mut().zip(&field).for_each(|(wave, weight)| add_scaled(wave, share * weight, &slow_waves));
        }
        let unexplained = unexplained(&epochs, block, &wide, &waves);
        if unexplained > MAX_UNEXPLAINED {
            return Err("slow waves keep step with the beats, so they may be periodic discharges");
        }
        Ok(Some(Self { waves, before, beats: kind.beats.clone(), field, unexplained }))
    }
}

/// Takes the QRS complex out of an average `beat`. Gives it and its derivatives, each whole and in the fast band,
/// mixed so that they are orthogonal in that band.
fn qrs_shapes(beat: &mut [f32], peak: usize, rate_hz: f64) -> Vec<(Vec<f32>, Vec<f32>)> {
    let len = beat.len();
    let share = |t: usize| ramp(((QRS_S.end - t.abs_diff(peak) as f64 / rate_hz) / (QRS_S.end - QRS_S.start)) as f32);
    let mut next: Vec<f32> = (0..len).map(|t| share(t) * beat[t]).collect();
    add_scaled(beat, -1.0, &next);
    let band = Band::gentle(FAST_HZ, rate_hz);
    let mut shapes: Vec<(Vec<f32>, Vec<f32>)> = Vec::new();
    for _ in 0..SHAPES {
        let derivative = (0..len).map(|t| next[(t + 1).min(len - 1)] - next[t.max(1) - 1]).collect();
        let mut shape = std::mem::replace(&mut next, derivative);
        let mut fast = band.of_one(&shape, &whole(len));
        for (earlier, earlier_fast) in &shapes {
            let shared = dot(&fast, earlier_fast) / dot(earlier_fast, earlier_fast).max(f32::MIN_POSITIVE);
            add_scaled(&mut shape, -shared, earlier);
            add_scaled(&mut fast, -shared, earlier_fast);
        }
        shapes.push((shape, fast));
    }
    shapes
}

/// The P and T waves drown in any one channel, so they are given the field of the QRS complex, times this.
fn slow_wave_share(epochs: &Epochs, block: &Block, wide: &Band, field: &[f32], slow_waves: &[f32]) -> f32 {
    let energy = dot(field, field).max(f32::MIN_POSITIVE);
    let weights: Vec<f32> = field.iter().map(|weight| weight / energy).collect();
    let seen = Estimate::of(&epochs.weights(&wide.of_one(&mix(&weights, &block.data), &block.segments), slow_waves));
    let trust = SLOW_WAVE_DOUBT.powi(2) / (SLOW_WAVE_DOUBT.powi(2) + seen.error.powi(2));
    (1.0 + trust * (seen.value - 1.0)).clamp(0.0, 1.5)
}

/// What the even and the odd beats share is locked to the heart, and the rest is chance.
fn unexplained(epochs: &Epochs, block: &Block, wide: &Band, waves: &Rows<f32>) -> f32 {
    let later = Epochs { beats: epochs.beats[1..].to_vec(), ..*epochs };
    let mut locked = 0.0;
    let all_halves = block.reduced(wide, |values| [epochs.average(values, 2), later.average(values, 2)]);
    for (mut halves, wave) in all_halves.into_iter().zip(waves.iter()) {
        halves.iter_mut().for_each(|half| add_scaled(half, -1.0, wave));
        let shared = dot(&halves[0], &halves[1]);
        let chance = (dot(&halves[0], &halves[0]) + dot(&halves[1], &halves[1])) / 2.0 - shared;
        locked += shared - chance;
    }
    locked / waves.iter().map(|wave| dot(wave, wave)).sum::<f32>()
}

impl Estimate {
    fn of(values: &[f32]) -> Self {
        let middle = median(values.iter().copied());
        let deviations: Vec<f32> = values.iter().map(|value| value - middle).collect();
        let spread = spread(&deviations);
        let limit = MAX_DEVIATIONS * spread;
        let shift =
            deviations.iter().map(|deviation| deviation.clamp(-limit, limit)).sum::<f32>() / values.len() as f32;
        Self { value: middle + shift, error: (spread / (values.len() as f32).sqrt()).max(f32::MIN_POSITIVE) }
    }

    /// The value, shrunk to zero as it comes within so many standard errors of zero.
    fn beyond(&self, errors: f32) -> f32 {
        self.value * (1.0 - (errors * self.error / self.value).powi(2)).max(0.0)
    }
}
