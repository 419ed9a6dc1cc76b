//! Following the lines through one segment.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Range};

use rayon::prelude::*;
use rustfft::num_complex::Complex32;

use super::frames::{Carrier, FRAME_S, Frames};
use super::lanes::{BLOCK, Lanes, Phasors, WIDTH, into_lanes};
use crate::cleaning::blocks::{Block, within};
use crate::detect::mains::Line;
use crate::linalg::vectorised;
use crate::rows::{blocks, union};

/// The standard deviation of the Gaussian that smooths a line's size and phase. It leaves all that is 2 Hz or more from the line.
const SMOOTHING_S: f64 = 0.25;
/// Where the Gaussian is cut off, in standard deviations.
const SMOOTHING_REACH: f64 = 3.0;
/// A line is followed this far from its place in the block. Further off lies something else.
const MAX_WANDER_HZ: f64 = 0.7;
/// Two smoothings find the frequency and two the size, so a sample depends on its neighbours this far away.
pub const MARGIN_S: f64 = 4.0 * SMOOTHING_REACH * SMOOTHING_S + 3.0 * FRAME_S;

/// For each [`WIDTH`] of the `rows` and each line, its amplitude in each frame.
pub fn amplitudes(
    block: &Block,
    rows: &[usize],
    segment: &Range<usize>,
    frames: Frames,
    lines: &[Line],
) -> Vec<Vec<Vec<Phasors>>> {
    let smoother = Smoother::new(frames, block.rate_hz);
    let mut bundles: Vec<Bundle> =
        rows.par_chunks(WIDTH).map(|rows| Bundle::new(block, rows, segment, &smoother)).collect();
    let mut earlier = None;
    for line in lines.iter().take_while(|_| !block.is_cancelled()) {
        let carrier = Carrier::new(line.hz / block.rate_hz, 0..segment.len());
        let hums: Vec<bool> = rows.iter().map(|&row| line.sizes[row] > 0.0).collect();
        let measure = |(bundle, hums): (&mut Bundle, &[bool])| {
            // A strong line would leak into the weaker ones that follow.
            earlier.iter().for_each(|earlier| bundle.subtract_last(earlier, &frames));
            bundle.measure(&carrier, hums, &smoother)
        };
        let turns: Vec<_> = bundles.par_iter_mut().zip(hums.par_chunks(WIDTH)).map(measure).collect();
        let phases = smoother.shared_phases(&turns);
        bundles.par_iter_mut().for_each(|bundle| bundle.follow_last(&phases, &smoother));
        earlier = Some(carrier);
    }
    bundles.into_iter().map(|bundle| bundle.lines).collect()
}

struct Smoother {
    frames: Frames,
    gaussian: Vec<f32>,
    max_turn: f32,
}

