//! The eyes' signal in each band, kept only around the events and only as far as it stands above the background.

use std::io;
use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::events::Events;
use super::signals::Signals;
use crate::cleaning::blocks::block::within;
use crate::cleaning::blocks::shelf::{Shelf, Shelved};
use crate::dsp::series::{Band, covariance, dot, loaded, mix, overlap, smooth_power, spans_of, times};
use crate::rows::Rows;
use crate::stats::quantiles::spread_where;

/// A filter that was learned in one band is wrong in another, so each has its own. Drift is never touched.
const EDGES_HZ: [f64; 7] = [0.15, 1.0, 2.5, 5.0, 9.0, 15.0, 25.0];
/// The bands from here up are removed only at the peaks, and not in the slow recovery after them.
const FAST_HZ: f64 = 5.0;
/// Of the covariance's diagonal, for each channel.
const LOADING_PER_CHANNEL: f64 = 0.005;
/// The signal counts as far as its power exceeds this many times the background's.
const NOISE_MARGIN: f32 = 1.1;
/// Power is averaged over this many cycles of a band's middle frequency.
const POWER_CYCLES: f64 = 0.4;
/// A band gets a field of its own only where the eyes have this many times the background's power.
const OWN_FIELD_RISE: f32 = 6.0;

const BANDS: usize = EDGES_HZ.len() - 1;

pub struct Sources {
    /// One column for each band, and one row for each of the signals.
    patterns: DMatrix<f64>,
    /// One row for each band, which is zero outside the spans.
    sources: Rows<f32>,
    spans: Vec<Range<usize>>,
    scalp_count: usize,
}

/// [`Sources`] on the scalp, with only their spans, and those on the shelf.
#[derive(Debug)]
pub struct Kept {
    patterns: DMatrix<f32>,
    spans: Box<[Range<usize>]>,
    /// Span after span, and within each, band after band.
    values: Shelved<f32>,
}

/// The weights that pass `pattern` unchanged, and least of what happens in the background.
pub fn passing(rows: &Rows<f32>, pattern: &[f32], is_background: &[bool]) -> Vec<f32> {
    let background = loaded(covariance(rows, &spans_of(is_background)), LOADING_PER_CHANNEL * rows.count() as f64);
    let pattern = DVector::from_iterator(pattern.len(), pattern.iter().map(|&weight| f64::from(weight)));
    let weights = background.cholesky().map_or_else(|| pattern.clone(), |factor| factor.solve(&pattern));
    let gain = weights.dot(&pattern).max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| (weight / gain) as f32).collect()
}

impl Sources {
    pub fn learn(signals: &Signals, events: &Events) -> Self {
        let is_open: Vec<bool> = events.slow_gate.iter().map(|&open| open > 0.0).collect();
        let mut patterns = DMatrix::zeros(signals.data.count(), BANDS);
        let mut sources = Rows::zeros(BANDS, signals.len());
        // Differences of low-passes add up to the whole exactly.
        let below = |hz: f64| Band::gentle(0.0..hz, signals.rate_hz);
        let mut band = below(EDGES_HZ[0]).of(&signals.data, &signals.segments);
        let mut upper = Rows::zeros(band.count(), band.len());
        for (index, edges) in EDGES_HZ.windows(2).enumerate() {
            below(edges[1]).write(&signals.data, &signals.segments, &mut upper, || false);
            for (values, upper) in band.iter_mut().zip(upper.iter()) {
                values.iter_mut().zip(upper).for_each(|(value, upper)| *value = upper - *value);
            }
            let (pattern, signal) = in_band(&band, edges[0]..edges[1], signals.rate_hz, events);
            patterns.column_mut(index).iter_mut().zip(pattern).for_each(|(to, weight)| *to = weight.into());
            sources.row_mut(index).copy_from_slice(&signal);
            std::mem::swap(&mut band, &mut upper);
        }
        Self { patterns, sources, spans: spans_of(&is_open), scalp_count: signals.scalp_count }
    }

