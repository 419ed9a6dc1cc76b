//! The eyes' signal in each band, kept only around the events and only as far as it stands above the background.

use std::io;
use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::signals::Signals;
use crate::cleaning::Kind;
use crate::cleaning::blocks::{Prepared, Request, Shelf, Shelved, within};
use crate::cleaning::spatial::{inverse_background, passing};
use crate::dsp::series::{Band, add_scaled, dot, mask_of, mix, overlap, ramp, smooth, smooth_power, times};
use crate::rows::{Rows, total};
use crate::stats::quantiles::spread_where;

/// A filter that was learned in one band is wrong in another, so each has its own. Drift is never touched.
const EDGES_HZ: [f64; 7] = [0.15, 1.0, 2.5, 5.0, 9.0, 15.0, 25.0];
/// The bands from here up are removed only at the peaks, and not in the slow recovery after them.
const FAST_HZ: f64 = 5.0;
/// The signal counts as far as its power exceeds this many times the background's.
const NOISE_MARGIN: f32 = 1.1;
/// Power is averaged over this many cycles of a band's middle frequency.
const POWER_CYCLES: f64 = 0.4;
/// A band gets a field of its own only where the eyes have this many times the background's power.
const OWN_FIELD_POWER_RATIO: f32 = 6.0;
/// A gate opens and closes, and one wave hands over to the next, within this time.
const FADE_S: f64 = 0.1;
/// A wave has not begun this long before its peak, and has surely begun the second time before it.
const ONSET_S: [f64; 2] = [0.5, 0.1];

const BANDS: usize = EDGES_HZ.len() - 1;

/// Sources that are measured together. Samples are those of [`Signals`].
#[derive(Serialize, Deserialize)]
pub struct Layer {
    pub sources: Vec<Source>,
    /// In order of time.
    pub peaks: Vec<Peak>,
    /// Where the background is measured, where the slow bands are removed, and where the fast ones.
    pub background: Vec<Range<usize>>,
    pub slow: Vec<Range<usize>>,
    pub fast: Vec<Range<usize>>,
}

#[derive(Serialize, Deserialize)]
pub struct Source {
    /// What each row shows of it.
    pub pattern: Vec<f32>,
    /// Where each band measures its own field.
    pub examples: Vec<Range<usize>>,
}

#[derive(Serialize, Deserialize)]
pub struct Peak {
    pub kind: Kind,
    pub at: usize,
    /// Where it is listed.
    pub span: Range<usize>,
    pub source: usize,
}

/// One source's field in each band, as columns, and its signal in each, as rows.
struct Estimate {
    patterns: DMatrix<f64>,
    signals: Rows<f32>,
}

/// Each wave on its own, so that it can be subtracted or kept whole.
#[derive(Debug, Default)]
pub struct Pieces {
    /// For each source, its field on the scalp in each band.
    patterns: Vec<DMatrix<f32>>,
    pieces: Vec<Piece>,
    /// The block's samples for each sample of a piece.
    step: usize,
}

#[derive(Debug)]
struct Piece {
    kind: Kind,
    /// In the block's samples.
    listed: Range<usize>,
    source: usize,
    span: Range<usize>,
    /// Band after band.
    values: Shelved<f32>,
}

/// From 0 to 1.
fn gate(open: &[Range<usize>], signals: &Signals) -> Vec<f32> {
    let is_open: Vec<f32> = mask_of(open.iter().cloned(), signals.len()).into_iter().map(f32::from).collect();
    smooth(&is_open, FADE_S * signals.rate_hz).into_iter().map(|open| if open < 1e-4 { 0.0 } else { open }).collect()
}

