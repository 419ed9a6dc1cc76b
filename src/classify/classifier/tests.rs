use rand::RngExt;

use super::descent::random_weights;
use super::*;
use crate::testing::{gaussian_matrix, largest_difference, sine};

fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(1)
}

/// Windows whose features are unit Gaussians about `centre(class, index)`. The classes take turns every `run`.
fn series(classes: usize, len: usize, run: usize, seed: u64, centre: impl Fn(usize, usize) -> [f64; 2]) -> Series {
    let noise = gaussian_matrix(len, 2, seed);
    let window = |index: usize| {
        let class = index / run % classes;
        let features = (0..2).map(|k| centre(class, index)[k] + noise[(index, k)]).collect();
        Window { features, class: Some(class), is_steady: true, follows: index > 0, shifted: Vec::new() }
    };
    Series { windows: (0..len).map(window).collect(), classes }
}

fn train(series: &Series, network: Network, components: usize) -> Trained {
    let training_set = series.training_set(&vec![false; series.windows.len()], network.has_filter());
    Classifier::train(&training_set, Settings { network, components, seed: 0 }, &Progress::default()).unwrap()
}

fn score(trained: &Trained, series: &Series) -> Score {
    Score::of(series, trained.classifier.apply(&series.windows).iter().map(Some)).unwrap()
}

fn finite_differences(weights: &[f64], loss: impl Fn(Vec<f64>) -> f64) -> Vec<f64> {
    let moved = |k: usize, by: f64| loss(weights.iter().enumerate().map(|(j, w)| w + by * f64::from(j == k)).collect());
    (0..weights.len()).map(|k| (moved(k, 1e-5) - moved(k, -1e-5)) / 2e-5).collect()
}

fn assert_same_slopes(gradient: &[f64], differences: &[f64]) {
    assert!(largest_difference(gradient, differences) < 1e-8);
    assert!(gradient.iter().any(|slope| slope.abs() > 1e-3));
}

fn examples() -> Vec<Example> {
    let rng = &mut rng();
    (0..9).map(|k| (vec![rng.random(), rng.random()], k % 3)).collect()
}

#[test]
fn the_llgmns_gradient_matches_finite_differences() {
    let expanded: Vec<Example> = examples().iter().map(|(x, class)| (llgmn::expand(x), *class)).collect();
    let weights = random_weights(Llgmn::weight_count(2, 3, 2), 1.0, &mut rng());
    assert_eq!((llgmn::expand(&[1.0, 0.25]), weights.len()), (vec![1.0, 1.0, -0.5, 1.0, -0.5, 0.25], 6 * 5));
    let loss = |weights| Llgmn { components: 2, weights }.loss(&expanded, &[0.0, 0.1, 0.1, 0.3, 0.3, 0.3]);
    assert_same_slopes(&loss(weights.clone()).1, &finite_differences(&weights, |moved| loss(moved).0));
}

#[test]
fn the_perceptrons_gradients_match_finite_differences() {
    for sizes in [1, 2].map(|layers| Perceptron::sizes(2, layers, 3)) {
        let weights = random_weights(Perceptron::weight_count(&sizes), 1.0, &mut rng());
        let loss = |weights| Perceptron { sizes: sizes.clone(), weights }.loss(&examples());
        assert_same_slopes(&loss(weights.clone()).1, &finite_differences(&weights, |moved| loss(moved).0));
    }
}

#[test]
fn the_filters_gradient_matches_finite_differences_as_far_back_as_it_looks() {
    let weights = filter::starting_weights(&mut rng());
    let series: Vec<(f64, f64)> = examples().iter().map(|(x, class)| (x[0], f64::from(*class == 0))).collect();
    let differences = |len: usize| finite_differences(&weights, |moved| filter::loss(&moved, &series[..len], 0).0);
    assert_same_slopes(&filter::loss(&weights, &series[..5], 4).1, &differences(5));
    assert_same_slopes(&filter::loss(&weights, &series, 8).1, &differences(9));
    assert!(largest_difference(&filter::loss(&weights, &series, 4).1, &differences(9)) > 1e-6);
}

