use proptest::prelude::*;

use super::*;
use crate::testing::{largest_difference, properties, recording, sine};
use crate::{Progress, Recording};

const TEN_TWENTY: [&str; 19] = [
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T3", "C3", "Cz", "C4", "T4", "T5", "P3", "Pz", "P4", "T6", "O1", "O2",
];

/// The file's channel `k` is at 2 to the power of `k`, so a lead's value tells its electrodes.
fn levels(names: &[&str]) -> Recording {
    let mut levels = recording(names, 200.0, 400, |k, t| 2f64.powi(k as i32) + sine(10.0, t));
    levels.decide_kinds();
    levels
}

fn spelled(spell: impl Fn(&str) -> String) -> Recording {
    let names = TEN_TWENTY.map(spell);
    levels(&names.each_ref().map(String::as_str))
}

fn leads(montage: &Montage, recording: &Recording) -> Vec<(String, f64)> {
    let leads = montage.derive(recording).apply(recording);
    leads.channels.iter().map(|lead| (lead.name.clone(), lead.values()[0])).collect()
}

fn own(text: &str) -> Montage {
    Montage::Own(Definition::parse(text, "Mine").unwrap())
}

#[test]
fn the_double_banana_has_its_eighteen_leads_in_any_spelling() {
    let plain = leads(&Montage::Longitudinal, &levels(&TEN_TWENTY));
    assert_eq!(plain.len(), 18);
    assert_eq!(plain[..2], [("Fp1-F7".into(), 1.0 - 4.0), ("F7-T3".into(), 4.0 - 128.0)]);
    let values = |leads: &[(String, f64)]| leads.iter().map(|lead| lead.1).collect::<Vec<_>>();
    let modern = |name: &str| name.replace("T3", "T7").replace("T4", "T8").replace("T5", "P7").replace("T6", "P8");
    for other in [
        spelled(|name| format!("EEG {}-REF", name.to_uppercase())),
        spelled(modern),
        spelled(|name| format!("{name}..")),
    ] {
        assert_eq!(values(&leads(&Montage::Longitudinal, &other)), values(&plain));
    }
}

#[test]
fn a_lead_with_a_missing_electrode_is_left_out_and_named() {
    let derivation = Montage::Longitudinal.derive(&levels(&TEN_TWENTY[..18]));
    assert_eq!(derivation.leads.len(), 16);
    assert!(derivation.notes[0].contains("P8-O2, P4-O2"), "{:?}", derivation.notes);
}

#[test]
fn electrodes_with_different_references_are_not_subtracted() {
    let derivation = own("C3-C4\nC3-P3").derive(&levels(&["C3-A1", "C4-A2", "P3-A1"]));
    assert_eq!(derivation.leads.len(), 1);
    assert!(derivation.notes[0].contains("C3-C4"));
}

#[test]
fn sides_follow_the_electrodes_and_the_heart_comes_last() {
    let names = [&["ECG"], &TEN_TWENTY[..]].concat();
    let derivation = Montage::Longitudinal.derive(&levels(&names));
    let sides: Vec<Side> = derivation.leads.chunk_by(|a, b| a.chain == b.chain).map(|chain| chain[0].side).collect();
    assert_eq!(sides, [Side::Left, Side::Right, Side::Left, Side::Right, Side::Neither, Side::Neither]);
    assert_eq!(derivation.leads[18].name, "ECG");
}

#[test]
fn a_bipolar_file_is_shown_as_it_is() {
    let bipolar = levels(&["FP1-F7", "F7-T7", "T7-P7", "FP2-F8", "F8-T8"]);
    let derivation = Montage::Average.derive(&bipolar);
    assert!(derivation.is_as_recorded);
    assert_eq!(derivation.leads.iter().map(|lead| lead.chain).collect::<Vec<_>>(), [0, 0, 0, 1, 1]);
    assert_eq!(leads(&own("F7-Fp1"), &bipolar)[0].1, -1.0);
}

#[test]
fn the_average_leaves_out_bad_channels_and_the_laplacian_cancels_what_all_share() {
    let mut recording = levels(&["Fp1", "Fp2", "Cz", "O1"]);
    recording.channels[3].bad = true;
    assert!((leads(&own("Fp1-avg"), &recording)[0].1 - (1.0 - 7.0 / 3.0)).abs() < 1e-12);
    assert_eq!(leads(&own("Cz-(Fp1+Fp2)"), &recording)[0].1, 4.0 - 1.5);

    let mut shared = levels(&TEN_TWENTY);
    let first = shared.channels[0].samples.clone();
    shared.channels.iter_mut().for_each(|channel| channel.samples = first.clone());
    let laplacian = leads(&Montage::Laplacian, &shared);
    assert_eq!(laplacian.len(), 19);
    assert!(laplacian.iter().all(|lead| lead.1.abs() < 1e-12));
}

#[test]
fn a_clinical_eeg_is_told_from_a_research_one() {
    assert_eq!(Style::of(&levels(&TEN_TWENTY)), Style::ClinicalEeg);
    assert_eq!(Style::of(&levels(&["TP9", "AF7", "AF8", "TP10"])), Style::OtherEeg);
    assert_eq!(Style::of(&levels(&["MLII", "V5"])), Style::Ecg);
}