    /// The eyes in each of the signals.
    pub fn in_signals(&self) -> Rows<f32> {
        times(&self.patterns, &self.sources)
    }

    pub fn kept_on(self, shelf: &Shelf) -> Kept {
        let pieces = self.spans.iter().flat_map(|span| self.sources.iter().map(|signal| &signal[span.clone()]));
        Kept {
            values: shelf.put(pieces.collect::<Vec<_>>().concat()),
            patterns: self.patterns.rows(0, self.scalp_count).map(|weight| weight as f32),
            spans: self.spans.into(),
        }
    }
}

/// The eyes of all `kinds` on the scalp over `range`, which has `step` samples for each of theirs.
pub fn drawn(kinds: &[Kept], range: &Range<usize>, step: usize) -> io::Result<Option<Rows<f32>>> {
    let mut sources = None;
    for (index, kind) in kinds.iter().enumerate() {
        let mut stored = 0..0;
        for span in &kind.spans {
            stored = stored.end..stored.end + BANDS * span.len();
            let own = span.start * step..span.end * step;
            if overlap(&own, range).is_empty() {
                continue;
            }
            let sources = sources.get_or_insert_with(|| Rows::zeros(kinds.len() * BANDS, range.len()));
            for (band, values) in kind.values.get(stored.clone())?.chunks(span.len()).enumerate() {
                let targets = &mut sources.row_mut(index * BANDS + band)[within(&own, range)];
                interpolate(values, within(range, &own).start, step, targets);
            }
        }
    }
    let weight = |row: usize, column: usize| f64::from(kinds[column / BANDS].patterns[(row, column % BANDS)]);
    Ok(sources.map(|sources| times(&DMatrix::from_fn(kinds[0].patterns.nrows(), sources.count(), weight), &sources)))
}

/// The eyes' field and signal in one band.
fn in_band(band: &Rows<f32>, band_hz: Range<f64>, rate_hz: f64, events: &Events) -> (Vec<f32>, Vec<f32>) {
    let mut signal = mix(&passing(band, &events.pattern, &events.is_background), band);
    let noise = spread_where(&signal, |t| events.is_background[t]).powi(2) + 1e-12;
    let power = smooth_power(&signal, POWER_CYCLES * rate_hz / (band_hz.start * band_hz.end).sqrt());
    let gate = if band_hz.start < FAST_HZ { &events.slow_gate } else { &events.fast_gate };
    for ((value, power), open) in signal.iter_mut().zip(power).zip(gate) {
        *value *= open * (1.0 - NOISE_MARGIN * noise / power.max(noise)).max(0.0);
    }
    let at_examples: Vec<f32> =
        signal.iter().zip(&events.is_example).map(|(value, &example)| value * f32::from(example)).collect();
    let trust = OWN_FIELD_RISE * noise * events.is_example.iter().filter(|example| **example).count() as f32;
    let energy = dot(&at_examples, &at_examples) + trust;
    let own = |(row, shared): (&[f32], &f32)| (dot(row, &at_examples) + trust * shared) / energy;
    (band.iter().zip(&events.pattern).map(own).collect(), signal)
}

/// A cubic (Catmull-Rom) through `values`, which are zero beyond their ends, at `first / step` and onwards.
fn interpolate(values: &[f32], first: usize, step: usize, out: &mut [f32]) {
    let shares: Vec<f32> = (0..step).map(|phase| phase as f32 / step as f32).collect();
    let padded = [&[0.0], values, &[0.0; 2]].concat();
    let mut skipped = first % step;
    let mut out = out.iter_mut();
    for near in padded[first / step..].windows(4).take((skipped + out.len()).div_ceil(step)) {
        let [before, from, to, after] = [near[0], near[1], near[2], near[3]];
        let cubic = 3.0 * (from - to) + after - before;
        let square = 2.0 * before - 5.0 * from + 4.0 * to - after;
        for (share, out) in shares[skipped..].iter().zip(&mut out) {
            *out = from + 0.5 * share * (to - before + share * (square + share * cubic));
        }
        skipped = 0;
    }
}
