//! Mains hum, as lines whose frequency, size and phase wander.
//!
//! Each line is shifted down to 0 Hz. There the frequency that the channels share is followed, and then each
//! channel's own size and phase. A notch was rejected, since it rings beside every spike.

mod lines;

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::{Complex32, Complex64};

use super::section::{Section, within};
use super::series::{add_scaled, dot, mask_of, overlap, strongest};
use super::tiles::{Model, Request};
use super::{Fit, Mark};
use crate::rows::{Rows, blocks};
use lines::Line;

/// A line's size and phase are measured in frames of about this length.
const FRAME_S: f64 = 0.06;
/// The standard deviation of the Gaussian that smooths them. It leaves all that is 2 Hz or more from the line.
const SMOOTHING_S: f64 = 0.25;
/// Where the Gaussian is cut off, in standard deviations.
const SMOOTHING_REACH: f64 = 3.0;
/// A line is followed this far from its place in the section. Further off lies something else.
const MAX_WANDER_HZ: f64 = 0.7;
/// Two smoothings find the frequency and two the size, so a sample depends on its neighbours this far away.
const MARGIN_S: f64 = 4.0 * SMOOTHING_REACH * SMOOTHING_S + 3.0 * FRAME_S;

#[derive(Debug)]
struct Hum {
    lines: Vec<Line>,
    /// The section's rows that have any of them.
    rows: Vec<usize>,
    rate_hz: f64,
}

pub fn fit(section: &Section) -> Fit {
    let lines = match lines::find(section) {
        Ok(lines) if lines.is_empty() => return Fit::default(),
        Ok(lines) => lines,
        Err(reason) => return Fit::standing_back(reason),
    };
    let size = |row: usize| lines.iter().map(|line| line.sizes[row].powi(2)).sum::<f32>().sqrt();
    let sizes: Vec<f32> = (0..section.rows.len()).map(size).collect();
    let mut rows = strongest(&sizes, 0.0);
    rows.retain(|&row| sizes[row] > 0.0);
    let mark = Mark {
        range: 0..section.len(),
        rows: rows.clone(),
        reason: "mains hum",
        size: sizes[rows[0]],
        is_left_in: false,
    };
    rows.sort_unstable();
    Fit { model: Some(Box::new(Hum { lines, rows, rate_hz: section.rate_hz })), marks: vec![mark], ..Fit::default() }
}

impl Model for Hum {
    fn changes(&self, row: usize) -> bool {
        self.rows.contains(&row)
    }

    fn removed(&self, request: &Request) -> Option<Rows<f32>> {
        let (input, start) = request.input(self.rows.iter().copied(), (MARGIN_S * self.rate_hz) as usize);
        let wanted = request.range.start - start..request.range.end - start;
        let mut curvatures: Vec<Curvature> = (0..self.rows.len()).map(|place| Curvature::of(&input, place)).collect();
        let mut removed = request.zeros();
        let mut hum = vec![0.0; input.len()];
        for line in &self.lines {
            let humming: Vec<usize> =
                (0..self.rows.len()).filter(|&place| line.sizes[self.rows[place]] > 0.0).collect();
            let carrier = Carrier::new(line.hz, self.rate_hz, input.len());
            for run in input.runs.iter().filter(|run| !within(run, &wanted).is_empty()) {
                let frames = frames(run, input.range.start, self.rate_hz);
                let measured: Vec<_> =
                    humming.iter().map(|&place| carrier.measure(&curvatures[place], &frames)).collect();
                for (&place, amplitudes) in humming.iter().zip(follow(measured, self.rate_hz)) {
                    carrier.render(&amplitudes, &frames, &mut hum);
                    let targets = &mut removed.row_mut(self.rows[place])[within(run, &wanted)];
                    add_scaled(targets, 1.0, &hum[overlap(run, &wanted)]);
                    // A strong line would leak into the weaker ones that follow.
                    curvatures[place].subtract(carrier.gain, &hum, run.clone());
                }
            }
        }
        Some(removed)
    }
}

fn frame_len(rate_hz: f64) -> usize {
    ((FRAME_S * rate_hz).round() as usize).max(1)
}

/// Cuts a run on the recording's own grid, so that every tile has the same frames.
fn frames(run: &Range<usize>, origin: usize, rate_hz: f64) -> Vec<Range<usize>> {
    let len = frame_len(rate_hz);
    let first_end = ((origin + run.start + 1).next_multiple_of(len) - origin).min(run.end);
    std::iter::once(run.start..first_end).chain(blocks(first_end..run.end, len)).collect()
}

/// A row's second difference. It shifts no phase, and takes out the slow waves that would leak into the line.
struct Curvature {
    values: Vec<f32>,
    /// 1 where it is known, and 0 beside gaps and holes.
    weights: Vec<f32>,
}

impl Curvature {
    fn of(input: &Section, row: usize) -> Self {
        let inner = input.runs.iter().map(|run| run.start + 1..(run.end - 1).max(run.start + 1));
        let mut is_known = mask_of(inner, input.len());
        for hole in &input.holes[row] {
            is_known[hole.start.saturating_sub(1)..(hole.end + 1).min(input.len())].fill(false);
        }
        let weights: Vec<f32> = is_known.into_iter().map(f32::from).collect();
        let mut values = vec![0.0; input.len()];
        for ((value, weight), near) in values.iter_mut().zip(&weights).skip(1).zip(input.data.row(row).windows(3)) {
            *value = weight * (2.0 * near[1] - near[0] - near[2]);
        }
        Self { values, weights }
    }

    fn subtract(&mut self, gain: f32, hum: &[f32], run: Range<usize>) {
        let known = self.weights[run.clone()].iter().zip(&hum[run.clone()]);
        self.values[run].iter_mut().zip(known).for_each(|(value, (weight, hum))| *value -= gain * weight * hum);
    }
}

