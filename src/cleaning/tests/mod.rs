//! The methods against known truth: a simulated EEG, with simulated artifacts and findings planted in it.

mod awkward;
mod decisions;
mod examples;
mod findings;
mod removal;
mod ward;

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::Vector3;

use crate::cleaning::blocks::sites::direction_of;
use crate::cleaning::{Cleaner, Cleaning, Event, Kind};
use crate::dsp::series::{Band, dot, whole};
use crate::recording::Channel;
use crate::rows::Rows;
use crate::simulate::Random;
use crate::testing::cleaned_by;
use crate::{Modality, Progress, Recording};

const CAP: [&str; 19] = [
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2",
];
const RATE_HZ: f64 = 200.0;
const LEN: usize = 12_000;
/// Uneven, and clear of the blinks.
const EVENT_TIMES_S: [f64; 7] = [4.6, 11.9, 21.2, 27.4, 38.3, 44.9, 54.2];
const BLINK_TIMES_S: [f64; 12] = [2.1, 7.3, 9.4, 15.0, 18.6, 24.2, 30.9, 35.1, 41.5, 48.0, 51.1, 57.3];
const HEART_PERIOD_S: f64 = 0.85;

/// One row for each electrode of the cap, in µV.
#[derive(Clone)]
struct Eeg(Vec<Vec<f64>>);

fn row_of(name: &str) -> usize {
    CAP.iter().position(|own| *own == name).unwrap()
}

fn under(name: &str) -> Vector3<f64> {
    direction_of(name).unwrap()
}

fn bump(time_s: f64, width_s: f64) -> f64 {
    (-0.5 * (time_s / width_s).powi(2)).exp()
}

fn signal(value: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..LEN).map(|t| value(t as f64 / RATE_HZ)).collect()
}

/// The sum of one `wave` at each of the times.
fn train(times_s: &[f64], wave: impl Fn(f64) -> f64) -> Vec<f64> {
    signal(|time_s| times_s.iter().filter(|at_s| (time_s - **at_s).abs() < 4.0).map(|at_s| wave(time_s - at_s)).sum())
}

fn spike_and_wave(time_s: f64) -> f64 {
    -bump(time_s, 0.012) + 0.3 * bump(time_s - 0.04, 0.025) - 0.5 * bump(time_s - 0.2, 0.06)
}

fn band_noise(band_hz: Range<f64>, seed: u64) -> Vec<f64> {
    Random::new(seed).noise(LEN, RATE_HZ, |hz| f64::from(band_hz.contains(&hz)))
}

/// The potential of a dipole, blurred by the skull.
fn dipole(place: Vector3<f64>, direction: Vector3<f64>, blur: f64) -> Vec<f64> {
    let potential = |name: &str| {
        let away = under(name) - place;
        direction.dot(&away) / (away.norm_squared() + blur * blur).powf(1.5)
    };
    CAP.map(potential).into()
}

/// Of cortex under the named electrodes.
fn cortical(names: &str) -> Vec<f64> {
    let fields: Vec<_> = names.split(' ').map(|name| dipole(0.7 * under(name), under(name), 0.4)).collect();
    (0..CAP.len()).map(|row| fields.iter().map(|field| field[row]).sum()).collect()
}

fn muscular(name: &str) -> Vec<f64> {
    CAP.map(|other| (-(under(other) - under(name)).norm() / 0.3).exp()).into()
}

fn alone(name: &str) -> Vec<f64> {
    CAP.map(|other| f64::from(other == name)).into()
}

fn beat_times_s(period_s: f64) -> Vec<f64> {
    (1..(59.0 / period_s) as u32).map(f64::from).map(|beat| beat * period_s + 0.03 * (0.9 * beat).sin()).collect()
}

/// With a peak of about 1.
fn ecg() -> Vec<f64> {
    let beat = |time_s: f64| bump(time_s, 0.011) - 0.25 * bump(time_s - 0.03, 0.01) + 0.2 * bump(time_s - 0.27, 0.05);
    train(&beat_times_s(HEART_PERIOD_S), beat)
}

impl Eeg {
    /// `signal` times `size` where `field` is largest.
    fn source(field: &[f64], size: f64, signal: &[f64]) -> Self {
        let peak = field.iter().fold(0.0, |peak, weight| weight.abs().max(peak));
        Self(field.iter().map(|weight| signal.iter().map(|value| value * size * weight / peak).collect()).collect())
    }

    fn background(seed: u64) -> Self {
        let random = &mut Random::new(seed);
        let mut eeg = Self(CAP.map(|_| (0..LEN).map(|_| 0.6 * random.normal()).collect()).into());
        for _ in 0..30 {
            let mut outwards = Vector3::from_fn(|_, _| random.normal()).normalize();
            outwards.z = outwards.z.abs();
            let field = dipole(0.65 * outwards, outwards + 0.5 * Vector3::from_fn(|_, _| random.normal()), 0.4);
            eeg = eeg.plus(&Self::source(&field, 5.0, &random.noise(LEN, RATE_HZ, |hz| hz / (1.0 + hz * hz))));
        }
        eeg.plus(&Self::source(&cortical("O1 O2"), 12.0, &band_noise(9.0..11.0, seed)))
    }

