use super::*;
use crate::Rejection;
use crate::cleaning::difference;
use crate::dsp::Layout;
use crate::quality::{noise_components, signal_to_noise_db};
use crate::recording::{Channel, Segment, Timeline};
use crate::testing::{correlation, gaussian_matrix, largest_difference, recording, sine};
use crate::{Annotation, Demo, Progress, Recording, Simulation};

const NAMES: [&str; 6] = ["Fp1", "Fp2", "C3", "C4", "O1", "O2"];
const TONES_HZ: [f64; 4] = [5.0, 11.0, 23.0, 37.0];

/// Four tones and a little noise, mixed into six channels with offsets; 20 s at 200 Hz.
fn tones() -> Recording {
    let weights = gaussian_matrix(6, 4, 1);
    let noise = gaussian_matrix(6, 4000, 2);
    recording(&NAMES, 200.0, 4000, |i, t| {
        let mixed: f64 = (0..4).map(|k| 20.0 * weights[(i, k)] * sine(TONES_HZ[k], t)).sum();
        500.0 * i as f64 + mixed + 0.1 * noise[(i, (t * 200.0).round() as usize)]
    })
}

fn changed(mut recording: Recording, change: impl Fn(usize, usize, f64) -> f64) -> Recording {
    for (i, channel) in recording.channels.iter_mut().enumerate() {
        *channel = channel
            .with_samples(channel.values().iter().enumerate().map(|(t, &x)| change(i, t, x)).collect::<Vec<_>>());
    }
    recording
}

fn keeping(components: usize) -> FitSettings {
    FitSettings { components: Some(components), ..FitSettings::default() }
}

fn fit(recording: &Recording, settings: &FitSettings) -> Decomposition {
    Decomposition::fit(recording, settings, &Progress::default()).unwrap()
}

fn refusal(recording: &Recording, settings: &FitSettings) -> String {
    Decomposition::fit(recording, settings, &Progress::default()).unwrap_err().to_string()
}

/// The amplitude of a tone in a channel at 200 Hz.
fn amplitude(channel: &Channel, hz: f64) -> f64 {
    let values = channel.values();
    let part = |phase_s: f64| -> f64 {
        values
            .iter()
            .enumerate()
            .filter(|(_, x)| !x.is_nan())
            .map(|(t, x)| (x - values[0]) * sine(hz, t as f64 / 200.0 + phase_s))
            .sum()
    };
    2.0 * part(0.0).hypot(part(0.25 / hz)) / values.len() as f64
}

fn component_of(decomposition: &Decomposition, hz: f64) -> usize {
    let courses = &decomposition.components.channels;
    1 + (0..courses.len()).max_by(|&a, &b| amplitude(&courses[a], hz).total_cmp(&amplitude(&courses[b], hz))).unwrap()
}

