//! Following the lines through one unbroken run, and drawing them.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Range};

use rayon::prelude::*;
use rustfft::num_complex::{Complex32, Complex64};

use super::lanes::{BLOCK, Lanes, Phasors, WIDTH, into_lanes, into_rows};
use crate::artifacts::section::{Section, within};
use crate::artifacts::series::overlap;
use crate::linalg::vectorised;
use crate::rows::{blocks, union};

/// A line's size and phase are measured in frames of about this length.
const FRAME_S: f64 = 0.06;
/// The standard deviation of the Gaussian that smooths them. It leaves all that is 2 Hz or more from the line.
const SMOOTHING_S: f64 = 0.25;
/// Where the Gaussian is cut off, in standard deviations.
const SMOOTHING_REACH: f64 = 3.0;
/// A line is followed this far from its place in the section. Further off lies something else.
const MAX_WANDER_HZ: f64 = 0.7;
/// Two smoothings find the frequency and two the size, so a sample depends on its neighbours this far away.
pub const MARGIN_S: f64 = 4.0 * SMOOTHING_REACH * SMOOTHING_S + 3.0 * FRAME_S;

/// Writes the hum of the `wanted` samples of `run` to `targets`, which start with the first of those. Each line is its
/// frequency, and whether each of the input's rows has it.
pub fn write_hum(
    input: &Section,
    run: &Range<usize>,
    wanted: &Range<usize>,
    lines: &[(f64, Vec<bool>)],
    targets: &mut [&mut [f32]],
) {
    let frames = Frames::new(input.range.start + run.start, run.len(), input.rate_hz);
    let wanted = within(wanted, run);
    let firsts = (0..input.rows.len()).into_par_iter().step_by(WIDTH);
    let mut bundles: Vec<Bundle> = firsts.map(|first| Bundle::new(input, first, run, &frames)).collect();
    let mut carriers = Vec::new();
    for (hz, hums) in lines {
        let carrier = Carrier::new(*hz, input.rate_hz, run.len());
        let measure = |(bundle, hums): (&mut Bundle, &[bool])| {
            // A strong line would leak into the weaker ones that follow.
            carriers.last().into_iter().for_each(|earlier| bundle.subtract_last(earlier, &frames));
            bundle.measure(&carrier, hums, &frames)
        };
        let turns: Vec<_> = bundles.par_iter_mut().zip(hums.par_chunks(WIDTH)).map(measure).collect();
        let phases = frames.shared_phases(&turns);
        bundles.par_iter_mut().for_each(|bundle| bundle.follow_last(&phases, &frames));
        carriers.push(carrier);
    }
    bundles.into_par_iter().zip(targets.par_chunks_mut(WIDTH)).for_each(|(bundle, targets)| {
        let hum = bundle.into_hum(&carriers, &wanted, &frames);
        let mut block = [[0.0; BLOCK]; WIDTH];
        for (index, hum) in hum[wanted.clone()].chunks(BLOCK).enumerate() {
            into_rows(hum, &mut block);
            for (target, row) in targets.iter_mut().zip(&block) {
                target[index * BLOCK..][..hum.len()].copy_from_slice(&row[..hum.len()]);
            }
        }
    });
}

struct Carrier {
    phases: Vec<Complex32>,
    /// What the second difference does to the line.
    gain: f32,
}

impl Carrier {
    fn new(hz: f64, rate_hz: f64, len: usize) -> Self {
        let turn = Complex64::cis(TAU * hz / rate_hz);
        let mut phase = turn.conj();
        let next = |_| {
            phase *= turn;
            Complex32::new(phase.re as f32, phase.im as f32)
        };
        Self { phases: (0..len).map(next).collect(), gain: (2.0 - 2.0 * turn.re) as f32 }
    }
}

struct Frames {
    /// Counted from the start of the run.
    ranges: Vec<Range<usize>>,
    gaussian: Vec<f32>,
    max_turn: f32,
}