#[test]
fn display_filters_have_the_stated_cut_offs() {
    let filters = DisplayFilters { low_hz: Some(1.0), high_hz: Some(70.0), notch_hz: None };
    let gain = |filters: DisplayFilters, hz: f64| {
        let filtered = filters.apply(&recording(&["Cz"], 1000.0, 20_000, |_, t| 500.0 + sine(hz, t)));
        (2.0 * filtered.channels[0].values()[10_000..].iter().map(|x| x * x).sum::<f64>() / 10_000.0).sqrt()
    };
    for (hz, wanted) in [(1.0, 0.707), (10.0, 0.995), (70.0, 0.707)] {
        assert!((gain(filters, hz) - wanted).abs() < 0.01, "{hz} Hz: {}", gain(filters, hz));
    }
    assert!(gain(DisplayFilters { notch_hz: Some(50.0), ..filters }, 50.0) < 0.01);
}

#[test]
fn a_display_filter_starts_anew_after_a_hole_and_only_in_that_channel() {
    let filters = DisplayFilters { low_hz: Some(1.0), high_hz: Some(35.0), notch_hz: None };
    let wave = |t: f64| 300.0 + 20.0 * sine(7.0, t);
    let filtered = |first: &dyn Fn(f64) -> f64| {
        let source = recording(&["Cz", "Pz"], 200.0, 1000, |k, t| if k == 0 { first(t) } else { wave(t) });
        Vec::from_iter(filters.apply(&source).channels.iter().map(|channel| channel.values()))
    };
    let whole = filtered(&wave);
    let holed = filtered(&|t| if (1.0..2.0).contains(&t) { f64::NAN } else { wave(t) });
    assert_eq!(holed[1], whole[1]);
    assert_eq!(holed[0][..200], whole[0][..200]);
    assert!(holed[0][200..400].iter().all(|value| value.is_nan()));
    assert!(holed[0][400..].iter().zip(&whole[0]).all(|(after, at_start)| (after - at_start).abs() < 1e-6));
}

#[test]
fn a_filtered_page_is_the_same_whichever_way_it_was_reached() {
    let source = recording(&["Cz", "Pz"], 200.0, 100_000, |k, t| 80.0 * sine(0.2, t) + sine(9.0 + k as f64, t));
    let filters = DisplayFilters { low_hz: Some(0.16), high_hz: Some(35.0), notch_hz: Some(50.0) };
    let page = 59_000..61_000;
    let jumped_to = filters.apply(&source).channels[1].samples.to_vec(page.clone());
    assert_eq!(filters.apply(&source).channels[1].values()[page], jumped_to);

    // A tile's edge must not show either.
    let whole = filters.apply(&source).channels[1].values();
    assert!(largest_difference(&whole[19_000..21_000], &whole[24_000..26_000]) < 0.05);
}

#[test]
fn a_one_sided_rhythm_shows_on_its_side_of_the_spectrogram() {
    let value = |k: usize, t: f64| {
        let seizure = if TEN_TWENTY[k] == "T3" && (40.0..50.0).contains(&t) { 100.0 * sine(6.0, t) } else { 0.0 };
        seizure + 5.0 * sine(9.0 + 0.1 * k as f64, t)
    };
    let mut eeg = recording(&TEN_TWENTY, 128.0, 12_800, value);
    eeg.decide_kinds();
    let spectrogram = Spectrogram::of(&eeg, &Progress::default()).unwrap();
    let at_6_hz = |panel: usize, second: usize| spectrogram.panels[panel].columns[second][11];
    assert_eq!(spectrogram.panels[0].name, "Left");
    assert!(at_6_hz(0, 45) > 0.9);
    assert!(at_6_hz(0, 20) < 0.7);
    assert!(at_6_hz(1, 45) < 0.7);
}

#[test]
fn a_montage_of_version_1_opens_and_a_later_one_is_refused() {
    let text = include_str!("../../tests/fixtures/montage-v1.montage");
    let definition = Definition::parse(text, "").unwrap();
    assert_eq!(definition.name, "Temporal chains");
    assert_eq!(definition.chains, [vec!["Fp1-F7", "F7-T7"], vec!["Fp2-F8", "F8-T8"], vec!["Cz-(A1+A2)", "ECG"]]);
    assert_eq!(definition.file_text(), text);
    assert!(Definition::parse("demix-montage 2\nFp1-F7", "").unwrap_err().to_string().contains("later Demix"));
}

proptest! {
    #![proptest_config(properties(300))]

    #[test]
    fn any_text_is_refused_or_gives_a_montage_that_can_be_drawn(text in "(Fp1|F7|Cz|avg|lap|name:|[-+(),#é \n\r\t]){0,24}") {
        if let Ok(definition) = Definition::parse(&text, "Mine") {
            let source = levels(&["Fp1", "F7", "Cz"]);
            let leads = Montage::Own(definition).derive(&source).apply(&source);
            prop_assert!(!leads.channels.is_empty());
            prop_assert!(leads.channels.iter().all(|lead| lead.values().iter().all(|value| value.is_finite())));
        }
    }
}

#[test]
fn a_notch_is_needed_only_where_hum_hides_the_signal() {
    let with_hum =
        |size: f64| recording(&["C3", "C4"], 200.0, 4000, move |_, t| 20.0 * sine(10.0, t) + size * sine(60.0, t));
    assert_eq!(DisplayFilters::default().needed_notch_hz(&with_hum(200.0)), Some(60.0));
    assert_eq!(DisplayFilters::default().needed_notch_hz(&with_hum(10.0)), None);
}
