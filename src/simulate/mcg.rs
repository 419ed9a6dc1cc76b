//! A 120-sensor magnetocardiogram from a system cooled by a pulse-tube cryocooler.

use std::f64::consts::TAU;

use super::heart::{self, WAVES};
use super::random::Random;
use super::{Scene, Source, mains, with_peak};
use crate::recording::Channel;

const RATE_HZ: f64 = 1000.0;
const COLUMNS: usize = 12;
const ROWS: usize = 10;
const PITCH_M: f64 = 0.02;
/// The R wave's equivalent current dipole, in ampere metres.
const R_MOMENT: f64 = 10e-6;
/// μ₀/4π, for fields in picotesla.
const MAGNETIC_CONSTANT_PT: f64 = 1e-7 * 1e12;
/// 5 fT/√Hz.
const SENSOR_NOISE_PT: f64 = 0.005;
/// The frame's resonances: frequency, time to decay, and peak field in pT.
const RESONANCES: [(f64, f64, f64); 4] = [(7.3, 0.45, 42.0), (13.8, 0.3, 30.0), (22.6, 0.22, 26.0), (37.0, 0.16, 20.0)];

#[derive(Debug, Clone, Copy)]
pub struct Cooler {
    pub hz: f64,
    /// The share by which its pace sways, over about a minute.
    pub drift: f64,
}

/// Without a `cooler`, the seed chooses a steady one.
pub fn scene(seconds: u32, cooler: Option<Cooler>, random: &mut Random) -> Scene {
    let len = seconds as usize * RATE_HZ as usize;
    // Seen from the front, row A is at the top and column 1 at the left, over the subject's right.
    let sensor = |k: usize| {
        let row = k / COLUMNS;
        let column = k % COLUMNS;
        let from_middle = |index: usize, count: usize| ((count - 1) as f64 / 2.0 - index as f64) * PITCH_M;
        let name = format!("MCG {}{:02}", char::from(b'A' + row as u8), column + 1);
        let position_m = Some([from_middle(column, COLUMNS), from_middle(row, ROWS), 0.0]);
        Channel { position_m, ..Channel::new(name, "pT", RATE_HZ, Vec::<f32>::new()) }
    };
    let sensors: Vec<Channel> = (0..ROWS * COLUMNS).map(sensor).collect();
    let places: Vec<[f64; 3]> = sensors.iter().filter_map(|sensor| sensor.position_m).collect();

    let signal = heartbeat(&places, len, random);
    let mut noise = vibration(&places, len, cooler, random);
    let wander = random.wander(len, RATE_HZ, 0.05);
    for (harmonic, peak_pt) in [(1.0, 9.0), (3.0, 2.0)] {
        let course = mains(harmonic, &wander, RATE_HZ, random.between(0.0, 1.0));
        noise.push(Source { pattern: pickup(&places, peak_pt, random), course });
    }
    Scene {
        sensors,
        signal,
        noise,
        sensor_noise_density: SENSOR_NOISE_PT,
        references: Vec::new(),
        annotations: Vec::new(),
    }
}

/// The field normal to the chest, by Biot and Savart. Volume currents in a half-space add nothing to it.
fn heartbeat(places: &[[f64; 3]], len: usize, random: &mut Random) -> Vec<Source> {
    let centre = [random.between(-0.01, 0.01), random.between(-0.01, 0.01), random.between(-0.1, -0.09)];
    let turn_degrees = random.between(-12.0, 12.0);
    let source = |(wave, mut course): (&heart::Wave, Vec<f64>)| {
        let (down, left) = (wave.axis_degrees + turn_degrees).to_radians().sin_cos();
        let field = |place: &[f64; 3]| {
            let [right, up, out]: [f64; 3] = std::array::from_fn(|k| place[k] - centre[k] - wave.place_m[k]);
            let cube = (right * right + up * up + out * out).powf(1.5);
            MAGNETIC_CONSTANT_PT * R_MOMENT * wave.moment * (left * up - down * right) / cube
        };
        // Such systems are AC-coupled.
        let mean = course.iter().sum::<f64>() / len as f64;
        course.iter_mut().for_each(|x| *x -= mean);
        Source { pattern: places.iter().map(field).collect(), course }
    };
    WAVES.iter().zip(heart::courses(len, RATE_HZ, random)).map(source).collect()
}

/// Each cycle's pressure wave flexes the cold head, and the valve's two strokes ring the frame.
fn vibration(places: &[[f64; 3]], len: usize, cooler: Option<Cooler>, random: &mut Random) -> Vec<Source> {
    let Cooler { hz, drift } = cooler.unwrap_or(Cooler { hz: random.between(1.3, 1.7), drift: 0.0 });
    let period_s = 1.0 / hz;
    let own_time_s = |time_s: f64| time_s + 5.0 * drift * (time_s / 10.0).cos();
    let since = |t: usize, share: f64| (own_time_s(t as f64 / RATE_HZ) - share * period_s).rem_euclid(period_s);
    let pressure = (0..len).map(|t| (2.0 * (TAU * since(t, 0.0) / period_s).sin()).tanh()).collect();
    let mut sources = vec![Source { pattern: pickup(places, 30.0, random), course: pressure }];
    for (hz, decay_s, peak_pt) in RESONANCES {
        let hz = hz * random.between(0.92, 1.08);
        let exhaust = random.between(0.2, 0.5);
        // Summed over all earlier cycles, a ringing is the first one times a geometric series.
        let pole = rustfft::num_complex::Complex::new(-1.0 / decay_s, TAU * hz);
        let carry = (1.0 - (pole * period_s).exp()).inv();
        let ring = |since_s: f64| ((pole * since_s).exp() * carry).im;
        let course = with_peak((0..len).map(|t| ring(since(t, 0.0)) - exhaust * ring(since(t, 0.5))).collect(), 1.0);
        sources.push(Source { pattern: pickup(places, peak_pt, random), course });
    }
    sources
}

/// A distant source: a smooth field over the array, plus what each gradiometer's imbalance lets through.
fn pickup(places: &[[f64; 3]], peak_pt: f64, random: &mut Random) -> Vec<f64> {
    let terms: [f64; 4] = std::array::from_fn(|_| random.normal());
    let weight = |place: &[f64; 3]| {
        let u = place[0] / 0.11;
        let v = place[1] / 0.09;
        terms[0] + 0.7 * (terms[1] * u + terms[2] * v) + 0.4 * terms[3] * u * v + 0.6 * random.normal()
    };
    with_peak(places.iter().map(weight).collect(), peak_pt)
}