#[test]
fn a_tones_power_lands_in_its_band_whatever_the_offset() {
    let meter = BandPower::new(Features { window: 128, bands: 6, log_power: false }, 128.0).unwrap();
    for (band, (hz, bins)) in
        [(1.0, 2.0), (4.0, 2.0), (6.0, 4.0), (10.0, 4.0), (17.0, 8.0), (30.0, 15.0)].iter().enumerate()
    {
        let samples: Vec<f64> = (0..128).map(|t| 4000.0 + 2.0 * sine(*hz, f64::from(t) / 128.0)).collect();
        let power = meter.of(&samples).unwrap()[band] * bins;
        assert!((1.8..2.3).contains(&power), "{hz} Hz: {power}");
    }
    assert!(meter.of(&[0.1; 128]).is_none());
    assert!(meter.of(&[[1.0, f64::NAN]; 64].concat()).is_none());
    let refusal = |rate_hz| BandPower::new(Features::default(), rate_hz).err().unwrap().to_string();
    assert!(refusal(1000.0).contains("1000 samples"));
    assert!(refusal(40.0).contains("nothing of the band 21–35 Hz"));
}

#[test]
fn a_spike_does_not_set_the_scale() {
    let windows: Vec<[f64; 2]> = (0..100).map(|k| [if k == 99 { 1e9 } else { f64::from(k) }, 7.0]).collect();
    let scaling = Scaling::fit(&windows.iter().map(|window| &window[..]).collect::<Vec<_>>());
    assert_eq!([-5.0, 49.5, 1e9].map(|x| scaling.apply(&[x, x])), [[0.0, 0.5], [0.5, 0.5], [1.0, 0.5]]);
}

#[test]
fn mixtures_give_the_posteriors_of_bayes_rule() {
    let centre = |class: usize, _| [2.0 * class as f64, 0.0];
    let taught = series(2, 1000, 10, 1, centre);
    let tested = series(2, 200, 10, 2, centre);
    for network in [Network::Llgmn, Network::Mlans] {
        let trained = train(&taught, network, 1);
        let errors =
            trained.classifier.apply(&tested.windows).into_iter().zip(&tested.windows).map(|(prediction, window)| {
                (prediction.posteriors[1] - descent::sigmoid(2.0 * window.features[0] - 2.0)).abs()
            });
        assert!(trained.converged, "{network:?}");
        assert!(errors.sum::<f64>() / 200.0 < 0.03, "{network:?}");
    }
}

#[test]
fn every_network_separates_classes_that_no_line_does() {
    let crosswise = |class: usize, index: usize| [7.0 * (index % 2) as f64, 7.0 * ((index + class) % 2) as f64];
    let taught = series(2, 80, 10, 1, crosswise);
    let tested = series(2, 200, 10, 2, crosswise);
    for network in Network::ALL {
        let trained = train(&taught, network, 2);
        assert!(trained.converged, "{network:?}");
        assert!(trained.classifier.is_valid_for(2, 2), "{network:?}");
        assert!(!trained.classifier.is_valid_for(2, 3), "{network:?}");
        assert!(score(&trained, &tested).accuracy > 0.9, "{network:?}");
    }
}

#[test]
fn the_filter_mends_lone_mistakes_among_three_classes_and_sees_no_future() {
    let centre = |class: usize, _| [[0.0, 0.0], [2.0, 0.0], [1.0, 1.7]][class];
    let trained = train(&series(3, 300, 25, 1, centre), Network::LlgmnNf, 1);
    let tested = series(3, 600, 20, 2, centre);
    let Score { accuracy, accuracy_before_filter, commonest, confusion, .. } = score(&trained, &tested);
    assert!(accuracy > accuracy_before_filter.unwrap() + 0.08, "{accuracy} after {accuracy_before_filter:?}");
    assert!(commonest == 1.0 / 3.0);
    assert!(confusion.iter().all(|row| row.iter().sum::<usize>() == 200));

    let predictions = trained.classifier.apply(&tested.windows);
    assert!(predictions.iter().all(|prediction| (prediction.last().iter().sum::<f64>() - 1.0).abs() < 1e-12));
    assert_eq!(predictions[..50], trained.classifier.apply(&tested.windows[..50]));
    let mut broken = tested.windows.clone();
    broken[50].follows = false;
    assert_eq!(trained.classifier.apply(&broken)[50..], trained.classifier.apply(&tested.windows[50..]));
}