impl Frames {
    /// Cuts a run on the recording's own grid, so that every tile has the same frames.
    fn new(origin: usize, run_len: usize, rate_hz: f64) -> Self {
        let len = ((FRAME_S * rate_hz).round() as usize).max(1);
        let first_end = ((origin + 1).next_multiple_of(len) - origin).min(run_len);
        let deviation = SMOOTHING_S * rate_hz / len as f64;
        let reach = (SMOOTHING_REACH * deviation) as i32;
        let bell = |lag: i32| (-0.5 * (f64::from(lag) / deviation).powi(2)).exp() as f32;
        Self {
            ranges: std::iter::once(0..first_end).chain(blocks(first_end..run_len, len)).collect(),
            // A step at its ends would let a strong line leak into a weak one.
            gaussian: (-reach..=reach).map(|lag| bell(lag) - bell(reach + 1)).collect(),
            max_turn: (TAU * MAX_WANDER_HZ * len as f64 / rate_hz) as f32,
        }
    }

    /// The weighted sum around one frame, with zeros beyond the ends.
    #[inline(always)]
    fn sum_at<T: Copy + Default + Add<Output = T> + Mul<f32, Output = T>>(&self, values: &[T], frame: usize) -> T {
        let reach = self.gaussian.len() / 2;
        let weights = &self.gaussian[reach.saturating_sub(frame)..];
        let mut sum = T::default();
        for (&value, &weight) in values[frame.saturating_sub(reach)..].iter().zip(weights) {
            sum = sum + value * weight;
        }
        sum
    }

    /// How far the line has run ahead of its carrier at each frame, from each bundle's turns.
    fn shared_phases(&self, turns: &[Vec<Complex32>]) -> Vec<Complex32> {
        let frames = 0..self.ranges.len();
        let turns: Vec<Complex32> = frames.clone().map(|frame| turns.iter().map(|own| own[frame]).sum()).collect();
        let mut angle = 0.0;
        let phase = |frame: usize| {
            angle += self.sum_at(&turns, frame).arg().clamp(-self.max_turn, self.max_turn);
            Complex32::cis(angle)
        };
        frames.map(phase).collect()
    }

    /// Adds `factor` times the line to `out` within `wanted`. Amplitudes hold at the middles of their frames.
    fn draw(&self, amplitudes: &[Phasors], carrier: &Carrier, factor: f32, wanted: &Range<usize>, out: &mut [Lanes]) {
        let last = self.ranges.len() - 1;
        let middle = |frame: usize| (self.ranges[frame].start + self.ranges[frame].end - 1) as f32 / 2.0;
        let after_middle = |frame: usize| self.ranges[frame].start.midpoint(self.ranges[frame].end);
        vectorised(
            #[inline(always)]
            || {
                for frame in 0..=last {
                    let next = (frame + 1).min(last);
                    let start = if frame == 0 { 0 } else { after_middle(frame) };
                    let end = if frame == last { self.ranges[last].end } else { after_middle(next) };
                    if overlap(&(start..end), wanted).is_empty() {
                        continue;
                    }
                    let distance = (middle(next) - middle(frame)).max(1.0);
                    let slope = (amplitudes[next] - amplitudes[frame]) * (factor / distance);
                    let mut amplitude = amplitudes[frame] * factor + slope * (start as f32 - middle(frame));
                    for (out, phase) in out[start..end].iter_mut().zip(&carrier.phases[start..]) {
                        *out = *out + (amplitude.re * phase.re - amplitude.im * phase.im);
                        amplitude = amplitude + slope;
                    }
                }
            },
        );
    }
}

/// Up to [`WIDTH`] rows during the run.
struct Bundle {
    /// The second difference. It shifts no phase, and takes out the slow waves that would leak into a line.
    curvature: Vec<Lanes>,
    /// For each lane, where that is not known, and kept at zero: at the ends and beside holes.
    unknown: Vec<Vec<Range<usize>>>,
    /// The known samples in each frame, and one over their smoothed sum.
    weights: Vec<Lanes>,
    shares: Vec<Lanes>,
    /// For each line so far, its amplitude in each frame.
    lines: Vec<Vec<Phasors>>,
}

