//! One source in several bands, kept only at its matches and only as far as it stands above the background.
//!
//! The source is measured whenever it is read, so whatever else has been taken out by then is not taken out again.

use std::io;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::cleaning::Kind;
use crate::cleaning::blocks::{Block, BlockModel, Prepared, Request, Shelf};
use crate::cleaning::gate::opening;
use crate::cleaning::spatial::{inverse_background, passing};
use crate::dsp::series::{Band, add_scaled, around, mask_of, mix, overlap, smooth_power, spans_of};
use crate::rows::{Rows, total, union};
use crate::stats::quantiles::spread_where;

/// A filter that was learned in one band is wrong in another, so each has its own. Drift is never touched.
const EDGES_HZ: [f64; 9] = [0.2, 1.0, 2.5, 5.0, 9.0, 15.0, 25.0, 45.0, f64::INFINITY];
/// The lowest of those filters has settled after this time.
const SETTLING_S: f64 = 5.0;
/// An event is removed for this long before and after its example's span, which includes the fading.
const TAILS_S: [f64; 2] = [0.15, 0.25];
/// The source counts as far as its power exceeds this many times the background's.
const NOISE_MARGIN: f32 = 1.5;
/// Power is averaged over this many cycles of a band's lower edge, and for at most the second time.
const POWER_CYCLES: f64 = 0.4;
const MAX_POWER_S: f64 = 1.0;
/// If the events leave a smaller share of the time, the background is measured with them.
const MIN_CALM_SHARE: f64 = 0.15;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Source {
    /// What each row shows of it.
    pattern: Vec<f32>,
    /// For each band, the rows' weights in it and the power of its background.
    bands: Vec<(Vec<f32>, f32)>,
    spans: Vec<Range<usize>>,
}

/// The training samples outside the events.
pub fn background(block: &Block, events: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let is_busy = mask_of(events, block.len());
    let calm = spans_of(&Vec::from_iter(
        block.is_training.iter().zip(is_busy).map(|(is_training, is_busy)| *is_training && !is_busy),
    ));
    let all = spans_of(&block.is_training);
    if total(&calm) as f64 > MIN_CALM_SHARE * total(&all) as f64 { calm } else { all }
}

fn below(hz: f64, block: &Block) -> Band {
    Band::gentle(0.0..hz, block.rate_hz)
}

impl Source {
    pub fn span_around(centre: usize, reach: usize, block: &Block) -> Range<usize> {
        let [before, after] = TAILS_S.map(|seconds| reach + block.samples(seconds));
        around(centre, before, after, block.len())
    }

    pub fn measure(block: &Block, pattern: Vec<f32>, spans: Vec<Range<usize>>) -> Self {
        let calm = background(block, spans.iter().cloned());
        let is_calm = mask_of(calm.iter().cloned(), block.len());
        // Where the events never rest, what is measured is themselves.
        let is_apart = spans.iter().all(|span| !is_calm[span.start.midpoint(span.end)]);
        let mut lower = block.filtered(&below(EDGES_HZ[0], block));
        let in_band = |&hz: &f64| {
            let mut band = block.filtered(&below(hz, block));
            std::mem::swap(&mut band, &mut lower);
            for (values, upper) in band.iter_mut().zip(lower.iter()) {
                values.iter_mut().zip(upper).for_each(|(value, upper)| *value = upper - *value);
            }
            let weights = passing(&pattern, &inverse_background(&band, &calm));
            let noise = if is_apart { spread_where(&mix(&weights, &band), |t| is_calm[t]).powi(2) } else { 0.0 };
            (weights, noise)
        };
        Self { bands: EDGES_HZ[1..].iter().map(in_band).collect(), pattern, spans: union(spans) }
    }
}

impl BlockModel for Source {
    const SKIPPED: &str = "Nothing like the example was removed";

    fn prepare(&self, block: &mut Block, _: &Shelf) -> Option<Box<dyn Prepared>> {
        let suits = |weights: &Vec<f32>| weights.len() == block.rows.len();
        (suits(&self.pattern) && self.bands.iter().all(|(weights, _)| suits(weights)))
            .then(|| Box::new(Measured(self.clone(), block.rate_hz)) as _)
    }
}

/// With the rate.
#[derive(Debug)]
struct Measured(Source, f64);

impl Prepared for Measured {
    fn changes(&self, _: Kind, _: usize) -> bool {
        true
    }

    fn reads_input(&self) -> bool {
        true
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let Self(Source { pattern, bands, spans }, rate_hz) = self;
        let range = &request.range;
        let in_view = spans.iter().filter(|span| !overlap(span, range).is_empty());
        let wanted: Vec<&Range<usize>> = in_view.filter(|span| request.removes(Kind::Example, span)).collect();
        if wanted.is_empty() {
            return Ok(None);
        }
        let (input, start) = request.input((SETTLING_S * rate_hz) as usize);
        let mut source = vec![0.0; input.len()];
        for ((weights, noise), edges) in bands.iter().zip(EDGES_HZ.windows(2)) {
            let mixed = mix(weights, &input.data);
            let [lower, mut band] = [edges[0], edges[1]].map(|hz| below(hz, &input).of_one(&mixed, &input.segments));
            add_scaled(&mut band, -1.0, &lower);
            let power = smooth_power(&band, (POWER_CYCLES / edges[0]).min(MAX_POWER_S) * rate_hz);
            for ((sum, value), power) in source.iter_mut().zip(band).zip(power) {
                *sum += value * (1.0 - NOISE_MARGIN * noise / power.max(f32::MIN_POSITIVE)).max(0.0);
            }
        }
        let mut gated = vec![0.0; range.len()];
        for span in wanted {
            overlap(span, range)
                .for_each(|t| gated[t - range.start] = source[t - start] * opening(span, t, *rate_hz) as f32);
        }
        let mut removed = request.zeros();
        removed.iter_mut().zip(pattern).for_each(|(row, &weight)| add_scaled(row, weight, &gated));
        Ok(Some(removed))
    }
}
