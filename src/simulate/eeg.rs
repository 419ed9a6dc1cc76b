//! A waking EEG: 32 electrodes over dipoles in a spherical head, with the usual artifacts.

use nalgebra::Vector3;

use super::random::Random;
use super::{Scene, Source, heart, mains, with_peak};
use crate::Annotation;
use crate::recording::{Channel, HEAD_RADIUS_M, electrode_position};

const RATE_HZ: f64 = 256.0;
const ELECTRODES: [&str; 32] = [
    "Fp1", "Fp2", "AF3", "AF4", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6", "T7", "C3", "Cz", "C4", "T8",
    "CP5", "CP1", "CP2", "CP6", "P7", "P3", "Pz", "P4", "P8", "PO3", "PO4", "O1", "Oz", "O2",
];
/// Under which electrode, centre and width in Hz, and root mean square in µV.
const RHYTHMS: [(&str, f64, f64, f64); 6] = [
    ("PO3", 10.0, 0.35, 17.0),
    ("PO4", 10.4, 0.35, 19.0),
    ("Oz", 9.4, 0.5, 11.0),
    ("C3", 11.4, 0.5, 7.0),
    ("C4", 20.0, 2.0, 4.0),
    ("Fz", 6.2, 0.7, 6.0),
];
const BACKGROUND_SOURCES: usize = 40;
const SENSOR_NOISE_UV: f64 = 0.07;

type Point = Vector3<f64>;

/// On the unit sphere.
fn under(label: &str) -> Point {
    Point::from(electrode_position(label).expect("a standard label")) / HEAD_RADIUS_M
}

pub fn scene(seconds: u32, random: &mut Random) -> Scene {
    let len = seconds as usize * RATE_HZ as usize;
    let signal = brain(len, random);

    let blinks = blinks(len, random);
    let eye = |side: f64| dipole(Point::new(0.36 * side, 0.9, -0.18), Point::new(0.0, 0.45, 1.0), 0.3);
    let both_eyes = eye(-1.0).iter().zip(eye(1.0)).map(|(left, right)| left + 0.95 * right).collect();
    let mut noise = vec![Source { pattern: with_peak(both_eyes, 190.0), course: blinks.clone() }];

    let clenches = clenches(f64::from(seconds), random);
    for (label, lowest_hz) in [("FT7", 22.0), ("T8", 45.0)] {
        let pattern = with_peak(dipole(0.9 * under(label), under(label), 0.25), 28.0);
        noise.push(Source { pattern, course: muscle(len, &clenches, lowest_hz, random) });
    }

    // The heart is far away, so the head sees a gradient from the left of the neck to the right temple.
    let beats = heart::courses(len, RATE_HZ, random);
    let gradient = ELECTRODES.iter().map(|label| under(label).dot(&Point::new(-0.8, -0.4, -0.45))).collect();
    noise.push(Source { pattern: with_peak(gradient, 38.0), course: heart::lead(&beats, 40.0) });

    // Hum enters by each electrode's own impedance.
    let impedances = ELECTRODES.iter().map(|_| (0.6 * random.normal()).exp()).collect();
    let hum = mains(1.0, &random.wander(len, RATE_HZ, 0.05), RATE_HZ, 0.0);
    noise.push(Source { pattern: with_peak(impedances, 14.0), course: hum });

    let mut reference = |name: &str, course: &[f64], peak_uv: f64, noise_uv: f64| {
        let background = random.noise(len, RATE_HZ, |hz| 1.0 / hz.max(0.3).sqrt());
        let values = course.iter().zip(background).map(|(x, noise)| (x * peak_uv + noise * noise_uv) as f32);
        Channel::new(name, "uV", RATE_HZ, values.collect::<Vec<_>>())
    };
    Scene {
        sensors: ELECTRODES.iter().map(|&label| Channel::new(label, "uV", RATE_HZ, Vec::<f32>::new())).collect(),
        signal,
        noise,
        sensor_noise_density: SENSOR_NOISE_UV,
        references: vec![
            reference("VEOG", &blinks, 380.0, 9.0),
            reference("ECG", &heart::lead(&beats, 60.0), 1100.0, 12.0),
        ],
        annotations: clenches
            .iter()
            .map(|&(onset_s, for_s)| Annotation::new(onset_s, Some(for_s), "Jaw clench"))
            .collect(),
    }
}

