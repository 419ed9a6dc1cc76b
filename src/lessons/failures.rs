//! Each method on the case that defeats it, beside one that copes.

use std::f64::consts::TAU;

use super::mixing::aligned;
use super::sources::rhythm;
use super::{RATE_HZ, SAMPLES, Signals, as_recording, row, separated, settings, stacked};
use crate::emd::{Settings, Variant, decompose};
use crate::simulate::Random;
use crate::stats::standardised;
use crate::{Filter, Method, Progress, Result, Step};

/// A method that has nothing to go by is right now and then by luck, so scores are means over this many draws.
const DRAWS: u64 = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    GaussianSources,
    EqualSpectra,
    OverlappingBands,
    ModeMixing,
}

pub struct Attempt {
    pub method: &'static str,
    pub found: Vec<f64>,
    /// All that it split the channel into.
    pub parts: Signals,
    /// The mean correlation with the wanted source.
    pub score: f64,
}

/// The waves are those of the draw on which the first method did worst.
pub struct Trial {
    pub wanted: Vec<f64>,
    pub channel: Vec<f64>,
    /// The method that fails, and the one that copes.
    pub attempts: [Attempt; 2],
}

impl Failure {
    /// `ease` runs from 0, where the method fails, to 1.
    pub fn trial(self, ease: f64, progress: &Progress) -> Result<Trial> {
        let draws = if self == Self::ModeMixing { 1 } else { DRAWS };
        let mut trials =
            (0..draws).map(|seed| self.draw(ease, &mut Random::new(seed), progress)).collect::<Result<Vec<_>>>()?;
        let means =
            [0, 1].map(|place| trials.iter().map(|trial| trial.attempts[place].score).sum::<f64>() / draws as f64);
        trials.sort_by(|a, b| a.attempts[0].score.total_cmp(&b.attempts[0].score));
        let mut worst = trials.swap_remove(0);
        worst.attempts.iter_mut().zip(means).for_each(|(attempt, mean)| attempt.score = mean);
        Ok(worst)
    }

    fn sources(self, ease: f64, random: &mut Random) -> [Vec<f64>; 2] {
        match self {
            Self::GaussianSources => {
                [6.0, 17.0].map(|hz| standardised(rhythm(hz, random).iter().map(|x| x * x.abs().powf(ease)).collect()))
            }
            Self::EqualSpectra => [10.0, 10.0 + 6.0 * ease].map(|hz| ringing(hz, random)),
            Self::OverlappingBands => [10.0, Self::interference_hz(ease)].map(|hz| rhythm(hz, random)),
            Self::ModeMixing => {
                let wave = |hz: f64, t: usize| (TAU * hz * t as f64 / RATE_HZ).sin();
                let ripple =
                    |t: usize| if ((t % 200) as f64) < 50.0 + 150.0 * ease { 0.2 * wave(30.0, t) } else { 0.0 };
                [(0..SAMPLES).map(|t| wave(2.0, t)).collect(), (0..SAMPLES).map(ripple).collect()]
            }
        }
    }

    pub fn interference_hz(ease: f64) -> f64 {
        12.0 + 18.0 * ease
    }

    fn draw(self, ease: f64, random: &mut Random, progress: &Progress) -> Result<Trial> {
        let sources = stacked(self.sources(ease, random));
        let mixed = Signals::from_row_slice(2, 2, &[1.0, 1.0, 0.3, 1.0]) * &sources;
        let wanted = sources.rows(0, 1).into_owned();
        let attempt = |method: &'static str, candidates: Signals| {
            let (found, scores) = aligned(&wanted, &candidates);
            Attempt { method, found: row(&found, 0), score: scores[0], parts: candidates }
        };
        let separating =
            |method: Method| Ok(attempt(method.label(), separated(&mixed, &settings(method), progress)?.1));
        let sifting = |variant: Variant| {
            let found =
                decompose(&row(&mixed, 0), &Settings { trials: 20, ..Settings::of(variant) }, &progress.quiet())?;
            Ok(attempt(variant.label(), stacked(found.imfs)))
        };
        let filtering = || {
            let step = Step::Filter(Filter::LowPass((10.0 + Self::interference_hz(ease)) / 2.0));
            Ok(attempt(
                "Low-pass",
                stacked([as_recording(&mixed).preprocess(&[step], &progress.quiet())?.channels[0].values()]),
            ))
        };
        let [failing, coping]: [Result<Attempt>; 2] = match self {
            Self::GaussianSources => [Method::FastIca, Method::Sobi].map(separating),
            Self::EqualSpectra => [Method::Sobi, Method::FastIca].map(separating),
            Self::OverlappingBands => [filtering(), separating(Method::Sobi)],
            Self::ModeMixing => [Variant::Emd, Variant::Ceemdan].map(sifting),
        };
        Ok(Trial { wanted: row(&wanted, 0), channel: row(&mixed, 0), attempts: [failing?, coping?] })
    }
}

/// Something that is struck now and then, and rings at `hz`.
fn ringing(hz: f64, random: &mut Random) -> Vec<f64> {
    let decay = 0.85;
    let mut past = [0.0; 2];
    let next = |_| {
        let stroke = if random.between(0.0, RATE_HZ) < 3.0 { random.normal() } else { 0.0 };
        past = [stroke + 2.0 * decay * (TAU * hz / RATE_HZ).cos() * past[0] - decay * decay * past[1], past[0]];
        past[0]
    };
    standardised((0..SAMPLES).map(next).collect())
}
