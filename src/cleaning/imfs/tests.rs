use proptest::prelude::*;

use super::*;
use crate::emd::Settings;
use crate::emd::{ChannelImfs, EmdInput, ImfCache};
use crate::pipeline::{Analysis, Loaded, Output, Pipeline};
use crate::testing::{correlation, largest_difference, properties, recording, sine};
use crate::{Decomposition, FitSettings, Method, Progress, Recording};

const RATE_HZ: f64 = 200.0;

fn wave(hz: f64) -> Vec<f64> {
    (0..4000).map(|t| sine(hz, f64::from(t) / RATE_HZ)).collect()
}

fn below(hz: f64) -> ImfRemoval {
    ImfRemoval { bands_hz: Bands(vec![[0.0, hz]]), ..ImfRemoval::default() }
}

fn without(recording: &Recording, step: ImfRemoval) -> Output {
    let analysis = Analysis { imfs: vec![step], ..Analysis::default() };
    Pipeline::new(Loaded::in_memory(recording.clone()), analysis).output(&Progress::default()).unwrap()
}

fn imfs_of(recording: &Recording) -> ChannelImfs {
    ChannelImfs::of(&EmdInput::of(recording, 0, None).unwrap(), &Settings::default(), &Progress::default()).unwrap()
}

/// The drift is mode 2 of the first channel and mode 3 of the second.
fn drifting() -> Recording {
    let value = |k: usize, t: f64| sine(8.0, t) + 3.0 * sine(0.4, t) + k as f64 * 0.5 * sine(40.0, t);
    recording(&["Fp1", "Fp2", "Status"], RATE_HZ, 4000, value)
}

#[test]
fn one_rule_takes_the_drift_from_channels_whose_modes_are_numbered_differently() {
    let before = drifting();
    let Output { after, removed, .. } = without(&before, below(1.0));
    for index in 0..2 {
        let [before, after, removed] = [&before, &after, &removed].map(|r| r.channels[index].values());
        assert!(correlation(&removed, &wave(0.4)) > 0.99);
        assert!(correlation(&after, &wave(8.0)).abs() > 0.85);
        assert!(
            largest_difference(&before, &after.iter().zip(removed).map(|(a, b)| a + b).collect::<Vec<_>>()) < 1e-12
        );
    }
    assert_eq!(after.channels[2].values(), before.channels[2].values());
}

#[test]
fn a_span_changes_nothing_outside_and_joins_its_neighbours() {
    let before = recording(&["Fp1"], RATE_HZ, 4000, |_, t| 500.0 + sine(8.0, t) + 3.0 * sine(0.4, t));
    let removed = without(&before, ImfRemoval { span_s: Some([5.0, 15.0]), ..below(1.0) }).removed.channels[0].values();
    assert!(removed[..1000].iter().chain(&removed[3000..]).all(|&x| x == 0.0));
    assert!(removed.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.3));
    assert!(correlation(&removed[1000..3000], &wave(0.4)[1000..3000]) > 0.98);
}

#[test]
fn missing_samples_stay_missing_and_a_dead_channel_stops_no_rule() {
    let value = |k: usize, t: f64| if k == 1 || (9.0..9.5).contains(&t) { f64::NAN } else { sine(8.0, t) + t };
    let before = recording(&["Fp1", "Fp2"], RATE_HZ, 4000, value);
    let after = without(&before, below(1.0)).after.channels[0].values();
    assert_eq!(after.iter().filter(|x| x.is_nan()).count(), 100);
    assert!(largest_difference(&after[2200..3800], &wave(8.0)[2200..3800]) < 0.05);
}

#[test]
fn on_a_component_only_the_chosen_modes_go() {
    let eye = |t: f64| 5.0 * sine(0.5, t) + sine(10.0, t);
    let before =
        recording(&["Fp1", "O1"], RATE_HZ, 4000, |k, t| [1.0, 0.2][k] * eye(t) + [-0.1, 0.5][k] * sine(31.0, t));
    let progress = Progress::default();
    let settings = FitSettings { method: Method::Sobi, ..FitSettings::default() };
    let decomposition = Decomposition::fit(&before, &settings, &progress).unwrap();
    let mut analysis = Analysis::default();
    analysis.rejection.set_imfs(vec![ImfRemoval { channels: vec!["IC1".into()], ..below(2.0) }]);
    let cleaning = crate::testing::output_of(&decomposition, &analysis.rejection);
    assert!(correlation(&cleaning.after.channels[0].values(), &wave(10.0)) > 0.97);
    assert!(correlation(&cleaning.removed.channels[1].values(), &wave(0.5)) > 0.99);
    analysis.rejection.toggle(1);
    assert!(analysis.rejection.is_empty());
}

#[test]
fn summaries_and_the_hilbert_transform_find_a_chirp_and_its_size() {
    let chirp = recording(&["x"], RATE_HZ, 4000, |_, t| (2.0 + 0.1 * t) * sine(10.0 + t / 2.0, t) + sine(0.5, t));
    let imfs = imfs_of(&chirp);
    let hz = imfs.frequencies_hz();
    let slow = imfs.summaries.iter().rposition(|mode| mode.energy_share > 0.05).unwrap();
    assert!((21.0..23.5).contains(&hz[0]), "{hz:?}");
    assert!((hz[slow] - 0.5).abs() < 0.1, "{hz:?}");
    assert!((imfs.uncertain_s(slow)[0].end - 2.0).abs() < 0.4);
    let hilbert = imfs.hilbert(&Progress::default()).unwrap();
    let [amplitude, frequency] = [0, 1].map(|row| hilbert.channels[row].values());
    let error = |found: &[f64], truth: fn(f64) -> f64| {
        (400..3600).map(|t| (found[t] / truth(t as f64 / RATE_HZ) - 1.0).abs()).sum::<f64>() / 3200.0
    };
    assert!(error(&frequency, |time_s| 10.0 + time_s) < 0.02);
    assert!(error(&amplitude, |time_s| 2.0 + 0.1 * time_s) < 0.02);
}

#[test]
fn the_store_knows_a_signal_again_and_never_mistakes_another_for_it() {
    let store = ImfCache::keeping();
    let imfs = |hz: f64| {
        let input = EmdInput::of(&recording(&["x"], RATE_HZ, 400, |_, t| sine(hz, t)), 0, None).unwrap();
        store.imfs(&input, &Settings::default(), &Progress::default()).unwrap()
    };
    let [first, other, again] = [5.0, 6.0, 5.0].map(imfs);
    assert!(std::sync::Arc::ptr_eq(&first, &again));
    assert!(first.frequencies_hz() != other.frequencies_hz());
}

proptest! {
    #![proptest_config(properties(200))]

    #[test]
    fn bands_hold_just_the_clicked_modes(imfs in prop::collection::vec((0.001f64..500.0, any::<bool>()), 0..14), residue: bool) {
        let (frequencies_hz, chosen): (Vec<f64>, Vec<bool>) = imfs.into_iter().chain([(0.0, residue)]).unzip();
        let bands = Bands::around(&frequencies_hz, |index| chosen[index]);
        prop_assert_eq!(frequencies_hz.iter().map(|&hz| bands.contains(hz)).collect::<Vec<_>>(), chosen);
    }
}
