//! Three sounds in three microphones: a tune, sung vowels and a drum.

use std::f64::consts::TAU;

use super::{Parts, Random, Source, mix, with_peak};
use crate::recording::Channel;
use crate::sound::usual_matrix;

const RATE_HZ: f64 = 8000.0;
/// In semitones above 440 Hz.
const TUNE: [f64; 8] = [3.0, 7.0, 10.0, 15.0, 12.0, 10.0, 5.0, 7.0];
/// The first two formants of a, i, o and e.
const VOWELS_HZ: [[f64; 2]; 4] = [[750.0, 1200.0], [300.0, 2250.0], [480.0, 850.0], [480.0, 1900.0]];

fn tune(time_s: f64) -> f64 {
    let beats = 2.5 * time_s;
    let phase = TAU * 440.0 * (TUNE[beats as usize % TUNE.len()] / 12.0).exp2() * time_s;
    (50.0 * beats.fract()).min(1.0) * (1.0 - beats.fract()) * (phase.sin() + 0.3 * (2.0 * phase).sin())
}

fn voice(time_s: f64) -> f64 {
    let syllables = 1.7 * time_s;
    let formants_hz = VOWELS_HZ[syllables as usize % VOWELS_HZ.len()];
    let phase = TAU * 140.0 * time_s + 30.0 * (TAU * 0.6 * time_s).sin();
    let harmonic = |k: f64| {
        let gain: f64 = formants_hz.iter().map(|hz| 1.0 / (1.0 + ((140.0 * k - hz) / 110.0).powi(2))).sum();
        gain * (k * phase).sin() / k.sqrt()
    };
    (TAU / 2.0 * syllables).sin().powi(2) * (1..=22).map(f64::from).map(harmonic).sum::<f64>()
}

pub fn parts(seconds: u32, random: &mut Random) -> Parts {
    let times_s = || (0..seconds * RATE_HZ as u32).map(|t| f64::from(t) / RATE_HZ);
    let drum = times_s().map(|time_s| random.between(-1.0, 1.0) * (-7.0 * (2.1 * time_s).fract()).exp()).collect();
    let courses = [times_s().map(tune).collect(), times_s().map(voice).collect(), drum];
    let matrix = usual_matrix(courses.len());
    let source =
        |(k, course)| Source { pattern: matrix.column(k).iter().copied().collect(), course: with_peak(course, 0.9) };
    let sources = Vec::from_iter(courses.into_iter().enumerate().map(source));
    let microphone =
        |(number, values): (u8, &[f64])| Channel::new(format!("Mixture {number}"), "", RATE_HZ, values.to_vec());
    let alone = |(name, source): (&str, &Source)| Channel::new(name, "", RATE_HZ, source.course.clone());
    Parts {
        measured: (1..).zip(mix(&sources).iter()).map(microphone).collect(),
        truth: ["Tune", "Voice", "Drum"].into_iter().zip(&sources).map(alone).collect(),
        annotations: Vec::new(),
    }
}
