//! Nonlinear fits, from a recording and back to it.

use super::Nonlinear;
use crate::decomposition::FittedModel;
use crate::separation::NetworkSettings;
use crate::testing::output_of;
use crate::testing::{correlation, gaussian_matrix, largest_difference, recording, sine};
use crate::{Decomposition, Demo, Error, FitSettings, Method, Progress, Recording, Rejection, Result};

const NONLINEAR: [Method; 4] = [Method::Misep, Method::Nlfa, Method::MisepNlfa, Method::PostNonlinear];

fn settings(method: Method, epochs: usize) -> FitSettings {
    FitSettings { method, highpass_hz: Some(0.0), max_iterations: Some(epochs), ..FitSettings::default() }
}

fn fit(recording: &Recording, method: Method, epochs: usize) -> Decomposition {
    Decomposition::fit(recording, &settings(method, epochs), &Progress::default()).unwrap()
}

fn values(recording: &Recording) -> Vec<Vec<f64>> {
    recording.channels.iter().map(|channel| channel.values()).collect()
}

/// Three sources in five sensors that saturate. The third source is the artifact, and has this size.
fn array(artifact: f64) -> Recording {
    let mixing = gaussian_matrix(5, 3, 3);
    let noise = gaussian_matrix(5, 803, 4);
    recording(&["A", "B", "C", "D", "E"], 100.0, 803, |i, t| {
        let sources = [sine(1.37, t), 2.0 * (3.1 * t).fract() - 1.0, artifact * sine(17.3, t)];
        let sum: f64 = (0..3).map(|k| mixing[(i, k)] * sources[k]).sum();
        40.0 + 10.0 * (0.7 * sum).tanh() + 0.01 * noise[(i, (100.0 * t).round() as usize)]
    })
}

#[test]
fn the_nonlinear_methods_recover_the_sources_better_than_linear_ica() {
    for (demo, method, least) in [
        (Demo::PostNonlinear, Method::PostNonlinear, 0.995),
        (Demo::PostNonlinear, Method::Misep, 0.98),
        (Demo::TwoLayer, Method::MisepNlfa, 0.98),
    ] {
        let simulation = demo.simulate(Demo::SEED);
        let [linear, nonlinear] = [Method::Picard, method].map(|method| {
            let found = values(&fit(&simulation.recording, method, 400).components);
            crate::separation::recovery(&values(&simulation.truth), &found).iter().sum::<f64>() / 2.0
        });
        assert!(nonlinear > least, "{method:?}: {nonlinear} against {linear}");
        assert!(nonlinear > linear + 0.005, "{method:?}: {nonlinear} against {linear}");
    }
}

#[test]
fn removing_an_artifact_through_the_curves_beats_subtracting_it() {
    let noisy = array(1.5);
    let clean = values(&array(0.0));
    let hum: Vec<f64> = (0..803).map(|t| sine(17.3, f64::from(t) / 100.0)).collect();
    let [linear, corrected] = [Method::Sobi, Method::PostNonlinear].map(|method| {
        let settings = FitSettings { components: Some(3), ..settings(method, 300) };
        let fitted = Decomposition::fit(&noisy, &settings, &Progress::default()).unwrap();
        let found = values(&fitted.components).iter().position(|course| correlation(course, &hum).abs() > 0.9).unwrap();
        let after = values(&fitted.clean(&Rejection::of([found + 1])).unwrap());
        after.concat().iter().zip(clean.concat()).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    });
    assert!(corrected < 0.2 * linear, "{corrected} against {linear}");
}

#[test]
fn the_way_back_removes_just_the_rejected_component() {
    let recording = Demo::PostNonlinear.simulate(Demo::SEED).recording;
    for method in NONLINEAR {
        let fitted = fit(&recording, method, 150);
        let after = fitted.clean(&Rejection::of([1])).unwrap();
        let again = crate::decomposition::time_courses(
            &after,
            &fitted.selection,
            &fitted.unmixing,
            fitted.solver.method,
            fitted.nonlinear.as_ref(),
        );
        let before = values(&fitted.components);
        let again = values(&again);
        let left = again[0].iter().map(|x| x * x).sum::<f64>() / 500.0;
        assert!(left < 0.01, "{method:?}: {left}");
        assert!(correlation(&before[1], &again[1]) > 0.99, "{method:?}: {left}");
        let variance = nalgebra::DVector::from_column_slice(&before[0]).variance();
        assert!((variance - 1.0).abs() < 0.05);
        assert!(fitted.variance_shares()[0] >= fitted.variance_shares()[1]);
        let linear = fitted.unmixing.filters.row(0) * crate::linalg::from_rows(&values(&recording));
        assert!(correlation(linear.as_slice(), &before[0]) > 0.9, "{method:?}");
    }
}