#[test]
fn the_network_the_filter_and_the_test_share_no_sample() {
    let mut series = series(2, 200, 23, 1, |_, _| [0.0; 2]);
    // Each feature is the time at which its window starts.
    for (index, window) in series.windows.iter_mut().enumerate() {
        window.features = vec![index as f64];
        window.shifted = vec![vec![index as f64 + 0.5]];
    }
    let distance =
        |a: &[f64], b: &[f64]| a.iter().flat_map(|a| b.iter().map(move |b| (a - b).abs())).fold(9.0, f64::min);
    let mut times_held_out = vec![0; 200];
    for part in 0..FOLDS {
        let held_out = series.part(part, FOLDS);
        let training_set = series.training_set(&held_out, true);
        let tested: Vec<f64> = (0..200).filter(|&index| held_out[index]).map(|index| index as f64).collect();
        let [network, filter] = [training_set.network, training_set.filter].map(|by_class| by_class.concat().concat());
        assert!(distance(&network, &filter) >= 1.0);
        assert!(distance(&[network, filter].concat(), &tested) >= 1.0);
        tested.iter().for_each(|&index| times_held_out[index as usize] += 1);
    }
    assert_eq!(times_held_out, [1; 200]);
}

#[test]
fn classes_that_do_not_differ_score_as_chance_on_held_out_time() {
    let series = series(2, 120, 15, 1, |_, _| [0.0; 2]);
    let progress = Progress::default();
    let settings = Settings { network: Network::Mlans, components: 8, seed: 0 };
    let predictions = held_out_predictions(&series, settings, &progress, &|| Ok(())).unwrap();
    assert!(Score::of(&series, predictions.iter().map(Option::as_ref)).unwrap().accuracy < 0.6);
    assert!(score(&train(&series, Network::Mlans, 8), &series).accuracy > 0.7);
    progress.cancel();
    assert!(matches!(held_out_predictions(&series, settings, &progress, &|| Ok(())), Err(crate::Error::Cancelled)));
}

#[test]
fn the_m_sequence_is_unlike_every_shift_of_itself() {
    let agreements =
        |shift| study::m_sequence(0).zip(study::m_sequence(shift)).take(63).filter(|(a, b)| a == b).count();
    assert!((1..63).all(|shift| agreements(shift) == 31));
}

#[test]
fn the_study_deals_two_runs_in_order_and_knows_when_mlans_has_too_few_windows() {
    let runs = [0, 1].map(|class| series(1, 100, 100, class, |_, _| [5.0 * class as f64, 0.0]).windows);
    let dealt = study::interleave(runs.clone());
    for (class, run) in runs.iter().enumerate() {
        let own = dealt.windows.iter().filter(|window| window.class == Some(class));
        assert!(own.map(|window| &window.features).eq(run.iter().map(|window| &window.features)));
    }
    assert!(dealt.windows.chunk_by(|a, b| a.class == b.class).count() > 8);
    let rates = |network| study::rates(&dealt, network, 10, 3, &Progress::default()).unwrap();
    let llgmn = rates(Network::Llgmn).unwrap();
    assert!((llgmn.training_windows, llgmn.test_windows) == (10, 100));
    assert!(llgmn.rate > 0.9);
    assert!(llgmn.convergence == 1.0);
    assert!(rates(Network::Mlans).is_none());
}
