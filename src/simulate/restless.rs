//! A magnetocardiogram of a sick heart in a restless room.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::heart::{WAVES, Wave};
use super::random::Random;
use super::{Scene, Source, mains, with_peak};
use crate::recording::{Channel, Coil};

const RATE_HZ: f64 = 1000.0;
/// μ₀/4π times the R wave's dipole of 10 µA·m, for fields in picotesla.
const R_STRENGTH_PT: f64 = 1.0;
/// 5 fT/√Hz.
const SENSOR_NOISE_PT: f64 = 0.005;
const FOETAL_INTERVAL_S: f64 = 0.4;
const FLUX_JUMP_PT: f64 = 150.0;

/// A beat from the ventricle's wall is wide, starts elsewhere, and has its T wave the other way.
const VENTRICULAR_WAVES: [Wave; 3] = [
    Wave { delay_s: -0.03, widths_s: [0.02, 0.016], moment: 0.6, axis_degrees: 200.0, place_m: [-0.03, -0.02, 0.005] },
    Wave { delay_s: 0.015, widths_s: [0.02, 0.026], moment: 1.2, axis_degrees: 150.0, place_m: [-0.012, -0.01, 0.0] },
    Wave { delay_s: 0.29, widths_s: [0.07, 0.05], moment: 0.4, axis_degrees: -35.0, place_m: [-0.018, -0.012, 0.0] },
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rhythm {
    /// Uneven, with ectopic beats that come singly and in runs of bigeminy.
    Ectopic,
    /// Ventricular beats at an exact pace, which is half the cooler's.
    #[cfg(test)]
    Paced,
}

/// What a simulation holds. The default is the demo.
#[derive(Debug, Clone, Copy)]
pub struct Scenario {
    pub rhythm: Rhythm,
    /// As steady as a machine, in place of the P waves.
    pub has_flutter: bool,
    pub has_foetus: bool,
    /// From under the array's centre.
    pub heart_m: [f64; 3],
    pub columns: usize,
    pub rows: usize,
    pub pitch_m: f64,
    /// Zero for a flat array; otherwise one over the radius to which it is bent around the body.
    pub curvature_per_m: f64,
    /// Zero for magnetometers.
    pub baseline_m: f64,
    /// Whether the sensors point along all three axes in turn.
    pub is_triaxial: bool,
    /// The standard deviation of the sensors' gains.
    pub gain_error: f64,
    /// What each sensor lets through of a distant field, against that field.
    pub imbalance: f64,
    /// How much the cooler's pace changes within a minute, and from one cycle to the next.
    pub sway: f64,
    pub jitter: f64,
    pub resonances: usize,
    /// A passing vehicle, slow drift and two flux jumps.
    pub has_disturbances: bool,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            rhythm: Rhythm::Ectopic,
            has_flutter: true,
            has_foetus: false,
            heart_m: [-0.015, 0.0, -0.095],
            columns: 12,
            rows: 10,
            pitch_m: 0.02,
            curvature_per_m: 0.0,
            baseline_m: 0.0,
            is_triaxial: false,
            gain_error: 0.01,
            imbalance: 0.3,
            sway: 0.05,
            jitter: 0.01,
            resonances: 5,
            has_disturbances: true,
        }
    }
}

struct Stage<'a> {
    scenario: &'a Scenario,
    /// Each sensor's place, direction and gain.
    coils: Vec<(Vector3<f64>, Vector3<f64>, f64)>,
    len: usize,
    cooler_hz: f64,
}

impl Scenario {
    pub const FLUTTER_HZ: f64 = 4.6;

    pub(super) fn scene(&self, seconds: u32, random: &mut Random) -> Scene {
        let coils =
            (0..self.rows * self.columns).map(|k| self.coil(k, 1.0 + self.gain_error * random.normal())).collect();
        let len = seconds as usize * RATE_HZ as usize;
        let stage = Stage { scenario: self, coils, len, cooler_hz: random.between(1.3, 1.7) };
        let sensor = |(k, (place, direction, _)): (usize, &(Vector3<f64>, Vector3<f64>, f64))| {
            let name = format!("MCG {}{:02}", char::from(b'A' + (k / self.columns) as u8), k % self.columns + 1);
            let coil = self.is_triaxial.then_some(Coil {
                direction: (*direction).into(),
                baseline_m: None,
                stated_type: None,
            });
            Channel { position_m: Some((*place).into()), coil, ..Channel::new(name, "pT", RATE_HZ, Vec::<f32>::new()) }
        };
        Scene {
            sensors: stage.coils.iter().enumerate().map(sensor).collect(),
            signal: stage.heart(random),
            noise: stage.room(random),
            sensor_noise_density: SENSOR_NOISE_PT,
            references: Vec::new(),
            annotations: Vec::new(),
        }
    }