impl Layer {
    /// One for each source.
    fn estimates(&self, signals: &Signals, [slow_gate, fast_gate]: [&[f32]; 2]) -> Vec<Estimate> {
        let (count, len) = (signals.data.count(), signals.len());
        let new = |_| Estimate { patterns: DMatrix::zeros(count, BANDS), signals: Rows::zeros(BANDS, len) };
        let mut estimates: Vec<Estimate> = self.sources.iter().map(new).collect();
        let is_background = mask_of(self.background.iter().cloned(), len);
        // Differences of low-passes add up to the whole exactly.
        let below = |hz: f64| Band::gentle(0.0..hz, signals.rate_hz);
        let mut band = below(EDGES_HZ[0]).of(&signals.data, &signals.segments);
        let mut upper = Rows::zeros(count, len);
        for (index, edges) in EDGES_HZ.windows(2).enumerate() {
            below(edges[1]).write(&signals.data.slices(), &signals.segments, 1, &mut upper);
            for (values, upper) in band.iter_mut().zip(upper.iter()) {
                values.iter_mut().zip(upper).for_each(|(value, upper)| *value = upper - *value);
            }
            let background = inverse_background(&band, &self.background);
            let gate = if edges[0] < FAST_HZ { slow_gate } else { fast_gate };
            for (source, estimate) in self.sources.iter().zip(&mut estimates) {
                let mut signal = mix(&passing(&source.pattern, &background), &band);
                let noise = spread_where(&signal, |t| is_background[t]).powi(2) + 1e-12;
                let power = smooth_power(&signal, POWER_CYCLES * signals.rate_hz / (edges[0] * edges[1]).sqrt());
                for ((value, power), open) in signal.iter_mut().zip(power).zip(gate) {
                    *value *= open * (1.0 - NOISE_MARGIN * noise / power.max(noise)).max(0.0);
                }
                estimate.patterns.set_column(index, &source.field_in(&band, &signal, noise));
                estimate.signals.row_mut(index).copy_from_slice(&signal);
            }
            std::mem::swap(&mut band, &mut upper);
        }
        estimates
    }

    /// Where each wave hands over to the next: where the gate is closed, or else where least is removed.
    fn borders(&self, estimates: &[Estimate], gate: &[f32], signals: &Signals) -> Vec<usize> {
        let border = |pair: &[Peak]| {
            let [last, next] = [&pair[0], &pair[1]];
            let [earliest, latest] = ONSET_S.map(|seconds| next.at.saturating_sub(signals.samples(seconds)));
            let closed = (last.at..next.at).filter(|&t| gate[t] == 0.0).min_by_key(|t| t.abs_diff(earliest));
            let size = |t: usize| estimates[last.source].signals.iter().map(|band| band[t]).sum::<f32>().abs();
            let between = last.span.end..if last.kind == next.kind { latest } else { next.span.start };
            let least = between.min_by(|&a, &b| size(a).total_cmp(&size(b)));
            closed.or(least).unwrap_or(last.at.midpoint(next.at))
        };
        self.peaks.windows(2).map(border).collect()
    }
}

impl Source {
    /// Its own pattern, moved towards what the examples show as far as they stand above the `noise`.
    fn field_in(&self, band: &Rows<f32>, signal: &[f32], noise: f32) -> DVector<f64> {
        let shared = |row: &[f32]| -> f32 {
            self.examples.iter().map(|span| dot(&row[span.clone()], &signal[span.clone()])).sum()
        };
        let trust = OWN_FIELD_POWER_RATIO * noise * total(&self.examples) as f32;
        let energy = shared(signal) + trust;
        let own = |(row, usual): (&[f32], &f32)| f64::from((shared(row) + trust * usual) / energy);
        DVector::from_iterator(band.count(), band.iter().zip(&self.pattern).map(own))
    }
}