    fn blinks() -> Self {
        let field = [
            1.0, 0.97, 0.38, 0.36, 0.33, 0.35, 0.36, 0.1, 0.13, 0.12, 0.13, 0.1, 0.03, 0.05, 0.05, 0.05, 0.03, 0.0, 0.0,
        ];
        let lid = |time_s: f64| bump(time_s, if time_s < 0.0 { 0.04 } else { 0.08 }) - 0.15 * bump(time_s - 0.35, 0.15);
        Self::source(&field, 170.0, &train(&BLINK_TIMES_S, lid))
    }

    fn clenches() -> Self {
        let strength = train(&[13.0, 27.5, 46.0], |time_s| bump(time_s, 0.6));
        let muscle = |name: &str, seed: u64| {
            let signal: Vec<f64> = band_noise(22.0..95.0, seed).iter().zip(&strength).map(|(a, b)| a * b).collect();
            Self::source(&muscular(name), 40.0, &signal)
        };
        muscle("T7", 11).plus(&muscle("T8", 12)).plus(&muscle("F7", 13))
    }

    fn tone() -> Self {
        Self::source(&muscular("T7"), 15.0, &band_noise(22.0..95.0, 14))
    }

    /// Each electrode has its own size and phase, and they and the frequency wander.
    fn hum(hz: f64) -> Self {
        let row = |row: usize| {
            let own = row as f64;
            signal(|time_s| {
                let phase = TAU * (hz * time_s + 0.3 * (time_s / 7.0).sin()) + 0.3 * own;
                (15.0 + 2.0 * own) * (1.0 + 0.2 * (time_s / 4.0 + own).sin()) * phase.sin()
            })
        };
        Self((0..CAP.len()).map(row).collect())
    }

    fn heartbeat() -> Self {
        Self::source(&CAP.map(|name| under(name).dot(&Vector3::new(-0.8, -0.5, -0.3))), 35.0, &ecg())
    }

    fn pops(name: &str) -> Self {
        let pop = |time_s: f64| if time_s > 0.0 { (-time_s / 0.3).exp() } else { 0.0 };
        Self::source(&alone(name), 300.0, &train(&EVENT_TIMES_S[..4], pop))
    }

    fn plus(&self, other: &Self) -> Self {
        let sum = |(a, b): (&Vec<f64>, &Vec<f64>)| a.iter().zip(b).map(|(a, b)| a + b).collect();
        Self(self.0.iter().zip(&other.0).map(sum).collect())
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(-1.0))
    }

    fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|row| row.iter().map(|value| factor * value).collect()).collect())
    }

    /// Leads such as "Fp1" or "Fp1-F7".
    fn in_leads(&self, leads: &[&str]) -> Self {
        let electrode = |name: &str| Self(vec![self.0[row_of(name)].clone()]);
        let lead = |name: &&str| name.split('-').map(electrode).reduce(|first, second| first.minus(&second)).unwrap();
        Self(leads.iter().flat_map(|name| lead(name).0).collect())
    }

    fn named(&self, names: &[&str]) -> Recording {
        let channel = |(name, row): (&&str, &Vec<f64>)| Channel::new(*name, "uV", RATE_HZ, row.clone());
        Recording { channels: names.iter().zip(&self.0).map(channel).collect(), ..Recording::default() }
    }

    fn recording(&self) -> Recording {
        self.named(&CAP)
    }

    fn with_lead(&self, name: &str, size: f64, signal: &[f64]) -> Recording {
        let noise = band_noise(0.5..90.0, 15);
        let values: Vec<f64> = signal.iter().zip(noise).map(|(value, noise)| size * value + 5.0 * noise).collect();
        let mut recording = self.recording();
        recording.channels.push(Channel::new(name, "uV", RATE_HZ, values));
        recording
    }

    /// The sum of products above 1 Hz, over the rows that both have.
    fn product(&self, other: &Self) -> f64 {
        let filtered = |eeg: &Self| {
            let rows = Rows::from_fn(eeg.0.len(), LEN, |row, t| eeg.0[row][t] as f32);
            Band::new(1.0..f64::INFINITY, RATE_HZ).of(&rows, &whole(LEN))
        };
        filtered(self).iter().zip(filtered(other).iter()).map(|(a, b)| f64::from(dot(a, b))).sum()
    }

    fn size_against(&self, other: &Self) -> f64 {
        (self.product(self) / other.product(other)).sqrt()
    }
}

struct Cleaned {
    cleaning: Cleaning,
    notes: Vec<String>,
}

impl From<Cleaning> for Cleaned {
    fn from(cleaning: Cleaning) -> Self {
        Self { notes: cleaning.notes(), cleaning }
    }
}

fn holds(event: &Event, time_s: f64) -> bool {
    event.span_s.is_some_and(|[start_s, end_s]| (start_s..end_s).contains(&time_s))
}

impl Cleaned {
    fn of(recording: &Recording) -> Self {
        cleaned_by(Cleaner::all_for(Modality::Eeg), recording, Modality::Eeg).into()
    }

    fn eeg(&self) -> Eeg {
        Eeg(self.cleaning.after.channels.iter().map(Channel::values).collect())
    }

    fn events(&self, kind: Kind) -> Vec<&Event> {
        self.cleaning.events().filter(|(entry, ..)| entry.kind() == kind).map(|(_, event, _)| event).collect()
    }

    /// The error against the `truth`, as a share of the `artifact`.
    fn left(&self, truth: &Eeg, artifact: &Eeg) -> f64 {
        self.eeg().minus(truth).size_against(artifact)
    }
}
