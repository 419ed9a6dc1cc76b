//! What one kind of beat adds to each channel.
//!
//! Each channel sees the heart from its own side, so it gets its own mixture of the lead's QRS complex and of that
//! complex's first few derivatives. The weights are measured above the brain's slow waves.

use std::ops::Range;

use super::beats::{Beat, Beats};
use super::epochs::Epochs;
use super::estimate::Estimate;
use super::limits::Limits;
use super::locked::{shared_fields, unexplained};
use super::slope::Slope;
use super::subtract::Train;
use crate::cleaning::blocks::sites::{self, Site};
use crate::cleaning::blocks::{Block, Lead};
use crate::dsp::series::{Band, add_scaled, correlation, dot, mix, peak_size, ramp, whole};

/// The weights are measured in this band.
pub const FAST_HZ: Range<f64> = 8.0..40.0;
/// The whole beat is averaged above this frequency.
pub const LOWEST_HZ: f64 = 0.7;
/// The beat around its peak, as far as the next one allows.
const BEFORE_S: f64 = 0.25;
const AFTER_S: f64 = 0.5;
/// The QRS complex fades out between these distances from its peak.
const QRS_S: Range<f64> = 0.06..0.11;
/// The lead's QRS complex and its derivatives.
const SHAPES: usize = 5;
const DERIVATIVE_ERRORS: f32 = 2.0;
/// How far the P and T waves on the scalp may differ from those of the lead, in times their size.
const SLOW_WAVE_DOUBT: f32 = 0.5;

pub struct Scalp<'a> {
    pub block: &'a Block,
    pub sites: Vec<Site>,
}

impl<'a> Scalp<'a> {
    pub fn new(block: &'a Block) -> Self {
        Self { block, sites: if block.is_magnetic() { Vec::new() } else { sites::find(&block.sensors, &block.rows) } }
    }
}

#[derive(Debug)]
pub struct Template {
    pub train: Train,
    /// Further fields that come with each beat, each with its averaged waveform.
    pub locked: Vec<[Vec<f32>; 2]>,
    /// Why it may be cerebral.
    pub doubt: Option<&'static str>,
    /// In standard errors, in the channel that shows the beat best.
    pub clarity: f32,
    /// The weight of the QRS complex in each row.
    pub field: Vec<f32>,
    /// The energy of the average beat that is neither the waves nor chance, in times that of the waves.
    pub unexplained: f32,
}

impl Template {
    /// Whether the scalp shows these beats.
    pub fn is_clear(&self) -> bool {
        self.clarity >= Limits::MIN_CLARITY && self.train.waves().iter().any(|wave| peak_size(wave) >= Limits::MIN_SIZE)
    }

    /// With the further fields, which take no part in judging it.
    pub fn into_train(mut self) -> Train {
        for [field, shape] in self.locked {
            self.train.shapes.push(shape);
            self.train.weights.iter_mut().zip(field).for_each(|(weights, weight)| weights.push(weight));
        }
        self.train
    }

    /// None if too few beats are whole.
    pub fn learn(scalp: &Scalp, lead: &Lead, kind: &Beats, is_true_lead: bool) -> Option<Self> {
        let block = scalp.block;
        let before = block.samples(BEFORE_S).min(kind.interval / 3);
        let len = before + block.samples(AFTER_S).min(kind.interval * 2 / 3);
        let is_whole = |beat: &&Beat| {
            let start = beat.time.checked_sub(before);
            block.is_training[beat.time]
                && start.is_some_and(|start| block.segment_holding(&(start..start + len)).is_some())
        };
        let epochs = Epochs { beats: kind.beats.iter().filter(is_whole).collect(), before, len };
        if epochs.beats.len() < Limits::MIN_BEATS || block.is_cancelled() {
            return None;
        }
        let wide = Band::gentle(LOWEST_HZ..f64::INFINITY, block.rate_hz);
        let mut slow_waves = epochs.average(&wide.of_one(&lead.values, &lead.segments));
        let shapes = qrs_shapes(&mut slow_waves, before, block.rate_hz);

        let mut train = Train {
            shapes: shapes.iter().map(|(shape, _)| shape.clone()).collect(),
            weights: vec![Vec::new(); block.rows.len()],
            in_lead: Vec::new(),
            before,
            beats: kind.beats.iter().map(|beat| (beat.time, beat.size)).collect(),
        };
        let mut halves = [Vec::new(), Vec::new()];
        let mut clarity: f32 = 0.0;
        let in_band = &Vec::from_iter(shapes.iter().map(|(_, fast)| &fast[..]));
        let all_weights = epochs.all_weights(block, &Band::gentle(FAST_HZ, block.rate_hz), in_band);
        for (row, own_weights) in train.weights.iter_mut().zip(all_weights.iter()) {
            for (order, ((_, fast), weights)) in shapes.iter().zip(own_weights.chunks(epochs.beats.len())).enumerate() {
                let estimate = Estimate::of(weights);
                row.push(estimate.beyond(if order == 0 { 1.0 } else { DERIVATIVE_ERRORS }));
                clarity = clarity.max(estimate.value.abs() / estimate.error);
                let (earlier, later) = weights.split_at(weights.len() / 2);
                halves[0].push(Estimate::of(earlier).value * dot(fast, fast).sqrt());
                halves[1].push(Estimate::of(later).value * dot(fast, fast).sqrt());
            }
        }
        let size = train.waves().iter().map(peak_size).fold(0.0, f32::max);
        let field: Vec<f32> = train.weights.iter().map(|weights| weights[0]).collect();
        if is_true_lead {
            let share = slow_wave_share(&epochs, block, &wide, &field, &slow_waves);
            train.weights.iter_mut().for_each(|weights| weights.push(share * weights[0]));
            train.shapes.push(slow_waves);
            train.in_lead = (0..=SHAPES).map(|order| f32::from(order == 0 || order == SHAPES)).collect();
        }
        let halves_left = epochs.halves_left(block, &wide, &train.waves());
        let unexplained = unexplained(&halves_left, &train.waves());
        // Without a lead, whatever else comes with the beats of an EEG may be a discharge's.
        let may_add = (is_true_lead || block.is_magnetic()) && clarity >= Limits::MIN_CLARITY / 2.0;
        let fields = if may_add { shared_fields(&halves_left) } else { Vec::new() };
        let waves = train.waves();
        let locked =
            fields.into_iter().filter_map(|field| epochs.locked(field, &halves_left, &waves, block, &wide)).collect();

        let qrs_size = peak_size(&shapes[0].0);
        let peaks: Vec<f32> = field.iter().map(|weight| weight * qrs_size).collect();
        let is_focal =
            |slope: Slope| slope.largest_rest > Limits::MAX_FOCAL_SIZE && slope.share < Limits::MIN_FAR_SHARE;
        let doubt = if is_true_lead && !block.is_magnetic() && qrs_size < Limits::MIN_LEAD_RATIO * size {
            Some("The heart lead is hardly larger than the scalp, so its waves may be cerebral.")
        } else if correlation(&halves[0], &halves[1]) < Limits::MIN_STEADINESS {
            Some("What comes with the beats changes over time.")
        } else if Slope::of(&scalp.sites, &peaks).is_some_and(is_focal) {
            Some("What comes with the beats is focal, as periodic discharges are.")
        } else {
            (unexplained > Limits::MAX_UNEXPLAINED)
                .then_some("Slow waves keep step with the beats, as in periodic discharges.")
        };
        Some(Self { train, locked, doubt, clarity, field, unexplained })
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
