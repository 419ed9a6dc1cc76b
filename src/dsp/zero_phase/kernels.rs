//! The filter's inner loops.
//!
//! Sections are in direct form I, with all their gains moved to the front. A sample then takes three fused products
//! and a sum in each, and waits for only one of them from the sample before.

use pulp::{Arch, Simd, WithSimd};

use super::{History, LANES, Lanes};
use crate::dsp::Cascade;
use crate::linalg::Real;

/// `y[t] = x[t] + middle·x[t−1] + x[t−2] + feedback₀·y[t−1] + feedback₁·y[t−2]`.
#[derive(Debug, Clone, Copy)]
struct Section {
    middle: f64,
    feedback: [f64; 2],
}

#[derive(Debug, Clone)]
pub struct Kernel {
    gain: f64,
    sections: Vec<Section>,
}

impl Kernel {
    pub fn new(cascade: &Cascade) -> Self {
        debug_assert!(cascade.sections.iter().all(|section| section.b[0] == section.b[2]));
        let sections = cascade.sections.iter();
        Self {
            gain: sections.clone().map(|section| section.b[0]).product(),
            sections: sections
                .map(|own| Section { middle: own.b[1] / own.b[0], feedback: own.a.map(|a| -a) })
                .collect(),
        }
    }

    /// The histories of the input and of each section, if the input had always risen by `slope` in each sample and
    /// were to reach `level` with the next. Starting from them, an offset or a drift causes no transient.
    pub fn steady(&self, level: Lanes, slope: Lanes) -> Vec<History> {
        let mut level = level.map(|x| x * self.gain);
        let mut slope = slope.map(|x| x * self.gain);
        let history = |level: Lanes, slope: Lanes| {
            History([1.0, 2.0].map(|steps| std::array::from_fn(|lane| level[lane] - steps * slope[lane])))
        };
        let mut histories = vec![history(level, slope)];
        for &Section { middle, feedback: [near, far] } in &self.sections {
            let gain = (2.0 + middle) / (1.0 - near - far);
            // Each section delays a ramp, which gives the next one an offset.
            let delay = (2.0 + middle + (near + 2.0 * far) * gain) / (1.0 - near - far);
            level = std::array::from_fn(|lane| gain * level[lane] - delay * slope[lane]);
            slope = slope.map(|x| x * gain);
            histories.push(history(level, slope));
        }
        histories
    }

    /// The values do not depend on how a signal is cut into calls.
    pub fn run<const BACKWARDS: bool>(&self, histories: &mut [History], samples: &mut [Lanes]) {
        Arch::new().dispatch(Run::<BACKWARDS> { kernel: self, histories, samples });
    }
}

struct Run<'a, const BACKWARDS: bool> {
    kernel: &'a Kernel,
    histories: &'a mut [History],
    samples: &'a mut [Lanes],
}

impl<const BACKWARDS: bool> WithSimd for Run<'_, BACKWARDS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { kernel, histories, samples } = self;
        // As many sections at a time as keep the processor busy, if their histories fit into its registers.
        let most = if size_of::<S::f64s>() >= size_of::<Lanes>() / 2 { 3 } else { 2 };
        let mut input = histories[0];
        let mut done = 0;
        while done < kernel.sections.len() {
            let sections = &kernel.sections[done..];
            let count = if sections.len() == most + 1 { 2 } else { sections.len().min(most) };
            let histories = &mut histories[done..=done + count];
            // The next group starts from the history that this one is about to replace.
            let input = std::mem::replace(&mut input, histories[count]);
            let group = Group::<BACKWARDS> { sections, input, histories, samples };
            match (count, done) {
                (1, 0) => group.run::<S, 1, true>(simd, kernel.gain),
                (2, 0) => group.run::<S, 2, true>(simd, kernel.gain),
                (_, 0) => group.run::<S, 3, true>(simd, kernel.gain),
                (1, _) => group.run::<S, 1, false>(simd, 1.0),
                (2, _) => group.run::<S, 2, false>(simd, 1.0),
                (_, _) => group.run::<S, 3, false>(simd, 1.0),
            }
            done += count;
        }
    }
}

