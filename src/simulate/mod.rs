//! Simulated recordings whose clean signal is known. The same seed always gives the same recording.

mod eeg;
mod heart;
mod mcg;
mod nonlinear;
mod random;
mod restless;
mod sounds;
mod states;
mod tones;

use nalgebra::DMatrix;

pub use random::Random;

use crate::linalg::Weights;
use crate::recording::{Channel, HeaderDetails, Origin};
use crate::rows::Rows;
use crate::{Annotation, Recording};

/// A built-in simulated recording.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Demo {
    /// 120 sensors over a heart, under a cryocooler's vibration, mains hum and sensor noise.
    Mcg,
    /// 32 electrodes with alpha, blinks, muscle, heartbeat and mains, and an eye and a heart lead.
    Eeg,
    /// sin x + 0.1 sin 100x, on which to watch EMD sift.
    TwoTones,
    /// A sine and a sawtooth, mixed and then saturated: tanh(As).
    PostNonlinear,
    /// A sine and a sawtooth through two layers: A₁ tanh(A₂s).
    TwoLayer,
    /// A sine and a sawtooth, saturated and with noise: tanh(As) + n.
    NoisyNonlinear,
    /// Trials of a slow cortical potential in EEG.
    Evoked,
    /// EEG with the eyes open and closed in turn.
    EyeState,
    /// EEG with a 4 Hz flash on and off in turn.
    Photic,
    /// The EEG with frontal spikes and a run of spike and wave, which a cleaning must leave.
    EegSpikes,
    /// 120 sensors over a heart with ectopic beats and atrial flutter, under a cooler that sways and jitters, with a
    /// passing vehicle, drift and flux jumps.
    McgArrhythmia,
    /// A tune, a voice and a drum, mixed into three microphones.
    CocktailParty,
}

/// A simulated recording and what it would be without its noise.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Simulation {
    /// As the instrument would give it.
    pub recording: Recording,
    /// The signal alone.
    pub truth: Recording,
}

impl Demo {
    pub(crate) const ALL: [Self; 12] = [
        Self::Mcg,
        Self::McgArrhythmia,
        Self::Eeg,
        Self::EegSpikes,
        Self::CocktailParty,
        Self::TwoTones,
        Self::PostNonlinear,
        Self::TwoLayer,
        Self::NoisyNonlinear,
        Self::Evoked,
        Self::EyeState,
        Self::Photic,
    ];
    pub(crate) const SEED: u64 = 1;

    /// Generates it, at its usual length.
    pub fn simulate(self, seed: u64) -> Simulation {
        self.simulate_for(self.seconds(), seed)
    }

    pub(crate) fn simulate_for(self, seconds: u32, seed: u64) -> Simulation {
        let random = &mut random::Random::new(seed);
        let parts = match self {
            Self::Mcg => mcg::scene(seconds, None, random).record(random),
            Self::McgArrhythmia => restless::Scenario::default().scene(seconds, random).record(random),
            Self::Eeg => eeg::scene(seconds, random).record(random),
            Self::EegSpikes => eeg::scene_with_spikes(seconds, random).record(random),
            Self::CocktailParty => sounds::parts(seconds, random),
            Self::TwoTones => tones::parts(seconds),
            Self::PostNonlinear | Self::TwoLayer | Self::NoisyNonlinear | Self::Evoked => {
                nonlinear::parts(self, seconds, random)
            }
            Self::EyeState | Self::Photic => states::parts(self, seconds, random),
        };
        self.label(parts, seed)
    }

    fn label(self, parts: Parts, seed: u64) -> Simulation {
        // An exported file says in its header that it is simulated.
        let header = HeaderDetails {
            patient: "X X X Simulated".into(),
            recording: format!("Startdate X X X Demix simulated_{}_seed_{seed}", self.name()),
            record_s: 1.0,
            plus: true,
            encoding: None,
        };
        let recording = |channels: Vec<Channel>| Recording {
            channels,
            annotations: parts.annotations.clone().into(),
            origin: Origin { format: "simulated".into(), header: Some(header.clone()), ..Origin::default() },
            ..Recording::default()
        };
        Simulation { recording: recording(parts.measured), truth: recording(parts.truth) }
    }