impl Bundle {
    fn new(input: &Section, first: usize, run: &Range<usize>, frames: &Frames) -> Self {
        let rows = first..input.rows.len().min(first + WIDTH);
        let mut curvature = vec![Lanes::default(); run.len()];
        let mut block = [[0.0; BLOCK]; WIDTH];
        for range in blocks(1..run.len().max(2) - 1, BLOCK) {
            for (to, row) in block.iter_mut().zip(rows.clone()) {
                let values = &input.data.row(row)[run.start + range.start - 1..][..range.len() + 2];
                for (((to, before), at), after) in to.iter_mut().zip(values).zip(&values[1..]).zip(&values[2..]) {
                    *to = 2.0 * at - before - after;
                }
            }
            into_lanes(&block, &mut curvature[range]);
        }
        let unknown_in = |row: usize| {
            let holes = input.holes[row].iter().map(|hole| within(&(hole.start.saturating_sub(1)..hole.end + 1), run));
            union(holes.chain([0..1, run.len() - 1..run.len()]).collect())
        };
        let unknown: Vec<_> = rows.map(unknown_in).collect();
        let mut weights: Vec<Lanes> = frames.ranges.iter().map(|frame| Lanes([frame.len() as f32; WIDTH])).collect();
        for (lane, ranges) in unknown.iter().enumerate() {
            for t in ranges.iter().cloned().flatten() {
                weights[frames.ranges.partition_point(|frame| frame.end <= t)].0[lane] -= 1.0;
            }
        }
        let share = |frame: usize| Lanes(frames.sum_at(&weights, frame).0.map(|total| total.max(1.0).recip()));
        let shares = (0..weights.len()).map(share).collect();
        Self { curvature, unknown, weights, shares, lines: Vec::new() }
    }

    fn subtract_last(&mut self, carrier: &Carrier, frames: &Frames) {
        let Some(amplitudes) = self.lines.last() else { return };
        frames.draw(amplitudes, carrier, -carrier.gain, &(0..self.curvature.len()), &mut self.curvature);
    }

    /// Starts a line with its amplitudes times the frames' weights. Gives its turn from each frame to the next.
    fn measure(&mut self, carrier: &Carrier, hums: &[bool], frames: &Frames) -> Vec<Complex32> {
        for (lane, ranges) in self.unknown.iter().enumerate() {
            ranges.iter().cloned().flatten().for_each(|t| self.curvature[t].0[lane] = 0.0);
        }
        let mut factors = Lanes::default();
        factors.0.iter_mut().zip(hums).for_each(|(factor, &hums)| *factor = f32::from(hums) * 2.0 / carrier.gain);
        let mut sums = vec![Phasors::default(); frames.ranges.len()];
        let mut turns = vec![Complex32::ZERO; sums.len()];
        vectorised(
            #[inline(always)]
            || {
                for (out, frame) in sums.iter_mut().zip(&frames.ranges) {
                    let mut sum = Phasors::default();
                    for (&values, phase) in self.curvature[frame.clone()].iter().zip(&carrier.phases[frame.clone()]) {
                        sum = Phasors { re: sum.re + values * phase.re, im: sum.im - values * phase.im };
                    }
                    *out = sum * factors;
                }
                let mut earlier = Phasors::default();
                for (frame, turn) in turns.iter_mut().enumerate() {
                    let amplitude = frames.sum_at(&sums, frame) * self.shares[frame];
                    *turn = amplitude.turn_from(earlier);
                    earlier = amplitude;
                }
            },
        );
        self.lines.push(sums);
        turns
    }

    /// Turns what was measured into each channel's slowly changing amplitude.
    fn follow_last(&mut self, phases: &[Complex32], frames: &Frames) {
        let Some(line) = self.lines.last_mut() else { return };
        let mut rest = line.clone();
        let mut first = line.clone();
        vectorised(
            #[inline(always)]
            || {
                for (sum, phase) in line.iter_mut().zip(phases) {
                    *sum = sum.turned(phase.conj());
                }
                for frame in 0..line.len() {
                    first[frame] = frames.sum_at(line, frame) * self.shares[frame];
                    rest[frame] = line[frame] - first[frame] * self.weights[frame];
                }
                // Smoothing what the first pass left follows a change in size more closely.
                for frame in 0..line.len() {
                    let second = frames.sum_at(&rest, frame) * self.shares[frame];
                    line[frame] = (first[frame] + second).turned(phases[frame]);
                }
            },
        );
    }

    /// All the lines together, which is right only within `wanted`.
    fn into_hum(self, carriers: &[Carrier], wanted: &Range<usize>, frames: &Frames) -> Vec<Lanes> {
        let mut hum = self.curvature;
        hum[wanted.clone()].fill(Lanes::default());
        self.lines.iter().zip(carriers).for_each(|(line, carrier)| frames.draw(line, carrier, 1.0, wanted, &mut hum));
        hum
    }
}