    fn coil(&self, index: usize, gain: f64) -> (Vector3<f64>, Vector3<f64>, f64) {
        let from_middle = |index: usize, count: usize| ((count - 1) as f64 / 2.0 - index as f64) * self.pitch_m;
        let across_m = from_middle(index % self.columns, self.columns);
        let up_m = from_middle(index / self.columns, self.rows);
        let curvature = self.curvature_per_m.max(1e-9);
        let (sine, cosine) = (across_m * curvature).sin_cos();
        let place = Vector3::new(sine / curvature, up_m, (cosine - 1.0) / curvature);
        let axis = (index + index / self.columns) % 3;
        (place, if self.is_triaxial { Vector3::ith(axis, 1.0) } else { Vector3::new(sine, 0.0, cosine) }, gain)
    }
}

impl Stage<'_> {
    fn sense(&self, field: impl Fn(Vector3<f64>) -> Vector3<f64>) -> Vec<f64> {
        let baseline_m = self.scenario.baseline_m;
        let read = |(place, direction, gain): &(Vector3<f64>, Vector3<f64>, f64)| {
            let second = if baseline_m > 0.0 { field(place + baseline_m * direction) } else { Vector3::zeros() };
            gain * (field(*place) - second).dot(direction)
        };
        self.coils.iter().map(read).collect()
    }

    fn course(&self, value: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..self.len).map(|t| value(t as f64 / RATE_HZ)).collect()
    }

    /// A current dipole in the frontal plane, whose course loses its mean as in an AC-coupled system.
    fn dipole(&self, wave: &Wave, shift_m: [f64; 3], mut course: Vec<f64>) -> Source {
        let centre = Vector3::from(self.scenario.heart_m) + Vector3::from(wave.place_m) + Vector3::from(shift_m);
        let (down, left) = wave.axis_degrees.to_radians().sin_cos();
        let moment = R_STRENGTH_PT * wave.moment * Vector3::new(left, down, 0.0);
        let mean = course.iter().sum::<f64>() / self.len as f64;
        course.iter_mut().for_each(|x| *x -= mean);
        Source { pattern: self.sense(|at| moment.cross(&(at - centre)) / (at - centre).norm().powi(3)), course }
    }

    /// One wave at each beat. `pace` is 1 for an adult, and less for a quicker heart.
    fn train(&self, wave: &Wave, beats_s: &[f64], pace: f64, height: f64) -> Vec<f64> {
        let mut course = vec![0.0; self.len];
        for beat_s in beats_s {
            let peak_s = beat_s + pace * wave.delay_s;
            let height = height * (1.0 + 0.04 * (TAU * 0.25 * beat_s).sin());
            let [first, end] = [peak_s - 0.3, peak_s + 0.3].map(|time_s| (time_s * RATE_HZ).max(0.0) as usize);
            for (t, value) in course.iter_mut().enumerate().take(end).skip(first) {
                let from_peak_s = t as f64 / RATE_HZ - peak_s;
                let width_s = pace * wave.widths_s[usize::from(from_peak_s > 0.0)];
                *value += height * (-0.5 * (from_peak_s / width_s).powi(2)).exp();
            }
        }
        course
    }

    /// The times of the conducted beats and of the ventricular ones.
    fn beats(&self, random: &mut Random) -> [Vec<f64>; 2] {
        let end_s = self.len as f64 / RATE_HZ + 1.0;
        let mut beats = [Vec::new(), Vec::new()];
        let mut time_s = random.between(-0.6, -0.2);
        while time_s < end_s {
            match self.scenario.rhythm {
                Rhythm::Ectopic => {
                    beats[0].push(time_s);
                    let is_bigeminy = (time_s / 10.0) as usize % 3 == 1;
                    if is_bigeminy || random.between(0.0, 1.0) < 0.12 {
                        time_s += random.between(0.5, 0.56);
                        beats[1].push(time_s);
                        time_s += 0.3;
                    }
                    time_s += random.between(0.68, 0.98);
                }
                #[cfg(test)]
                Rhythm::Paced => {
                    beats[1].push(time_s);
                    time_s += 2.0 / self.cooler_hz;
                }
            }
        }
        beats
    }

    fn heart(&self, random: &mut Random) -> Vec<Source> {
        let [conducted_s, ventricular_s] = self.beats(random);
        let conducted = WAVES.iter().skip(usize::from(self.scenario.has_flutter)).map(|wave| (wave, &conducted_s));
        let waves = conducted.chain(VENTRICULAR_WAVES.iter().map(|wave| (wave, &ventricular_s)));
        let mut sources: Vec<Source> =
            waves.map(|(wave, beats_s)| self.dipole(wave, [0.0; 3], self.train(wave, beats_s, 0.92, 1.0))).collect();
        if self.scenario.has_flutter {
            let saw = self.course(|time_s| {
                (TAU * Scenario::FLUTTER_HZ * time_s).sin() + 0.3 * (2.0 * TAU * Scenario::FLUTTER_HZ * time_s).sin()
            });
            sources.push(self.dipole(&Wave { moment: 0.05, axis_degrees: 95.0, ..WAVES[0] }, [0.0; 3], saw));
            let turn = self.course(|time_s| (TAU * Scenario::FLUTTER_HZ * time_s).cos());
            sources.push(self.dipole(&Wave { moment: 0.025, axis_degrees: 5.0, ..WAVES[0] }, [0.0; 3], turn));
        }
        if self.scenario.has_foetus {
            let count = (self.len as f64 / RATE_HZ / FOETAL_INTERVAL_S) as usize;
            let beats_s: Vec<f64> = (0..=count).map(|beat| beat as f64 * FOETAL_INTERVAL_S).collect();
            let foetal = |wave| self.dipole(wave, [0.05, -0.07, 0.01], self.train(wave, &beats_s, 0.5, 0.06));
            sources.extend(WAVES.iter().map(foetal));
        }
        sources
    }

    /// A magnetic dipole a metre or two away, seen through each sensor's imbalance.
    fn distant(&self, peak_pt: f64, course: Vec<f64>, random: &mut Random) -> Source {
        let centre = Vector3::from_fn(|_, _| random.normal()).normalize() * random.between(0.8, 2.0);
        let moment = Vector3::from_fn(|_, _| random.normal());
        let field = |at: Vector3<f64>| {
            let way = (at - centre).normalize();
            (3.0 * way * way.dot(&moment) - moment) / (at - centre).norm().powi(3)
        };
        let leak = self.scenario.imbalance * field(Vector3::zeros()).norm();
        let pattern = self.sense(field).iter().map(|x| x + leak * random.normal()).collect();
        Source { pattern: with_peak(pattern, peak_pt), course }
    }

    fn room(&self, random: &mut Random) -> Vec<Source> {
        let Scenario { sway, jitter, resonances, .. } = *self.scenario;
        let seconds = self.len as f64 / RATE_HZ;
        let mut strokes_s = vec![-3.0];
        while let Some(&last_s) = strokes_s.last().filter(|&&last_s| last_s < seconds + 1.0) {
            let pace_hz = self.cooler_hz * (1.0 + sway * (TAU * last_s / 60.0).sin());
            strokes_s.push(last_s + (1.0 + jitter * random.normal()) / pace_hz);
        }
        let cycle_at = |time_s: f64| {
            let next = strokes_s.partition_point(|&stroke_s| stroke_s <= time_s);
            strokes_s[next - 1]..strokes_s[next]
        };
        let pressure = self.course(|time_s| {
            let cycle = cycle_at(time_s);
            (2.0 * (TAU * (time_s - cycle.start) / (cycle.end - cycle.start)).sin()).tanh()
        });
        let mut sources = vec![self.distant(35.0, pressure, random)];
        for index in 0..resonances {
            let hz = 8.0 + 45.0 * (index as f64 + random.between(0.1, 0.9)) / resonances as f64;
            let decay_s = random.between(0.15, 0.3);
            let delay_s = random.between(0.0, 0.6);
            let ringing = self.course(|time_s| {
                let since_s = time_s - delay_s - cycle_at(time_s - delay_s).start;
                (-since_s / decay_s).exp() * (TAU * hz * since_s).sin()
            });
            sources.push(self.distant(45.0, ringing, random));
        }
        let hum = mains(1.0, &random.wander(self.len, RATE_HZ, 0.05), RATE_HZ, 0.0);
        sources.push(self.distant(9.0, hum, random));
        if self.scenario.has_disturbances {
            sources.extend(self.disturbances(seconds, random));
        }
        sources
    }

    fn disturbances(&self, seconds: f64, random: &mut Random) -> Vec<Source> {
        let passing = |time_s: f64| (1.0 + ((time_s - 0.7 * seconds) / 1.5).powi(2)).powf(-1.5);
        let drift = random.wander(self.len, RATE_HZ, 0.1);
        let mut sources = vec![self.distant(80.0, self.course(passing), random), self.distant(12.0, drift, random)];
        for share in [0.25, 0.55] {
            let mut pattern = vec![0.0; self.coils.len()];
            pattern[random.between(0.0, self.coils.len() as f64) as usize] = FLUX_JUMP_PT;
            sources.push(Source { pattern, course: self.course(|time_s| f64::from(time_s > share * seconds)) });
        }
        sources
    }
}
