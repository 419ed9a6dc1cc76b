//! What a fault adds to its electrode, from the weights that tell it from the others.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::cleaning::Kind;
use crate::cleaning::blocks::{Block, Patch, Shelf, within};
use crate::dsp::series::{Band, mean, mix_within, overlap, ramp, smooth, whole};

/// A pop's step takes at most this long on either side of its middle.
pub const STEP_S: f64 = 0.028;
/// Its tail is smoothed over this time, so that the channel keeps its own rhythms.
const SMOOTHING_S: f64 = 0.1;
/// A spell's drift below this is left.
const LOWEST_HZ: f64 = 0.3;
pub const FADE_S: f64 = 0.25;

#[derive(Serialize, Deserialize)]
pub struct Repair {
    pub kind: Kind,
    /// The samples that change, and those that are read for that.
    pub span: Range<usize>,
    pub window: Range<usize>,
    /// Each row's weight in the electrode's own signal, and what each row shows of that.
    pub weights: Vec<f32>,
    pub pattern: Vec<f32>,
    /// For a pop: this electrode's steps, which may follow closely.
    pub steps: Vec<usize>,
}

impl Repair {
    pub fn meets(&self, pattern: &[f32], span: &Range<usize>) -> bool {
        self.pattern == pattern && !overlap(&self.span, span).is_empty()
    }

    /// Over its span.
    pub fn signal(&self, block: &Block) -> Vec<f32> {
        let span = within(&self.span, &self.window);
        if self.kind == Kind::ElectrodePop {
            // A straight line takes the repair to zero at its end, so a step that stays becomes a slow ramp.
            let pop = self.pop(block);
            let step_len = block.samples(STEP_S).max(1);
            let onset = span.start + step_len;
            let slope = pop[span.end - 1] / (span.end - 1 - onset) as f32;
            let fade = |t: usize| ramp(2.0 * (t - span.start) as f32 / step_len as f32);
            return span.clone().map(|t| fade(t) * (pop[t] - slope * t.saturating_sub(onset) as f32)).collect();
        }
        let own = mix_within(&self.weights, &block.data, self.window.clone());
        let noise = Band::gentle(LOWEST_HZ..f64::INFINITY, block.rate_hz).of_one(&own, &whole(own.len()));
        let fade_len = block.samples(FADE_S).max(1) as f32;
        span.clone().map(|t| noise[t] * ramp((t - span.start).min(span.end - t) as f32 / fade_len)).collect()
    }

    /// Over the window, from the level before the span. Beside a step it is taken as it is, and elsewhere smoothed.
    pub fn pop(&self, block: &Block) -> Vec<f32> {
        let mut own = mix_within(&self.weights, &block.data, self.window.clone());
        let baseline = mean(&own[..self.span.start - self.window.start]);
        own.iter_mut().for_each(|value| *value -= baseline);
        let width = SMOOTHING_S * block.rate_hz;
        let mut pop = smooth(&own, width);
        for ((value, own), t) in pop.iter_mut().zip(&own).zip(self.window.clone()) {
            let distance = self.steps.iter().map(|step| step.abs_diff(t)).min().unwrap_or(usize::MAX);
            *value += (own - *value) * ramp(2.0 - distance as f32 / width as f32);
        }
        pop
    }

    pub fn prepared(&self, block: &Block, shelf: &Shelf) -> Patch {
        Patch::new(self.kind, self.span.clone(), &self.pattern, self.signal(block), shelf)
    }
}