/// The same EEG with epileptiform discharges under the forehead, near enough to the eyes to share their component.
pub fn scene_with_spikes(seconds: u32, random: &mut Random) -> Scene {
    const RUN_HZ: f64 = 3.0;
    let mut scene = scene(seconds, random);
    let mut onsets_s = Vec::new();
    let mut onset_s = random.between(3.4, 4.2);
    for count in [1, 1, 9, 1, 1, 1].into_iter().cycle() {
        let duration_s = f64::from(count) / RUN_HZ;
        if onset_s + duration_s + 1.0 > f64::from(seconds) {
            break;
        }
        onsets_s.extend((0..count).map(|k| onset_s + f64::from(k) / RUN_HZ));
        let text = if count > 1 { "Spike and wave" } else { "Spike" };
        scene.annotations.push(Annotation::new(((onset_s - 0.05) * 100.0).round() / 100.0, Some(duration_s), text));
        onset_s += duration_s + random.between(3.0, 6.0);
    }
    scene.annotations.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    let value = |t: usize| onsets_s.iter().map(|onset_s| spike_and_wave(t as f64 / RATE_HZ - onset_s)).sum();
    let course = (0..seconds as usize * RATE_HZ as usize).map(value).collect();
    let pattern = with_peak(dipole(0.7 * under("AFz"), under("AFz") + Point::new(0.0, 0.5, 0.0), 0.4), 150.0);
    scene.signal.push(Source { pattern, course });
    scene
}

/// A negative spike at 0 s, its trough, and the slow wave after it.
fn spike_and_wave(time_s: f64) -> f64 {
    let bump = |at_s: f64, width_s: f64| (-0.5 * ((time_s - at_s) / width_s).powi(2)).exp();
    -bump(0.0, 0.012) + 0.35 * bump(0.04, 0.025) - 0.6 * bump(0.17, 0.05)
}

/// The potential of a current dipole. `blur` stands for the skull, which spreads it.
fn dipole(place: Point, direction: Point, blur: f64) -> Vec<f64> {
    let potential = |label: &&str| {
        let away = under(label) - place;
        direction.dot(&away) / (away.norm_squared() + blur * blur).powf(1.5)
    };
    ELECTRODES.iter().map(potential).collect()
}

/// Rhythms that wax and wane, over a background whose power falls with frequency.
fn brain(len: usize, random: &mut Random) -> Vec<Source> {
    let mut sources = Vec::new();
    let point = |random: &mut Random| Point::from_fn(|_, _| random.normal());
    for (label, centre_hz, width_hz, size_uv) in RHYTHMS {
        let direction = under(label) + 0.15 * point(random);
        let course = random.noise(len, RATE_HZ, |hz| 1.0 / (1.0 + ((hz - centre_hz) / width_hz).powi(2)));
        sources.push(Source { pattern: with_peak(dipole(0.68 * under(label), direction, 0.35), size_uv), course });
    }
    for _ in 0..BACKGROUND_SOURCES {
        let mut outwards = point(random).normalize();
        outwards.z = outwards.z.abs();
        let pattern = dipole(random.between(0.4, 0.75) * outwards, outwards + 0.6 * point(random), 0.4);
        let knee_hz = random.between(1.0, 5.0);
        let slope = random.between(0.8, 1.2);
        let course = random.noise(len, RATE_HZ, |hz| hz / hz.hypot(0.4) / hz.hypot(knee_hz).powf(slope));
        sources.push(Source { pattern: with_peak(pattern, random.between(2.0, 5.0)), course });
    }
    sources
}

/// The lid closes in a tenth of a second and opens more slowly.
fn blinks(len: usize, random: &mut Random) -> Vec<f64> {
    let mut course = vec![0.0; len];
    let mut onset_s = random.between(0.8, 1.8);
    while let Some(after) = course.get_mut((onset_s * RATE_HZ) as usize..) {
        let height = random.between(0.7, 1.25);
        let rise_s = random.between(0.09, 0.13);
        for (t, value) in after.iter_mut().enumerate().take(RATE_HZ as usize) {
            let x = t as f64 / RATE_HZ / rise_s;
            *value += height * (x * (1.0 - x).exp()).powi(4);
        }
        onset_s += random.between(0.9, 5.5);
    }
    course
}

/// Onset and duration of each, in seconds.
fn clenches(seconds: f64, random: &mut Random) -> Vec<(f64, f64)> {
    let mut tenths = |low, high| (random.between(low, high) * 10.0f64).round() / 10.0;
    let mut spans = Vec::new();
    let mut onset_s = tenths(5.5, 7.0);
    while onset_s + 2.5 < seconds {
        spans.push((onset_s, tenths(1.0, 2.4)));
        onset_s += tenths(9.0, 16.0);
    }
    spans
}

/// Broadband noise: a slight resting tone, and full strength during a clench.
fn muscle(len: usize, clenches: &[(f64, f64)], lowest_hz: f64, random: &mut Random) -> Vec<f64> {
    let carrier =
        random.noise(len, RATE_HZ, |hz| (hz / hz.hypot(lowest_hz)).powi(3) / hz.hypot(2.5 * lowest_hz).powi(2));
    let strength = |time_s: f64| {
        let within =
            |&(onset_s, for_s): &(f64, f64)| ((time_s - onset_s).min(onset_s + for_s - time_s) / 0.2).clamp(0.0, 1.0);
        0.08 + clenches.iter().map(within).sum::<f64>()
    };
    carrier.iter().enumerate().map(|(t, x)| x * strength(t as f64 / RATE_HZ)).collect()
}