struct Group<'a, const BACKWARDS: bool> {
    sections: &'a [Section],
    input: History,
    /// Of the input, which is only written, and of each section.
    histories: &'a mut [History],
    samples: &'a mut [Lanes],
}

impl<const BACKWARDS: bool> Group<'_, BACKWARDS> {
    /// Where a vector holds half the lanes, the histories of several sections fit into the registers only half by half.
    #[inline(always)]
    fn run<S: Simd, const COUNT: usize, const IS_SCALED: bool>(mut self, simd: S, gain: f64) {
        const HALF: usize = LANES / 2;
        if COUNT > 1 && size_of::<S::f64s>() == size_of::<[f64; HALF]>() {
            self.run_lanes::<S, COUNT, IS_SCALED, HALF>(simd, gain, 0);
            self.run_lanes::<S, COUNT, IS_SCALED, HALF>(simd, gain, 1);
        } else {
            self.run_lanes::<S, COUNT, IS_SCALED, LANES>(simd, gain, 0);
        }
    }

    /// For one `part` of `WIDTH` lanes.
    #[inline(always)]
    fn run_lanes<S: Simd, const COUNT: usize, const IS_SCALED: bool, const WIDTH: usize>(
        &mut self,
        simd: S,
        gain: f64,
        part: usize,
    ) {
        let Self { sections, input, histories, samples } = self;
        let own = |history: &History| history.0.map(|lanes| lanes.as_chunks::<WIDTH>().0[part]);
        let sections: [Section; COUNT] = std::array::from_fn(|index| sections[index]);
        let mut input = own(input);
        let mut outputs: [_; COUNT] = std::array::from_fn(|index| own(&histories[index + 1]));
        for step in 0..samples.len() {
            let place = if BACKWARDS { samples.len() - 1 - step } else { step };
            let stored = &mut samples[place].as_chunks_mut::<WIDTH>().0[part];
            let mut sample = *stored;
            if IS_SCALED {
                for value in f64::vectors_mut::<S>(&mut sample) {
                    *value = simd.mul_f64s(simd.splat_f64s(gain), *value);
                }
            }
            let mut before = push(&mut input, sample);
            for (section, output) in sections.iter().zip(&mut outputs) {
                section.advance(simd, &before, output, &mut sample);
                before = push(output, sample);
            }
            *stored = sample;
        }
        for (history, new) in histories.iter_mut().zip([input].into_iter().chain(outputs)) {
            history.0.iter_mut().zip(new).for_each(|(lanes, new)| lanes.as_chunks_mut().0[part] = new);
        }
    }
}

/// Some lanes of a [`History`].
type Latest<const WIDTH: usize> = [[f64; WIDTH]; 2];

impl Section {
    #[inline(always)]
    fn advance<S: Simd, const WIDTH: usize>(
        &self,
        simd: S,
        input: &Latest<WIDTH>,
        output: &Latest<WIDTH>,
        sample: &mut [f64; WIDTH],
    ) {
        let (x1, x2) = (f64::vectors::<S>(&input[0]), f64::vectors::<S>(&input[1]));
        let (y1, y2) = (f64::vectors::<S>(&output[0]), f64::vectors::<S>(&output[1]));
        for (k, value) in f64::vectors_mut::<S>(sample).iter_mut().enumerate() {
            let sum = simd.add_f64s(*value, simd.mul_add_e_f64s(simd.splat_f64s(self.middle), x1[k], x2[k]));
            let sum = simd.mul_add_e_f64s(simd.splat_f64s(self.feedback[1]), y2[k], sum);
            *value = simd.mul_add_e_f64s(simd.splat_f64s(self.feedback[0]), y1[k], sum);
        }
    }
}

/// Gives them as they were.
#[inline(always)]
fn push<const WIDTH: usize>(latest: &mut Latest<WIDTH>, sample: [f64; WIDTH]) -> Latest<WIDTH> {
    std::mem::replace(latest, [sample, latest[0]])
}