fn without_tone(decomposition: &Decomposition, hz: f64) -> Recording {
    decomposition.clean(&Rejection::of([component_of(decomposition, hz)])).unwrap()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn an_empty_selection_returns_the_input_exactly() {
    let original = tones();
    let cleaned = fit(&original, &keeping(3)).clean(&Rejection::default()).unwrap();
    assert!(original.channels.iter().zip(&cleaned.channels).all(|(a, b)| a.values() == b.values()));
}

#[test]
fn a_rejected_tone_goes_while_the_others_drift_and_offsets_stay() {
    let original = changed(tones(), |i, t, x| x + if i == 0 { 300.0 * sine(0.05, t as f64 / 200.0) } else { 0.0 });
    let cleaned = without_tone(&fit(&original, &keeping(4)), 23.0);
    for (before, after) in original.channels.iter().zip(&cleaned.channels) {
        assert!(amplitude(after, 23.0) < 0.2);
        assert!((amplitude(after, 11.0) - amplitude(before, 11.0)).abs() < 0.3);
        assert!((mean(&after.values()) - mean(&before.values())).abs() < 1e-6);
    }
    assert!(amplitude(&cleaned.channels[0], 0.05) > 100.0);
}

#[test]
fn the_remainder_stays_unless_it_is_dropped_and_the_parts_add_up() {
    let original = tones();
    let decomposition = fit(&original, &keeping(2));
    for drop_remainder in [false, true] {
        let rejection = Rejection { drop_remainder, ..Rejection::of([1, 2]) };
        let cleaned = decomposition.clean(&rejection).unwrap();
        let taken = difference(&original, &cleaned);
        for (k, channel) in original.channels.iter().enumerate() {
            let after = cleaned.channels[k].values();
            let removed = taken.channels[k].values();
            let sum: Vec<f64> = after.iter().zip(removed).map(|(a, b)| a + b).collect();
            assert!(largest_difference(&sum, &channel.values()) < 1e-9);
            assert_eq!(after.iter().all(|x| (x - mean(&channel.values())).abs() < 1e-9), drop_remainder);
        }
    }
}

#[test]
fn an_average_reference_costs_one_rank_even_after_rounding() {
    let noise = gaussian_matrix(6, 4000, 3) * 30.0;
    for step in [1e-9, 0.5] {
        let value = |i: usize, t: usize, _| ((noise[(i, t)] - noise.column(t).mean()) / step).round() * step;
        let referenced = changed(tones(), value);
        let decomposition = fit(&referenced, &FitSettings::default());
        assert!(decomposition.count() == 5, "step {step}");
        assert!(decomposition.notes()[0].contains("rank 5"), "step {step}");
        assert!(refusal(&referenced, &keeping(6)).contains("ask for 5 or fewer"));
    }
}

#[test]
fn tesla_and_volts_share_a_fit() {
    let mut mixed = changed(tones(), |i, _, x| x * if i < 3 { 1e-14 } else { 1e-6 });
    for (i, channel) in mixed.channels.iter_mut().enumerate() {
        *channel =
            Channel::new(if i < 3 { "MEG 1" } else { "EEG 1" }, if i < 3 { "T" } else { "V" }, 200.0, channel.values());
    }
    let decomposition = fit(&mixed, &FitSettings::default());
    assert_eq!(decomposition.count(), 6);
    let cleaned = without_tone(&decomposition, 37.0);
    assert!(amplitude(&cleaned.channels[0], 37.0) < 0.2e-14);
    assert!(amplitude(&cleaned.channels[5], 37.0) < 0.2e-6);
}

#[test]
fn flat_missing_trigger_reference_and_slow_channels_pass_through_and_are_named() {
    let mut original = tones();
    let wave = |len: usize| (0..len).map(|t| sine(0.013, t as f64)).collect::<Vec<_>>();
    original.channels.extend([
        Channel::new("Fz", "uV", 200.0, vec![7.0; 4000]),
        Channel::new("Pz", "uV", 200.0, vec![f64::NAN; 4000]),
        Channel::new("Status", "", 200.0, wave(4000)),
        Channel::new("ECG", "uV", 200.0, wave(4000)),
        Channel::new("Oz", "uV", 50.0, wave(1000)),
    ]);
    let decomposition = fit(&original, &keeping(4));
    let cleaned = without_tone(&decomposition, 5.0);
    for k in 6..11 {
        assert_eq!(largest_difference(&cleaned.channels[k].values(), &original.channels[k].values()), 0.0);
    }
    for named in
        ["Fz (flat)", "Pz (too many missing", "Status (trigger", "ECG (another kind", "Oz (another sampling rate)"]
    {
        assert!(decomposition.notes()[0].contains(named), "{named} in {:?}", decomposition.notes());
    }
}

#[test]
fn a_few_missing_samples_exclude_only_those_times() {
    let original = changed(tones(), |i, t, x| if i == 2 && (1000..1003).contains(&t) { f64::NAN } else { x });
    let decomposition = fit(&original, &keeping(4));
    assert_eq!(decomposition.usable, [0..1000, 1003..4000]);
    let cleaned = without_tone(&decomposition, 23.0);
    let missing: Vec<usize> =
        cleaned.channels.iter().map(|c| c.values().iter().filter(|x| x.is_nan()).count()).collect();
    assert_eq!(missing, [0, 0, 3, 0, 0, 0]);
    assert!(amplitude(&cleaned.channels[2], 23.0) < 0.2);
}

#[test]
fn huge_spikes_gaps_and_bad_spans_stay_out_of_the_fit() {
    let mut original = changed(tones(), |i, t, x| x + if t == 777 { 1e6 * i as f64 } else { 0.0 });
    original.annotate([Annotation::new(22.0, Some(1.0), "BAD_movement")]);
    original.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 10.0, clock_s: 20.0 }]);
    let decomposition = fit(&original, &keeping(4));
    assert_eq!(decomposition.usable, [0..750, 800..2000, 2000..2400, 2600..4000]);
    assert!(decomposition.variance_shares()[0] < 0.8);
    assert!(fit(&original, &FitSettings { keep_outliers: true, ..keeping(4) }).variance_shares()[0] > 0.99);
}

