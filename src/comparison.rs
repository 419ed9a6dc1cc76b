//! Several methods on one recording, with their components matched to each other.

use std::f64::consts::{E, TAU};

use nalgebra::DMatrix;
use serde::Serialize;

use crate::cleaning::Rejection;
use crate::decomposition::{Decomposition, FitSettings, Reduction};
use crate::error::ensure;
use crate::quality::{noise_components, signal_to_noise_db};
use crate::recording::Channel;
use crate::sampling::training;
use crate::sampling::training::sample_in_pieces;
use crate::stats::{matched, standardised_rows};
use crate::{Error, Method, Progress, Recording, Result};

/// Components are compared on this many samples, in pieces of this length.
const MAX_SAMPLES: usize = 40_000;
const PIECE: usize = 4000;

#[derive(Serialize)]
pub struct MethodResult {
    pub method: Method,
    #[serde(skip)]
    pub fit: Decomposition,
    pub seconds: f64,
    pub converged: bool,
    /// The mutual information that it takes out of the principal components, in bits for each sample. It can
    /// be told only for a linear method.
    pub independence_bits: Option<f64>,
    pub score: Option<Score>,
    /// For each component of the first method, the index of its partner and their correlation.
    #[serde(skip)]
    pub partners: Vec<Option<(usize, f64)>>,
}

/// How near a method comes to a simulation's truth.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Score {
    /// After rejecting the components that the truth shows to be noise.
    SnrDb(f64),
    /// The mean over the true sources.
    Correlation(f64),
}

pub struct Comparison {
    pub results: Vec<MethodResult>,
    /// Why a method is missing.
    pub notes: Vec<String>,
}

impl Score {
    pub fn describe(self) -> String {
        match self {
            Self::SnrDb(db) => format!("{db:.1} dB signal to noise"),
            Self::Correlation(correlation) => format!("{correlation:.3} with the sources"),
        }
    }
}

impl Comparison {
    pub const USUAL_METHODS: [Method; 4] = [Method::Sobi, Method::FastIca, Method::Infomax, Method::Pca];

    /// `truth` is the same channels without their noise, or else the sources that were mixed.
    pub fn run(
        recording: &Recording,
        settings: &FitSettings,
        methods: &[Method],
        truth: Option<&Recording>,
        progress: &Progress,
    ) -> Result<Self> {
        let reduction = Reduction::run(recording, &settings.with_shared_copy(), progress)?;
        let first = &recording.channels[reduction.selection.fitted[0]];
        let is_alike = |channel: &Channel| (channel.len(), channel.rate_hz) == (first.len(), first.rate_hz);
        let truth = truth.map(|truth| {
            (truth, truth.channels.iter().map(Channel::name).eq(recording.channels.iter().map(Channel::name)))
        });
        if let Some((truth, is_clean)) = truth {
            let used = if is_clean { truth.pick(&reduction.selection.fitted) } else { truth.channels.clone() };
            ensure!(
                !used.is_empty() && used.iter().all(is_alike),
                "the truth has another length or rate than the recording"
            );
        }
        let pieces = sample_in_pieces(&reduction.usable, PIECE, MAX_SAMPLES);
        let sample = |of: &Recording| {
            let data = training::prepare(&of.channels, &pieces, reduction.highpass_hz, progress)?.data;
            Ok::<_, Error>(DMatrix::from_row_iterator(
                data.count(),
                data.len(),
                data.iter().flatten().map(|&x| f64::from(x)),
            ))
        };
        let fit = |method: Method| {
            Decomposition::from_reduction(&reduction, &FitSettings { method, ..settings.clone() }, progress)
        };
        let plain_bits = non_gaussian_bits(&sample(&fit(Method::Pca)?.components)?);

        let mut comparison = Self { results: Vec::new(), notes: Vec::new() };
        let mut leader = None;
        for &method in methods {
            let fit = match fit(method) {
                Err(reason) if reason.is_refusal() => {
                    comparison.notes.push(format!("{} is left out: {reason}.", method.label()));
                    continue;
                }
                other => other?,
            };
            let courses = sample(&fit.components)?;
            let score = truth.map(|(truth, is_clean)| {
                if is_clean {
                    let cleaned = fit.clean(&Rejection::of(noise_components(&fit, truth)))?;
                    return Ok(Score::SnrDb(signal_to_noise_db(&cleaned, truth, &fit.selection.fitted)));
                }
                let total: f64 =
                    matched(&sample(truth)?, &courses).iter().flatten().map(|partner| partner.1.abs()).sum();
                Ok::<_, Error>(Score::Correlation(total / truth.channels.len() as f64))
            });
            comparison.results.push(MethodResult {
                method,
                seconds: fit.seconds,
                converged: fit.converged(),
                independence_bits: fit.is_linear().then(|| non_gaussian_bits(&courses) - plain_bits),
                score: score.transpose()?,
                partners: matched(leader.get_or_insert_with(|| courses.clone()), &courses),
                fit,
            });
        }
        Ok(comparison)
    }
}

/// Among linear mixtures of the same data, the mutual information is a constant minus this.
fn non_gaussian_bits(signals: &DMatrix<f64>) -> f64 {
    let standard = standardised_rows(signals);
    let len = signals.ncols();
    // Vasicek's estimate: where sorted values lie close, the density is high.
    let entropy = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        let reach = len.isqrt().max(1);
        let spacings = values
            .iter()
            .zip(&values[reach..])
            .map(|(low, high)| ((high - low).max(1e-9) * len as f64 / reach as f64).log2());
        spacings.sum::<f64>() / (len - reach) as f64
    };
    let negentropy = standard.row_iter().map(|row| (TAU * E).log2() / 2.0 - entropy(row.iter().copied().collect()));
    negentropy.sum::<f64>() + (&standard * standard.transpose() / len as f64).determinant().max(1e-300).log2() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Demo, Simulation};

    #[test]
    fn methods_agree_on_the_blink_and_beat_pca() {
        let Simulation { recording, truth } = Demo::Eeg.simulate_for(30, 1);
        let methods = [Method::Sobi, Method::PicardOrthogonal, Method::Pca];
        let found =
            Comparison::run(&recording, &FitSettings::default(), &methods, Some(&truth), &Progress::default()).unwrap();
        let [sobi, picard, pca] = &found.results[..] else { panic!("{:?}", found.notes) };
        assert!(picard.partners[0].unwrap().1.abs() > 0.95);
        assert!(sobi.partners.iter().flatten().all(|partner| partner.1 > 0.999));
        assert!(pca.independence_bits == Some(0.0));
        assert!(picard.independence_bits > sobi.independence_bits);
        assert!(sobi.independence_bits > Some(0.2));
        assert!(matches!((sobi.score, pca.score), (Some(Score::SnrDb(a)), Some(Score::SnrDb(b))) if a > b + 2.0));
    }
}