    pub(crate) fn seconds(self) -> u32 {
        match self {
            Self::Mcg | Self::McgArrhythmia | Self::Eeg | Self::EegSpikes => 60,
            Self::CocktailParty => 6,
            Self::TwoTones => 20,
            Self::PostNonlinear | Self::TwoLayer | Self::NoisyNonlinear | Self::Evoked => nonlinear::seconds(self),
            Self::EyeState | Self::Photic => states::SECONDS,
        }
    }

    /// Whether the truth is the same channels without their noise, so that a cleaning can be scored against it.
    pub(crate) fn has_clean_truth(self) -> bool {
        matches!(self, Self::Mcg | Self::McgArrhythmia | Self::Eeg | Self::EegSpikes)
    }

    /// Its name on the command line, its title, and what it holds.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Mcg => {
                ["mcg", "Simulated MCG", "120 sensors over a heart, buried in a cryocooler's vibration and mains hum."]
            }
            Self::Eeg => {
                ["eeg", "Simulated EEG", "32 electrodes with alpha waves, blinks, jaw muscle, heartbeat and mains hum."]
            }
            Self::EegSpikes => [
                "eeg-spikes",
                "Simulated EEG with spikes",
                "Frontal spikes among the blinks. Reject the eye component whole, then only where it occurs.",
            ],
            Self::McgArrhythmia => [
                "mcg-arrhythmia",
                "Simulated MCG with an arrhythmia",
                "Ectopic beats and atrial flutter, under a restless cooler, a passing vehicle and flux jumps.",
            ],
            Self::CocktailParty => [
                "cocktail-party",
                "Simulated cocktail party",
                "A tune, a voice and a drum in three microphones. Separate them, and listen.",
            ],
            Self::TwoTones => ["two-tones", "Simulated two tones", "sin x + 0.1 sin 100x, on which to watch EMD sift."],
            Self::PostNonlinear => [
                "post-nonlinear",
                "Simulated saturated mixture",
                "A sine and a sawtooth, mixed and then saturated: tanh(As).",
            ],
            Self::TwoLayer => {
                ["two-layer", "Simulated two-layer mixture", "A sine and a sawtooth through two layers: A1 tanh(A2 s)."]
            }
            Self::NoisyNonlinear => [
                "noisy-nonlinear",
                "Simulated noisy mixture",
                "A sine and a sawtooth, saturated and with noise: tanh(As) + n.",
            ],
            Self::Evoked => {
                ["evoked", "Simulated evoked potential", "Trials of a slow cortical potential, buried in EEG."]
            }
            Self::EyeState => ["eye-state", "Simulated eye state", "EEG with the eyes open and closed in turn."],
            Self::Photic => ["photic", "Simulated photic stimulation", "EEG with a 4 Hz flash on and off in turn."],
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.words()[0]
    }

    pub(crate) fn title(self) -> &'static str {
        self.words()[1]
    }

    pub(crate) fn about(self) -> &'static str {
        self.words()[2]
    }
}

#[cfg(test)]
pub use {
    mcg::Cooler,
    restless::{Rhythm, Scenario},
};

#[cfg(test)]
impl Scenario {
    pub fn simulate(&self, seconds: u32, seed: u64) -> Simulation {
        let random = &mut random::Random::new(seed);
        Demo::McgArrhythmia.label(self.scene(seconds, random).record(random), seed)
    }
}

#[cfg(test)]
pub fn mcg_with(seconds: u32, seed: u64, cooler: Cooler) -> Simulation {
    let random = &mut random::Random::new(seed);
    Demo::Mcg.label(mcg::scene(seconds, Some(cooler), random).record(random), seed)
}

/// What a simulation's own code provides.
struct Parts {
    measured: Vec<Channel>,
    /// The signal without its noise, or the sources before they were mixed.
    truth: Vec<Channel>,
    annotations: Vec<Annotation>,
}

/// One time course, and what a unit of it adds to each sensor.
struct Source {
    pattern: Vec<f64>,
    course: Vec<f64>,
}

struct Scene {
    /// Without samples yet.
    sensors: Vec<Channel>,
    signal: Vec<Source>,
    noise: Vec<Source>,
    /// White, in the sensors' unit per √Hz.
    sensor_noise_density: f64,
    /// Leads that watch an artifact. They are the same in the truth.
    references: Vec<Channel>,
    annotations: Vec<Annotation>,
}

