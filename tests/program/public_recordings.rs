//! Public recordings, from the folder that `DEMIX_TEST_DATA` names. Run them with `cargo test -- --ignored`.

use demix::{Decomposition, FitSettings, Progress, ReadOptions, Recording, Rejection};

use crate::{Scratch, data, open, values};

/// What is left after a moving average of `2 * reach + 1` samples is taken out.
fn detrended(values: &[f64], reach: usize) -> Vec<f64> {
    let around = |t: usize| &values[t.saturating_sub(reach)..values.len().min(t + reach + 1)];
    (0..values.len()).map(|t| values[t] - around(t).iter().sum::<f64>() / around(t).len() as f64).collect()
}

/// Samples above half the maximum that are the largest within `reach`.
fn peaks(values: &[f64], reach: usize) -> Vec<usize> {
    let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let floor = largest(values) / 2.0;
    let around = |t: usize| &values[t.saturating_sub(reach)..values.len().min(t + reach)];
    (0..values.len()).filter(|&t| values[t] > floor && values[t] == largest(around(t))).collect()
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn every_edf_and_bdf_comes_back_with_its_samples_and_annotations() {
    let scratch = Scratch::new();
    let folders = ["edf", "bdf", "eegmmidb"].into_iter().flat_map(|folder| std::fs::read_dir(data(folder)).unwrap());
    for path in folders.map(|entry| entry.unwrap().path()).chain([data("nihon-kohden/MB0400FU.EDF")]) {
        let original = open(&path);
        let copy = scratch.path(path.file_name().unwrap().to_str().unwrap());
        if original.channels().is_empty() {
            assert!(!original.annotations().is_empty());
            continue;
        }
        let warnings = original.save(&copy, &Progress::default()).unwrap().warnings;
        let is_discontinuous = std::fs::read(&copy).unwrap()[195..197] == *b"+D";
        assert_eq!(warnings.len(), usize::from(is_discontinuous), "{path:?}: {warnings:?}");
        assert!(warnings.iter().all(|warning| warning.contains("+D")), "{path:?}: {warnings:?}");
        let back = open(&copy);
        assert!(values(&back) == values(&original), "{path:?}");
        assert!(back.annotations().len() == original.annotations().len(), "{path:?}");
        for (a, b) in original.annotations().iter().zip(back.annotations()) {
            assert!(a.text == b.text);
            assert!(a.duration_s == b.duration_s);
            assert!((a.onset_s - b.onset_s).abs() < 1e-9);
        }
        let identity = |path| std::fs::read(path).unwrap()[..184].to_vec();
        assert_eq!(identity(&path), identity(&copy), "{path:?}");
    }
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn one_component_takes_the_blinks_out_of_a_real_eeg() {
    let recording = open(&data("eegmmidb/S001R03.edf"));
    let decomposition = Decomposition::fit(&recording, &FitSettings::default(), &Progress::default()).unwrap();
    let cleaned = decomposition.clean(&Rejection::of([1])).unwrap();
    let front = recording.channels().iter().position(|channel| channel.name() == "Fp1.").unwrap();
    let [before, after] = [&recording, &cleaned].map(|r| detrended(&r.channels()[front].values(), 80));
    let blinks = peaks(&before, 60);
    let height = |values: &[f64]| blinks.iter().map(|&t| values[t]).sum::<f64>();
    assert!(blinks.len() > 20);
    assert!(height(&after).abs() < 0.1 * height(&before));
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn mother_and_foetus_get_their_own_components() {
    let mut settings = FitSettings::default();
    settings.modality = Some(demix::Modality::Ecg);
    let decomposition =
        Decomposition::fit(&open(&data("daisy/FOETAL_ECG.dat")), &settings, &Progress::default()).unwrap();
    let beats = |course: &Vec<f64>| peaks(&detrended(course, 12).iter().map(|x| x.abs()).collect::<Vec<_>>(), 60).len();
    let beats: Vec<usize> = values(decomposition.components()).iter().map(beats).collect();
    assert!(beats.contains(&14), "{beats:?}");
    assert!(beats.contains(&22), "{beats:?}");
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn spikes_and_a_class_column_stay_out_of_the_fit() {
    let mut options = ReadOptions::default();
    options.rate_hz = Some(128.0);
    let recording = Recording::open(data("eye-state/eeg-eye-state.csv"), &options, &Progress::default()).unwrap();
    let decomposition = Decomposition::fit(&recording, &FitSettings::default(), &Progress::default()).unwrap();
    let notes = decomposition.notes().join(" ");
    assert!(notes.contains("class (trigger"), "{notes}");
    assert!(notes.contains("gross outliers"), "{notes}");
    assert!(decomposition.variance_shares()[13] > 1e-3);
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn tables_and_wav_have_the_channels_and_rates_that_their_sources_state() {
    for (name, channels, rate_hz, seconds) in [
        ("daisy/FOETAL_ECG.dat", 8, 250.0, 10.0),
        ("kiel-mcg/kiel_excerpt.csv", 8, 200.0, 4.0),
        ("wav/SC4001E0-PSG.wav", 7, 1.0, 79_500.0),
    ] {
        let recording = open(&data(name));
        assert_eq!(
            (recording.channels().len(), recording.channels()[0].rate_hz(), recording.duration_s()),
            (channels, rate_hz, seconds)
        );
    }
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn the_waves_of_a_seizure_are_not_counted_as_blinks() {
    let scratch = Scratch::new();
    std::fs::copy(data("clinical/SZ1.edf"), scratch.path("in.edf")).unwrap();
    let report = scratch.json("report in.edf");
    assert!(report["quality"]["blinks_s"].as_array().unwrap().len() <= 2);
}