#[test]
fn what_is_not_rejected_stays_exactly_and_the_two_sides_add_up() {
    let mut recording = array(1.0);
    let mut holed = recording.channels[1].values();
    holed[400] = f64::NAN;
    recording.channels[1].samples = holed.into();
    let original = values(&recording);
    for method in NONLINEAR {
        let settings = FitSettings { components: Some(3), ..settings(method, 20) };
        let fitted = Decomposition::fit(&recording, &settings, &Progress::default()).unwrap();
        assert!(!fitted.converged());
        assert!(values(&fitted.components).concat().iter().all(|x| x.is_finite()));
        let untouched = values(&fitted.clean(&Rejection::default()).unwrap());
        assert_eq!(largest_difference(&untouched.concat(), &original.concat()), 0.0);

        let mut within = Rejection::default();
        within.add_span(2, [1.0, 2.0]);
        let after = values(&fitted.clean(&within).unwrap());
        assert_eq!(largest_difference(&after[1][200..], &original[1][200..]), 0.0, "{method:?}");
        assert!(largest_difference(&after.concat(), &original.concat()) > 1.0);

        for drop_remainder in [false, true] {
            let rejection = Rejection { drop_remainder, ..Rejection::of([1]) };
            let cleaning = output_of(&fitted, &rejection);
            let after = cleaning.after.channels[1].values();
            let removed = cleaning.removed.channels[1].values();
            let sum: Vec<f64> = after.iter().zip(removed).map(|(a, b)| a + b).collect();
            assert!(largest_difference(&sum, &original[1]) < 1e-9, "{method:?}");
            assert!(after[400].is_nan(), "{method:?}");
            assert_eq!(cleaning.after.channels[1].samples.to_vec(13..20), after[13..20], "{method:?}");
        }
    }
}

#[test]
fn neither_the_unit_nor_the_number_of_threads_matters() {
    let micro = Demo::TwoLayer.simulate_for(5, 1).recording;
    let scaled =
        micro.channels.iter().map(|c| c.with_samples(c.values().iter().map(|x| x / 2f64.powi(40)).collect::<Vec<_>>()));
    let tesla = micro.with_channels(scaled.collect());
    for method in [Method::MisepNlfa, Method::PostNonlinear] {
        let on = |threads, recording: &Recording| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| values(&fit(recording, method, 15).components).concat())
        };
        let one = on(1, &micro);
        assert!(one == on(3, &micro), "{method:?}");
        assert!(largest_difference(&one, &on(1, &tesla)) < 1e-6, "{method:?}");
    }
}

#[test]
fn a_saved_fit_is_restored_exactly_and_a_damaged_one_is_refused() {
    let recording = Demo::PostNonlinear.simulate(1).recording;
    for (method, list) in [
        (Method::MisepNlfa, "/networks/generator/network/weights"),
        (Method::PostNonlinear, "/corrections/0/curve/knots"),
    ] {
        let fitted = fit(&recording, method, 15);
        let saved = FittedModel::of(&fitted);
        let mut json: serde_json::Value = serde_json::from_str(&serde_json::to_string(&saved).unwrap()).unwrap();
        let restore = |json: &serde_json::Value| -> Result<Decomposition> {
            let saved: FittedModel = serde_json::from_value(json.clone()).unwrap();
            saved.apply(&recording, &Progress::default())
        };
        let cleaned = |fitted: &Decomposition| values(&fitted.clean(&Rejection::of([2])).unwrap());
        assert_eq!(cleaned(&restore(&json).unwrap()), cleaned(&fitted));
        json.pointer_mut(&format!("/nonlinear{list}")).unwrap().as_array_mut().unwrap().pop();
        assert!(restore(&json).unwrap_err().to_string().contains("damaged"));
    }
}

#[test]
fn training_draws_a_falling_curve_and_stops_when_cancelled() {
    let recording = Demo::PostNonlinear.simulate(1).recording;
    let progress = Progress::default();
    let history = fit(&recording, Method::MisepNlfa, 30).history;
    assert!(history.len() == 2);
    assert!(history.iter().all(|(_, costs)| costs.is_sorted_by(|a, b| a >= b) && costs[29] < costs[0]));
    std::thread::scope(|scope| {
        let job = scope.spawn(|| Decomposition::fit(&recording, &settings(Method::MisepNlfa, 5000), &progress));
        while progress.curve().is_empty() && !job.is_finished() {
            std::thread::yield_now();
        }
        progress.cancel();
        assert!(matches!(job.join().unwrap(), Err(Error::Cancelled)));
    });
}

#[test]
fn clipped_and_two_valued_channels_and_a_single_component_upset_no_method() {
    let clipped = recording(&["A", "B"], 100.0, 200, |i, t| {
        if i == 0 { (sine(1.3, t) + sine(7.1, t)).clamp(-0.2, 0.2) } else { sine(7.1, t).signum() }
    });
    for (method, components) in NONLINEAR.into_iter().flat_map(|method| [(method, 1), (method, 2)]) {
        let settings = FitSettings { components: Some(components), ..settings(method, 150) };
        let fitted = Decomposition::fit(&clipped, &settings, &Progress::default()).unwrap();
        let after = values(&fitted.clean(&Rejection::of([1])).unwrap());
        assert!(after.concat().iter().all(|x| x.abs() < 5.0), "{method:?} with {components}");
        assert_eq!(matches!(fitted.nonlinear, Some(Nonlinear::Networks(_))), method.uses_networks());
    }
}

#[test]
fn sizes_beyond_the_limits_are_refused() {
    let noise = gaussian_matrix(21, 400, 1);
    let wide = recording(&["X"; 21], 1.0, 400, |i, t| noise[(i, t as usize)]);
    let refusal = |settings| Decomposition::fit(&wide, &settings, &Progress::default()).unwrap_err().to_string();
    assert!(
        refusal(FitSettings { components: Some(21), ..settings(Method::Misep, 1) }).contains("at most 20 components")
    );
    let networks = NetworkSettings { misep_units: 0, ..NetworkSettings::default() };
    assert!(refusal(FitSettings { networks, ..settings(Method::Misep, 1) }).contains("1 to 100 hidden units"));
}