impl Pieces {
    /// Measures a layer's waves, and subtracts them from the `signals`. Gives what it has subtracted.
    pub fn take_out(&mut self, layer: &Layer, signals: &mut Signals, shelf: &Shelf) -> Rows<f32> {
        let [slow_gate, fast_gate] = [&layer.slow, &layer.fast].map(|open| gate(open, signals));
        let estimates = layer.estimates(signals, [&slow_gate, &fast_gate]);
        let borders = [&[0], &layer.borders(&estimates, &slow_gate, signals)[..], &[signals.len()]].concat();
        let fade = signals.samples(FADE_S / 2.0);
        // The share of what lies after a border, which is sharp if the gate is closed there.
        let reach =
            |border: usize| if slow_gate.get(border).is_some_and(|&open| border > 0 && open > 0.0) { fade } else { 0 };
        let after = |border: usize, t: usize| match reach(border) {
            0 => f32::from(t >= border),
            fade => ramp((t as f32 + 0.5 - border as f32) / (2 * fade) as f32 + 0.5),
        };
        let mut removed = Rows::zeros(signals.data.count(), signals.len());
        for (peak, pair) in layer.peaks.iter().zip(borders.windows(2)) {
            let (from, to) = (pair[0], pair[1]);
            let mut open =
                (from.saturating_sub(reach(from))..signals.len().min(to + reach(to))).filter(|&t| slow_gate[t] > 0.0);
            let Some(start) = open.next() else { continue };
            let span = start..open.next_back().unwrap_or(start) + 1;
            let Estimate { patterns, signals: bands } = &estimates[peak.source];
            let shares = Vec::from_iter(span.clone().map(|t| after(from, t) - after(to, t)));
            let mut piece = Rows::zeros(BANDS, span.len());
            for (own, band) in piece.iter_mut().zip(bands.iter()) {
                own.iter_mut().zip(&band[start..]).zip(&shares).for_each(|((own, value), share)| *own = value * share);
            }
            for (sums, values) in removed.iter_mut().zip(times(patterns, &piece).iter()) {
                add_scaled(&mut sums[span.clone()], 1.0, values);
            }
            self.pieces.push(Piece {
                kind: peak.kind,
                listed: signals.in_block(&peak.span),
                source: self.patterns.len() + peak.source,
                span,
                values: shelf.put(piece.slices().concat()),
            });
        }
        let on_scalp = |estimate: Estimate| estimate.patterns.rows(0, signals.scalp_count).map(|weight| weight as f32);
        self.patterns.extend(estimates.into_iter().map(on_scalp));
        self.step = signals.step;
        signals.data.iter_mut().zip(removed.iter()).for_each(|(row, removed)| add_scaled(row, -1.0, removed));
        removed
    }
}

impl Prepared for Pieces {
    fn changes(&self, kind: Kind, _: usize) -> bool {
        self.pieces.iter().any(|piece| piece.kind == kind)
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let in_block = |piece: &Piece| piece.span.start * self.step..piece.span.end * self.step;
        let in_view = self.pieces.iter().filter(|piece| !overlap(&in_block(piece), &request.range).is_empty());
        let chosen: Vec<&Piece> = in_view.filter(|piece| request.removes(piece.kind, &piece.listed)).collect();
        let mut sources: Vec<usize> = chosen.iter().map(|piece| piece.source).collect();
        sources.sort_unstable();
        sources.dedup();
        if sources.is_empty() {
            return Ok(None);
        }
        let mut signals = Rows::zeros(sources.len() * BANDS, request.range.len());
        for piece in chosen {
            let (span, first_row) = (in_block(piece), sources.partition_point(|&source| source < piece.source) * BANDS);
            for (band, values) in piece.values.get(0..BANDS * piece.span.len())?.chunks(piece.span.len()).enumerate() {
                let sums = &mut signals.row_mut(first_row + band)[within(&span, &request.range)];
                add_interpolated(values, within(&request.range, &span).start, self.step, sums);
            }
        }
        let weight =
            |row: usize, column: usize| f64::from(self.patterns[sources[column / BANDS]][(row, column % BANDS)]);
        Ok(Some(times(&DMatrix::from_fn(self.patterns[0].nrows(), signals.count(), weight), &signals)))
    }
}

/// A cubic (Catmull-Rom) through `values`, which are zero beyond their ends, at `first / step` and onwards.
fn add_interpolated(values: &[f32], first: usize, step: usize, out: &mut [f32]) {
    let shares: Vec<f32> = (0..step).map(|phase| phase as f32 / step as f32).collect();
    let padded = [&[0.0], values, &[0.0; 2]].concat();
    let mut skipped = first % step;
    let mut out = out.iter_mut();
    for near in padded[first / step..].windows(4).take((skipped + out.len()).div_ceil(step)) {
        let [before, from, to, after] = [near[0], near[1], near[2], near[3]];
        let cubic = 3.0 * (from - to) + after - before;
        let square = 2.0 * before - 5.0 * from + 4.0 * to - after;
        for (share, out) in shares[skipped..].iter().zip(&mut out) {
            *out += from + 0.5 * share * (to - before + share * (square + share * cubic));
        }
        skipped = 0;
    }
}
