use super::*;
use crate::testing::{correlation, gaussian_matrix, largest_difference};

const LEN: usize = 128;

fn response() -> Vec<f64> {
    let bump = |t: usize, at: f64| (-((t as f64 - at) / 9.0).powi(2)).exp();
    (0..LEN).map(|t| 30.0 + 8.0 * bump(t, 45.0) - 10.0 * bump(t, 75.0)).collect()
}

fn trials(count: usize, noise: f64, seed: u64) -> Vec<Vec<f64>> {
    let white = gaussian_matrix(count, LEN + 3, seed);
    let trial = |k: usize| {
        response().iter().enumerate().map(|(t, x)| x + noise * white.view((k, t), (1, 4)).sum() / 2.0).collect()
    };
    (0..count).map(trial).collect()
}

fn rows(trials: &[Vec<f64>]) -> Vec<&[f64]> {
    trials.iter().map(Vec::as_slice).collect()
}

fn estimate(estimator: Estimator, trials: &[Vec<f64>]) -> Vec<f64> {
    estimator.estimate(&rows(trials), &Progress::default()).unwrap().0
}

fn error(wave: &[f64]) -> f64 {
    (wave.iter().zip(response()).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / LEN as f64).sqrt()
}

#[test]
fn the_confidence_interval_covers_the_truth_95_times_in_100() {
    let covered = (0..100).map(|seed| {
        let Average { mean, margin } = Average::of(&rows(&trials(4, 5.0, seed)));
        mean.iter()
            .zip(margin.unwrap())
            .zip(response())
            .filter(|((mean, margin), x)| (*mean - x).abs() < *margin)
            .count()
    });
    assert!((covered.sum::<usize>() as f64 / (100 * LEN) as f64 - 0.95).abs() < 0.012);
    assert!(Average::of(&[&[1.0, 2.0]]).margin.is_none());
}

#[test]
fn denoising_beats_the_mean_of_few_trials_and_does_no_harm_to_many() {
    for (count, most) in [(2, 0.85), (6, 0.85), (300, 1.0)] {
        let [plain, denoised] = [Estimator::Average, Estimator::Denoised]
            .map(|estimator| (0..8).map(|seed| error(&estimate(estimator, &trials(count, 5.0, seed)))).sum::<f64>());
        assert!(denoised < most * plain, "{count} trials: {denoised} against {plain}");
    }
}

#[test]
fn a_blink_in_one_trial_hardly_reaches_the_denoised_wave() {
    let mut trials = trials(6, 3.0, 1);
    trials[2].iter_mut().enumerate().for_each(|(t, x)| *x += 150.0 * (-((t as f64 - 90.0) / 15.0).powi(2)).exp());
    assert!(error(&estimate(Estimator::Denoised, &trials)) < 0.2 * error(&estimate(Estimator::Average, &trials)));
}

#[test]
fn the_extraction_restores_sign_size_and_level_in_any_unit() {
    let trials = trials(6, 2.0, 1);
    for factor in [1.0, -1e-15] {
        let scaled: Vec<Vec<f64>> = trials.iter().map(|trial| trial.iter().map(|x| x * factor).collect()).collect();
        for estimator in [Estimator::MisepNlfa, Estimator::Denoised] {
            let wave: Vec<f64> = estimate(estimator, &scaled).iter().map(|x| x / factor).collect();
            assert!(correlation(&wave, &response()) > 0.93, "{estimator:?}: {}", error(&wave));
            assert!(error(&wave) < 1.4, "{estimator:?}: {}", error(&wave));
        }
    }
}

#[test]
fn equal_trials_come_back_as_they_are_even_if_flat() {
    for wave in [response(), vec![0.0; LEN], vec![3.0; 37]] {
        for estimator in Estimator::ALL {
            assert!(largest_difference(&estimate(estimator, &vec![wave.clone(); 3]), &wave) < 1e-6, "{estimator:?}");
        }
    }
}

#[test]
fn too_few_trials_or_samples_are_refused() {
    let refusal =
        |trials: &[&[f64]]| Estimator::MisepNlfa.estimate(trials, &Progress::default()).unwrap_err().to_string();
    assert!(refusal(&[&response()]).contains("at least 2 trials"));
    assert!(refusal(&[&[1.0, 2.0], &[2.0, 1.0]]).contains("at least 32 samples"));
}

#[test]
fn a_spike_or_a_collapse_is_not_borne_out_by_the_trials() {
    let trials = trials(6, 2.0, 1);
    let plain = mean(&rows(&trials));
    let mut spiked = plain.clone();
    spiked[100] += 8.0;
    let collapsed: Vec<f64> = plain.iter().map(|x| x.max(30.0)).collect();
    assert!(extraction::agrees_with_trials(
        &response().iter().zip(&plain).map(|(a, b)| (a + b) / 2.0).collect::<Vec<_>>(),
        &rows(&trials)
    ));
    assert!(!extraction::agrees_with_trials(&spiked, &rows(&trials)));
    assert!(!extraction::agrees_with_trials(&collapsed, &rows(&trials)));
}

#[test]
fn an_extraction_that_fails_is_replaced_and_says_so() {
    let mut failures = 0;
    for seed in 0..12 {
        let trials = trials(14, 25.0, seed);
        let unchecked =
            extract(&rows(&trials), crate::Method::MisepNlfa, Start::FromMean, &Progress::default()).unwrap();
        let (wave, fallback) = Estimator::MisepNlfa.estimate(&rows(&trials), &Progress::default()).unwrap();
        assert!(correlation(&wave, &mean(&rows(&trials))) >= 0.9, "seed {seed}");
        assert_eq!(fallback.is_some(), wave != unchecked, "seed {seed}");
        failures += usize::from(fallback.is_some());
    }
    assert!(failures > 0, "no case tried the fallback");
}