fn mix(sources: &[Source]) -> Rows<f64> {
    let patterns = DMatrix::from_fn(sources[0].pattern.len(), sources.len(), |i, k| sources[k].pattern[i]);
    let courses = Rows::from_fn(sources.len(), sources[0].course.len(), |k, t| sources[k].course[t]);
    Weights::new(&patterns).times(courses.view())
}

impl Scene {
    fn record(self, random: &mut random::Random) -> Parts {
        let signal = mix(&self.signal);
        let noise = mix(&self.noise);
        let mut noisy = Vec::new();
        let mut clean = Vec::new();
        for ((sensor, signal), noise) in self.sensors.iter().zip(signal.iter()).zip(noise.iter()) {
            let white = self.sensor_noise_density * (sensor.rate_hz / 2.0).sqrt() * random.between(0.8, 1.25);
            let measured = signal.iter().zip(noise).map(|(s, n)| (s + n + white * random.normal()) as f32);
            noisy.push(sensor.with_samples(measured.collect::<Vec<_>>()));
            clean.push(sensor.with_samples(signal.iter().map(|&s| s as f32).collect::<Vec<_>>()));
        }
        let [measured, truth] = [noisy, clean].map(|channels| [channels, self.references.clone()].concat());
        Parts { measured, truth, annotations: self.annotations }
    }
}

/// Scales a pattern so that its largest weight is `peak`.
fn with_peak(mut pattern: Vec<f64>, peak: f64) -> Vec<f64> {
    let largest = pattern.iter().fold(0.0f64, |largest, x| largest.max(x.abs()));
    pattern.iter_mut().for_each(|x| *x *= peak / largest);
    pattern
}

/// Mains hum of unit amplitude at one harmonic. The grid's frequency wanders by hundredths of a hertz.
fn mains(harmonic: f64, wander: &[f64], rate_hz: f64, phase: f64) -> Vec<f64> {
    let cycles = wander.iter().scan(phase, |cycles, wander| {
        *cycles += (50.0 + 0.015 * wander) / rate_hz;
        Some(*cycles)
    });
    cycles.map(|cycles| (std::f64::consts::TAU * harmonic * cycles).sin()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::welch;

    fn channel(recording: &Recording, label: &str) -> Channel {
        recording.channels[recording.find_channel(label).unwrap()].clone()
    }

    #[test]
    fn a_seed_fixes_the_recording() {
        for demo in Demo::ALL {
            let [a, b, c] = [1, 1, 2].map(|seed| demo.simulate_for(3, seed).recording.channels[0].values());
            assert!(a == b, "{demo:?}");
            assert!((a != c || demo == Demo::TwoTones), "{demo:?}");
        }
    }

    #[test]
    fn the_heart_has_a_real_size_and_an_uneven_beat() {
        let truth = Demo::Mcg.simulate_for(20, 1).truth;
        assert!(truth.channels.len() == 120);
        assert!(truth.channels.iter().all(|c| c.position_m.is_some() && c.unit() == "pT"));
        let peak = |values: &Vec<f64>| values.iter().copied().fold(0.0, f64::max);
        let lead = truth.channels.iter().map(Channel::values).max_by(|a, b| peak(a).total_cmp(&peak(b))).unwrap();
        let level = 0.6 * peak(&lead);
        assert!((20.0..80.0).contains(&peak(&lead)));
        let beats: Vec<usize> = (1..lead.len()).filter(|&t| lead[t - 1] < level && lead[t] >= level).collect();
        let intervals: Vec<usize> = beats.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let shortest = *intervals.iter().min().unwrap();
        let longest = *intervals.iter().max().unwrap();
        assert!(shortest > 700, "{intervals:?}");
        assert!(longest < 1100, "{intervals:?}");
        assert!(longest - shortest > 40, "{intervals:?}");
    }

    #[test]
    fn alpha_is_at_the_back_and_blinks_are_at_the_front() {
        let Simulation { recording, truth } = Demo::Eeg.simulate(1);
        let whole = truth.timeline.ranges(256.0, 60 * 256);
        let alpha = |label| welch(&[channel(&truth, label)], &whole, 1.0).density[0][9..12].iter().sum::<f64>();
        assert!(alpha("O1") > 4.0 * alpha("Fp1"));
        let peak = |label| channel(&recording, label).values().into_iter().fold(0.0, f64::max);
        assert!(peak("Fp1") > 150.0);
        assert!(peak("Pz") < 100.0);
    }
}