impl Smoother {
    fn new(frames: Frames, rate_hz: f64) -> Self {
        let frame_s = frames.frame_len as f64 / rate_hz;
        let deviation = SMOOTHING_S / frame_s;
        let reach = (SMOOTHING_REACH * deviation) as i32;
        let bell = |lag: i32| (-0.5 * (f64::from(lag) / deviation).powi(2)).exp() as f32;
        Self {
            frames,
            // A step at its ends would let a strong line leak into a weak one.
            gaussian: (-reach..=reach).map(|lag| bell(lag) - bell(reach + 1)).collect(),
            max_turn: (TAU * MAX_WANDER_HZ * frame_s) as f32,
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
        let frames = 0..self.frames.count();
        let turns: Vec<Complex32> = frames.clone().map(|frame| turns.iter().map(|own| own[frame]).sum()).collect();
        let mut angle = 0.0;
        let phase = |frame: usize| {
            angle += f64::from(self.sum_at(&turns, frame).arg().clamp(-self.max_turn, self.max_turn));
            Complex32::cis((angle % TAU) as f32)
        };
        frames.map(phase).collect()
    }
}

/// Up to [`WIDTH`] rows during the segment.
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
    fn new(input: &Block, rows: &[usize], segment: &Range<usize>, smoother: &Smoother) -> Self {
        let frames = smoother.frames;
        let mut curvature = vec![Lanes::default(); segment.len()];
        let mut tile = [[0.0; BLOCK]; WIDTH];
        for range in blocks(1..segment.len().max(2) - 1, BLOCK) {
            for (to, &row) in tile.iter_mut().zip(rows) {
                let values = &input.data.row(row)[segment.start + range.start - 1..][..range.len() + 2];
                for (((to, before), at), after) in to.iter_mut().zip(values).zip(&values[1..]).zip(&values[2..]) {
                    *to = 2.0 * at - before - after;
                }
            }
            into_lanes(&tile, &mut curvature[range]);
        }
        let unknown_in = |&row: &usize| {
            let holes =
                input.holes[row].iter().map(|hole| within(&(hole.start.saturating_sub(1)..hole.end + 1), segment));
            union(holes.chain([0..1, segment.len() - 1..segment.len()]).collect())
        };
        let unknown: Vec<_> = rows.iter().map(unknown_in).collect();
        let mut weights: Vec<Lanes> =
            (0..frames.count()).map(|frame| Lanes([frames.range(frame).len() as f32; WIDTH])).collect();
        for (lane, ranges) in unknown.iter().enumerate() {
            for t in ranges.iter().cloned().flatten() {
                weights[frames.at(t)].0[lane] -= 1.0;
            }
        }
        let share = |frame: usize| Lanes(smoother.sum_at(&weights, frame).0.map(|total| total.max(1.0).recip()));
        let shares = (0..weights.len()).map(share).collect();
        Self { curvature, unknown, weights, shares, lines: Vec::new() }
    }

    fn subtract_last(&mut self, carrier: &Carrier, frames: &Frames) {
        let Some(amplitudes) = self.lines.last() else { return };
        frames.draw(amplitudes, carrier, -carrier.gain, &mut self.curvature);
    }

    /// Starts a line with its amplitudes times the frames' weights. Gives its turn from each frame to the next.
    fn measure(&mut self, carrier: &Carrier, hums: &[bool], smoother: &Smoother) -> Vec<Complex32> {
        for (lane, ranges) in self.unknown.iter().enumerate() {
            ranges.iter().cloned().flatten().for_each(|t| self.curvature[t].0[lane] = 0.0);
        }
        let mut factors = Lanes::default();
        factors.0.iter_mut().zip(hums).for_each(|(factor, &hums)| *factor = f32::from(hums) * 2.0 / carrier.gain);
        let mut sums = vec![Phasors::default(); smoother.frames.count()];
        let mut turns = vec![Complex32::ZERO; sums.len()];
        vectorised(
            #[inline(always)]
            || {
                for (frame, out) in sums.iter_mut().enumerate() {
                    let frame = smoother.frames.range(frame);
                    let mut sum = Phasors::default();
                    for (&values, phase) in self.curvature[frame.clone()].iter().zip(&carrier.phases[frame]) {
                        sum = Phasors { re: sum.re + values * phase.re, im: sum.im - values * phase.im };
                    }
                    *out = sum * factors;
                }
                let mut earlier = Phasors::default();
                for (frame, turn) in turns.iter_mut().enumerate() {
                    let amplitude = smoother.sum_at(&sums, frame) * self.shares[frame];
                    *turn = amplitude.turn_from(earlier);
                    earlier = amplitude;
                }
            },
        );
        self.lines.push(sums);
        turns
    }

    /// Turns what was measured into each channel's slowly changing amplitude.
    fn follow_last(&mut self, phases: &[Complex32], smoother: &Smoother) {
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
                    first[frame] = smoother.sum_at(line, frame) * self.shares[frame];
                    rest[frame] = line[frame] - first[frame] * self.weights[frame];
                }
                // Smoothing what the first pass left follows a change in size more closely.
                for frame in 0..line.len() {
                    let second = smoother.sum_at(&rest, frame) * self.shares[frame];
                    line[frame] = (first[frame] + second).turned(phases[frame]);
                }
            },
        );
    }
}
