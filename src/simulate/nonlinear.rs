//! The simulations of Li and Feng (2005): three nonlinear mixtures of a sine and a sawtooth, and a slow cortical
//! potential (SCP) in EEG. The paper gives the formulas; the periods, matrices and sizes are chosen here.

use std::f64::consts::TAU;

use nalgebra::{Matrix2, Vector2};

use super::random::Random;
use super::{Demo, Parts};
use crate::Annotation;
use crate::recording::Channel;

const MIXTURE_RATE_HZ: u32 = 250;
/// The golden ratio. Near a simple fraction the two waves would keep step, and so not be independent.
const PERIOD_RATIO: f64 = 1.618;
/// How far the mixture is driven into tanh.
const DRIVE: f64 = 1.5;
const MIXTURE_NOISE: f64 = 0.03;

const EEG_RATE_HZ: u32 = 256;
const EEG_UV: f64 = 8.0;
const SCP_UV: f64 = 12.0;
/// The SCP's size under the square, at which 0.5 SCP² is as high as the plain SCP.
const SQUARED_SCP: f64 = 4.9;
const FIRST_CUE_S: f64 = 0.5;
const TRIAL_S: u32 = 2;

pub fn parts(demo: Demo, seconds: u32, random: &mut Random) -> Parts {
    if demo == Demo::Evoked { trials(seconds, random) } else { mixture(demo, seconds, random) }
}

pub fn seconds(demo: Demo) -> u32 {
    // 150 trials and 500 samples, as in the paper.
    if demo == Demo::Evoked { 150 * TRIAL_S } else { 2 }
}

fn mixture(demo: Demo, seconds: u32, random: &mut Random) -> Parts {
    let sine_period = random.between(35.0, 50.0);
    let phase = random.between(0.0, 1.0);
    let saw_period = sine_period / PERIOD_RATIO;
    let [inner, outer] = [(); 2].map(|()| Matrix2::new(1.0, random.between(0.4, 0.7), random.between(0.4, 0.7), 1.0));
    let source = |t: f64| Vector2::new((TAU * t / sine_period).sin(), 2.0 * (t / saw_period + phase).fract() - 1.0);
    let sources: Vec<_> = (0..seconds * MIXTURE_RATE_HZ).map(|t| source(t.into())).collect();
    let mix = |source: &Vector2<f64>| {
        let saturated = (DRIVE * inner * source).map(f64::tanh);
        match demo {
            Demo::TwoLayer => outer * saturated,
            Demo::NoisyNonlinear => saturated.map(|x| x + MIXTURE_NOISE * random.normal()),
            _ => saturated,
        }
    };
    let mixed: Vec<_> = sources.iter().map(mix).collect();
    let channels = |names: [&str; 2], values: &[Vector2<f64>]| {
        let row = |k: usize| values.iter().map(|value| value[k]).collect::<Vec<_>>();
        (0..2).map(|k| Channel::new(names[k], "uV", MIXTURE_RATE_HZ.into(), row(k))).collect()
    };
    let measured = channels(["Mixture 1", "Mixture 2"], &mixed);
    let truth = channels(["Sine", "Sawtooth"], &sources);
    Parts { measured, truth, annotations: Vec::new() }
}

/// A brief response to the cue, and then a slow positive shift. Its peak is about 1.
fn scp(after_cue_s: f64) -> f64 {
    let bump = |at_s: f64, width_s: f64| (-0.5 * ((after_cue_s - at_s) / width_s).powi(2)).exp();
    0.75 * bump(0.17, 0.04) + bump(0.55, 0.15)
}

/// Cz holds EEG + SCP, and the other channel the paper's EEG + 0.5 SCP². The truth of both is the SCP.
fn trials(seconds: u32, random: &mut Random) -> Parts {
    let len = (seconds * EEG_RATE_HZ) as usize;
    let rate_hz = f64::from(EEG_RATE_HZ);
    let wave: Vec<f64> = (0..len).map(|t| scp(t as f64 / rate_hz % f64::from(TRIAL_S) - FIRST_CUE_S)).collect();
    let spectrum =
        |hz: f64| 1.0 / (2.0 + hz).sqrt() / (1.0 + (hz / 25.0).powi(4)) + 0.4 * (-(hz - 10.0).powi(2) / 2.0).exp();
    let mut measured = Vec::new();
    let mut truth = Vec::new();
    for (name, size, is_squared) in [("Cz", SCP_UV, false), ("Squared", SQUARED_SCP, true)] {
        let scp: Vec<f64> = wave.iter().map(|wave| size * wave).collect();
        let mix = |(eeg, &scp): (f64, &f64)| EEG_UV * eeg + if is_squared { 0.5 * scp * scp } else { scp };
        let mixed: Vec<f64> = random.noise(len, rate_hz, spectrum).into_iter().zip(&scp).map(mix).collect();
        measured.push(Channel::new(name, "uV", rate_hz, mixed));
        truth.push(Channel::new(name, "uV", rate_hz, scp));
    }
    let cue = |trial: u32| Annotation::new(f64::from(trial * TRIAL_S) + FIRST_CUE_S, None, "cue");
    Parts { measured, truth, annotations: (0..seconds.div_ceil(TRIAL_S)).map(cue).collect() }
}