#[test]
fn impossible_requests_name_their_cause() {
    let short = |len| recording(&NAMES, 200.0, len, |i, t| sine(7.0 + 9.1 * i as f64, t));
    let default = FitSettings::default;
    for (recording, settings, cause) in [
        (short(10), default(), "too few samples"),
        (changed(tones(), |_, _, _| 1.0), default(), "(flat)"),
        (tones(), keeping(7), "rank of the 6 fitted channels is 6"),
        (tones(), FitSettings { highpass_hz: Some(100.0), ..default() }, "half the rate"),
        (tones(), FitSettings { lags: "3000".parse().ok(), ..default() }, "lags up to 2000"),
        (tones(), FitSettings { channels: Some(vec!["T7".into()]), ..default() }, "no channel \"T7\""),
    ] {
        let message = refusal(&recording, &settings);
        assert!(message.contains(cause), "{message}");
    }
    assert!(fit(&short(200), &default()).notes()[0].contains("samples are few"));
    for number in [0, 5] {
        let error = fit(&tones(), &keeping(4)).clean(&Rejection::of([number])).unwrap_err();
        assert!(error.to_string().contains("numbered 1 to 4"));
    }
}

#[test]
fn the_simulated_mcg_gains_more_than_20_db() {
    let Simulation { recording, truth } = Demo::Mcg.simulate_for(30, 1);
    let decomposition = fit(&recording, &FitSettings::default());
    let cleaned = decomposition.clean(&Rejection::of(noise_components(&decomposition, &truth))).unwrap();
    let [before, after] =
        [&recording, &cleaned].map(|r| signal_to_noise_db(r, &truth, &decomposition.selection.fitted));
    assert!(before < -5.0, "{before} to {after} dB");
    assert!(after > before + 20.0, "{before} to {after} dB");
}

#[test]
fn the_simulated_blinks_are_one_component() {
    let recording = Demo::Eeg.simulate(1).recording;
    let eye_lead = recording.channels[recording.find_channel("VEOG").unwrap()].values();
    let decomposition = fit(&recording, &FitSettings::default());
    let like_the_eye = |channel: &Channel| correlation(&channel.values(), &eye_lead).abs();
    assert!(decomposition.components.channels.iter().any(|course| like_the_eye(course) > 0.95));
}

#[test]
fn a_rejection_within_a_span_has_smooth_edges_and_changes_nothing_outside() {
    let original = tones();
    let decomposition = fit(&original, &keeping(6));
    let mut rejection = Rejection::default();
    let whole = without_tone(&decomposition, 5.0).channels[0].values();
    rejection.add_span(component_of(&decomposition, 5.0), [5.05, 8.0]);
    let [before, after] = [&original, &decomposition.clean(&rejection).unwrap()].map(|r| r.channels[0].values());
    assert!(after[..1010] == before[..1010]);
    assert!(after[1600..] == before[1600..]);
    assert!(largest_difference(&after[1030..1580], &whole[1030..1580]) < 1e-9);
    assert!((after[1010] - before[1010]).abs() < 0.02 * (whole[1010] - before[1010]).abs());
    rejection.drop_remainder = true;
    assert!(largest_difference(&decomposition.clean(&rejection).unwrap().channels[0].values(), &after) < 1e-6);
}

