//! A resting heartbeat as five waves, each with its own place and direction of current.

use std::f64::consts::TAU;

use super::random::Random;

pub struct Wave {
    /// From the R peak, at 60 beats a minute.
    pub delay_s: f64,
    /// The standard deviations of its rise and its fall.
    pub widths_s: [f64; 2],
    /// Against the R wave's.
    pub moment: f64,
    /// The current's direction in the frontal plane, as the ECG counts it: 0° is left, 90° is down.
    pub axis_degrees: f64,
    /// From the heart's centre: right, up, forwards.
    pub place_m: [f64; 3],
}

/// P, Q, R, S and T.
pub const WAVES: [Wave; 5] = [
    Wave {
        delay_s: -0.165,
        widths_s: [0.022, 0.019],
        moment: 0.13,
        axis_degrees: 55.0,
        place_m: [0.022, 0.03, -0.012],
    },
    Wave {
        delay_s: -0.025,
        widths_s: [0.007, 0.007],
        moment: 0.17,
        axis_degrees: 170.0,
        place_m: [0.006, 0.002, 0.008],
    },
    Wave { delay_s: 0.0, widths_s: [0.011, 0.009], moment: 1.0, axis_degrees: 48.0, place_m: [-0.01, -0.008, 0.0] },
    Wave {
        delay_s: 0.026,
        widths_s: [0.009, 0.011],
        moment: 0.4,
        axis_degrees: -115.0,
        place_m: [0.003, 0.014, -0.006],
    },
    Wave { delay_s: 0.28, widths_s: [0.06, 0.036], moment: 0.28, axis_degrees: 35.0, place_m: [-0.014, -0.014, 0.004] },
];

/// The time course of each wave, about 1 at its peaks. Breathing sways both the rate and the amplitudes.
pub fn courses(len: usize, rate_hz: f64, random: &mut Random) -> Vec<Vec<f64>> {
    let mean_interval_s = random.between(0.83, 0.93);
    let breath_hz = random.between(0.2, 0.28);
    let mut courses = vec![vec![0.0; len]; WAVES.len()];
    let mut beat_s = random.between(-0.6, -0.2);
    let mut interval_s = mean_interval_s;
    let mut slow = 0.0;
    while beat_s < len as f64 / rate_hz + 1.0 {
        let breath = (TAU * breath_hz * beat_s).sin();
        for (wave, course) in WAVES.iter().zip(&mut courses) {
            // Bazett: the QT time goes with the square root of the interval before.
            let peak_s = beat_s + wave.delay_s * if wave.delay_s > 0.1 { interval_s.sqrt() } else { 1.0 };
            let height = 1.0 + 0.04 * breath + 0.015 * random.normal();
            let index = |time_s: f64| ((time_s * rate_hz).max(0.0) as usize).min(len);
            for (t, value) in course.iter_mut().enumerate().take(index(peak_s + 0.3)).skip(index(peak_s - 0.3)) {
                let from_peak_s = t as f64 / rate_hz - peak_s;
                *value += height * (-0.5 * (from_peak_s / wave.widths_s[usize::from(from_peak_s > 0.0)]).powi(2)).exp();
            }
        }
        slow = 0.8 * slow + 0.012 * random.normal();
        interval_s = mean_interval_s - 0.035 * breath + slow;
        beat_s += interval_s;
    }
    courses
}

/// The waves as an ECG lead at `lead_degrees` sees them, with an R wave of about 1 along its axis.
pub fn lead(courses: &[Vec<f64>], lead_degrees: f64) -> Vec<f64> {
    let weights = WAVES.each_ref().map(|wave| wave.moment * (wave.axis_degrees - lead_degrees).to_radians().cos());
    (0..courses[0].len())
        .map(|t| courses.iter().zip(weights).map(|(course, weight)| course[t] * weight).sum())
        .collect()
}