/// A line's complex amplitude in each frame, times that frame's weight.
struct Measured {
    sums: Vec<Complex32>,
    weights: Vec<f32>,
}

struct Carrier {
    cosines: Vec<f32>,
    sines: Vec<f32>,
    /// What the second difference does to the line.
    gain: f32,
}

impl Carrier {
    fn new(hz: f64, rate_hz: f64, len: usize) -> Self {
        let turn = Complex64::cis(TAU * hz / rate_hz);
        let phases = std::iter::successors(Some(Complex64::ONE), |phase| Some(phase * turn));
        let (cosines, sines) = phases.take(len).map(|phase| (phase.re as f32, phase.im as f32)).unzip();
        Self { cosines, sines, gain: (2.0 - 2.0 * turn.re) as f32 }
    }

    fn measure(&self, curvature: &Curvature, frames: &[Range<usize>]) -> Measured {
        let sum = |frame: &Range<usize>| {
            let values = &curvature.values[frame.clone()];
            let sum =
                Complex32::new(dot(values, &self.cosines[frame.clone()]), -dot(values, &self.sines[frame.clone()]));
            sum * (2.0 / self.gain)
        };
        Measured {
            sums: frames.iter().map(sum).collect(),
            weights: frames.iter().map(|frame| curvature.weights[frame.clone()].iter().sum()).collect(),
        }
    }

    /// Writes the line into `out` during the frames. Amplitudes hold at their middles.
    fn render(&self, amplitudes: &[Complex32], frames: &[Range<usize>], out: &mut [f32]) {
        let last = frames.len() - 1;
        let middle = |frame: usize| (frames[frame].start + frames[frame].end - 1) as f32 / 2.0;
        for frame in 0..=last {
            let next = (frame + 1).min(last);
            let start = if frame == 0 { frames[0].start } else { middle(frame).ceil() as usize };
            let end = if frame == last { frames[last].end } else { middle(next).ceil() as usize };
            let slope = (amplitudes[next] - amplitudes[frame]) / (middle(next) - middle(frame)).max(1.0);
            let mut amplitude = amplitudes[frame] + slope * (start as f32 - middle(frame));
            for ((out, cosine), sine) in
                out[start..end].iter_mut().zip(&self.cosines[start..]).zip(&self.sines[start..])
            {
                *out = amplitude.re * cosine - amplitude.im * sine;
                amplitude += slope;
            }
        }
    }
}

/// Each channel's slowly changing amplitude, frame by frame.
fn follow(mut channels: Vec<Measured>, rate_hz: f64) -> Vec<Vec<Complex32>> {
    let gaussian = Gaussian::new(SMOOTHING_S * rate_hz / frame_len(rate_hz) as f64);
    let totals: Vec<Vec<f32>> = channels.iter().map(|channel| gaussian.sum(&channel.weights)).collect();
    let mean = |sums: &[Complex32], totals: &[f32]| -> Vec<Complex32> {
        gaussian.sum(sums).iter().zip(totals).map(|(sum, total)| sum / total.max(1.0)).collect()
    };
    let mut turns = vec![Complex32::ZERO; totals.first().map_or(0, Vec::len)];
    for (channel, totals) in channels.iter().zip(&totals) {
        let amplitudes = mean(&channel.sums, totals);
        turns.iter_mut().skip(1).zip(amplitudes.windows(2)).for_each(|(turn, pair)| *turn += pair[1] * pair[0].conj());
    }
    let max_turn = (TAU * MAX_WANDER_HZ * frame_len(rate_hz) as f64 / rate_hz) as f32;
    let mut angle = 0.0;
    let mut phases = Vec::with_capacity(turns.len());
    for turn in gaussian.sum(&turns) {
        angle += turn.arg().clamp(-max_turn, max_turn);
        phases.push(Complex32::cis(angle));
    }

    let follow_one = |(channel, totals): (&mut Measured, &Vec<f32>)| {
        channel.sums.iter_mut().zip(&phases).for_each(|(sum, phase)| *sum *= phase.conj());
        let first = mean(&channel.sums, totals);
        // Smoothing what the first pass left follows a change in size more closely.
        for ((sum, weight), amplitude) in channel.sums.iter_mut().zip(&channel.weights).zip(&first) {
            *sum -= amplitude * weight;
        }
        let second = mean(&channel.sums, totals);
        first.iter().zip(second).zip(&phases).map(|((first, second), phase)| (first + second) * phase).collect()
    };
    channels.iter_mut().zip(&totals).map(follow_one).collect()
}

struct Gaussian(Vec<f32>);

impl Gaussian {
    fn new(deviation: f64) -> Self {
        let reach = (SMOOTHING_REACH * deviation) as i32;
        let bell = |lag: i32| (-0.5 * (f64::from(lag) / deviation).powi(2)).exp() as f32;
        // A step at its ends would let a strong line leak into a weak one.
        Self((-reach..=reach).map(|lag| bell(lag) - bell(reach + 1)).collect())
    }

    /// The weighted sum around each value, with zeros beyond the ends.
    fn sum<T>(&self, values: &[T]) -> Vec<T>
    where
        T: Copy + Default + std::ops::AddAssign + std::ops::Mul<f32, Output = T>,
    {
        let reach = self.0.len() / 2;
        let mut sums = vec![T::default(); values.len()];
        for (tap, &weight) in self.0.iter().enumerate() {
            let targets = sums.get_mut(reach.saturating_sub(tap)..).unwrap_or_default();
            let sources = values.get(tap.saturating_sub(reach)..).unwrap_or_default();
            targets.iter_mut().zip(sources).for_each(|(sum, &value)| *sum += value * weight);
        }
        sums
    }
}