#[test]
fn the_inspection_of_a_tone_shows_a_steady_variance_and_the_kurtosis_of_a_sine() {
    let seen = inspection::Inspection::of(&fit(&tones(), &keeping(4)), 0, &Progress::default()).unwrap();
    assert!((seen.kurtosis + 1.5).abs() < 0.02);
    assert!(seen.variances.iter().all(|[_, variance]| (variance - 1.0).abs() < 0.05));
    assert!(
        (seen.histogram.iter().sum::<f64>() * 2.0 * inspection::REACH / inspection::BINS as f64 - 1.0).abs() < 1e-9
    );
    assert_eq!((seen.segments.len(), seen.segments[3].0), (10, 6.0));
}

#[test]
fn blinks_map_to_the_front_and_unplaced_channels_have_no_layout() {
    let mut fit =
        Decomposition::fit(&Demo::Eeg.simulate(1).recording, &FitSettings::default(), &Progress::default()).unwrap();
    let field = fit.layout().unwrap().field(&fit.topomap(0));
    let down_the_middle = |row: &usize| field[row * Layout::SIDE + Layout::SIDE / 2];
    assert!((0..Layout::SIDE).max_by(|a, b| down_the_middle(a).total_cmp(&down_the_middle(b))).unwrap() < 5);
    fit.recording.channels.iter_mut().for_each(|channel| channel.position_m = None);
    assert!(fit.layout().is_none());
}

/// An eye lead, Fp1 and Fp2 that share a slow eye movement, each with a tone of its own.
fn slow_eyes() -> Recording {
    recording(&["VEOG", "Fp1", "Fp2"], 100.0, 4000, |i, t| {
        [80.0, 40.0, 40.0][i] * sine(0.25, t) + 6.0 * sine(TONES_HZ[i], t)
    })
}

#[test]
fn pca_is_of_the_channels_as_they_are_and_its_common_part_is_the_slow_wave() {
    let settings = FitSettings { method: Method::Pca, ..FitSettings::default() };
    let fit = Decomposition::fit(&slow_eyes(), &settings, &Progress::default()).unwrap();
    // The common part has the variance (80² + 40² + 40²) / 2, and each tone 6² / 2.
    assert!(largest_difference(fit.variance_shares(), &[4818.0, 18.0, 18.0].map(|own| own / 4854.0)) < 1e-5);
    assert_eq!(fit.components.names(0..3), "PC1, PC2, PC3");
    assert_eq!(fit.filtered_copy(), None);
    let left = fit.clean(&Rejection::common_part(1)).unwrap().channels[1].values();
    assert!(correlation(&left, &Vec::from_iter((0..4000).map(|t| sine(0.25, f64::from(t) / 100.0)))).abs() < 0.01);

    let filtered = Decomposition::fit(&slow_eyes(), &settings.with_shared_copy(), &Progress::default()).unwrap();
    assert!(filtered.variance_shares()[0] < 0.6);
    assert!(filtered.describe().ends_with("fitted on a copy high-passed at 1 Hz"));
}

#[test]
fn pca_keeps_the_levels_on_both_sides_of_a_bad_span() {
    let mut steps = recording(&["Fp1", "Fp2"], 100.0, 2100, |i, t| 10.0 * (t - 10.5).signum() + sine(TONES_HZ[i], t));
    steps.annotate([Annotation::bad(10.0..11.0)]);
    let settings = FitSettings { method: Method::Pca, ..FitSettings::default() };
    let fit = Decomposition::fit(&steps, &settings, &Progress::default()).unwrap();
    assert!((fit.variance_shares()[0] - 200.5 / 201.0).abs() < 1e-4, "{:?}", fit.variance_shares());
}
