//! Reading a page as a clinic does, and reviewing the changes.

use super::*;
use crate::reading::{Montage, Speed, Style, Version};
use crate::{Annotation, Step};

impl Window {
    /// The simulated EEG with spikes, on the electrodes of the 10-20 system.
    pub(super) fn clinical() -> Self {
        let labels = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split(' ').map(String::from);
        let simulated = Demo::EegSpikes.simulate(Demo::SEED).recording;
        let mut recording = simulated.preprocess(&[Step::Keep(labels.collect())], &Progress::default()).unwrap();
        recording.start = "2020-03-04T09:15:00".parse().ok();
        let events = [(12.0, "Eyes closed"), (31.0, "Mrs Quill coughs"), (47.0, "Eyes closed")];
        recording.annotations = events.map(|(onset_s, text)| Annotation::new(onset_s, None, text)).to_vec().into();
        let mut window = Self::new();
        recording.save(window.path("routine.edf"), &Progress::default()).unwrap();
        window.drop_file(&window.path("routine.edf"));
        window
    }

    pub(super) fn click_containing(&mut self, text: &str) {
        self.harness.query_all_by_label_contains(text).next().unwrap().click();
        self.settle();
    }

    fn has_on_page(&self, time_s: f64) -> bool {
        self.session().view.time.span_s().contains(&time_s)
    }
}

#[test]
fn a_clinical_eeg_opens_as_a_clinical_page_and_other_recordings_as_their_own() {
    let window = Window::clinical();
    let display = &window.session().view.reading.display;
    assert_eq!(display.montage, Montage::Longitudinal);
    assert_eq!(display.sensitivity, Some(7.0));
    assert!(display.is_negative_up);
    assert!(window.shows("Fp1-F7"));
    for (demo, style) in [(Demo::Eeg, Style::OtherEeg), (Demo::Mcg, Style::Magnetic)] {
        assert_eq!(Window::with_demo(demo).session().view.reading.style, style);
    }
}

#[test]
fn the_reading_bar_changes_the_view_alone_and_is_remembered() {
    let mut window = Window::clinical();
    window.key(Key::O);
    assert!(window.shows("Fp1-Fp2"));
    window.click_each(&[
        "Display filters",
        "Low cut 0.3 Hz",
        "Display filters",
        "Notch 50 Hz",
        "Sensitivity",
        "10 µV/mm",
    ]);
    window.click_each(&["Paper speed", "30 mm/s"]);
    let length_s = window.session().view.time.length_s;
    let width_mm = window.harness.get_by_label("The page").rect().width() / (96.0 / 25.4);
    assert!((30.0 * length_s / f64::from(width_mm) - 1.0).abs() < 0.01);
    assert!(!window.session().work.is_unsaved());
    let exported = window.export("same.csv");
    assert_eq!(exported.channels[0].values(), window.session().work.loaded.recording.channels[0].values());

    let display = window.session().view.reading.display.clone();
    assert_eq!(display.speed, Speed::MmPerS(30.0));
    window.chord(Key::W);
    window.drop_file(&window.path("routine.edf"));
    assert_eq!(window.session().view.reading.display, display);
}

#[test]
fn calibrating_the_screen_changes_what_a_page_holds() {
    let mut window = Window::clinical();
    window.click_each(&["Paper speed", "30 mm/s"]);
    let length_s = window.session().view.time.length_s;
    window.apply(crate::gui::command::Command::Calibrate(1.5 * 96.0 / 25.4));
    window.settle();
    assert!((1.5 * window.session().view.time.length_s / length_s - 1.0).abs() < 0.01);
}

#[test]
fn a_montage_is_written_saved_loaded_and_exported() {
    let mut window = Window::clinical();
    window.click("Montage");
    window.click_containing("Edit a montage…");
    window.fill("Leads", "Fp1-O1\nFp1-Nowhere");
    assert!(window.shows("1 lead in this recording"));
    window.press("Apply");
    assert!(window.shows("has another reference: Fp1-Nowhere"));
    window.click_each(&["Montage", "Save this montage…"]);
    window.press("Save");

    let mut other = Window::clinical();
    other.click_each(&["Montage", "Load a montage…"]);
    other.fill("Path of the file", window.path("routine.montage").to_str().unwrap());
    other.press("Open");
    other.click("Export…");
    other.click_containing("As the leads of the montage");
    other.press("Export");
    let leads = Recording::open(other.path("routine-clean.edf"), &ReadOptions::default(), &Progress::default());
    assert_eq!(leads.unwrap().channels[0].name, "Fp1-O1");
}

#[test]
fn a_drag_measures_and_a_click_maps_the_voltage_before_and_after() {
    let mut window = Window::clinical();
    window.key(Key::A);
    window.key(Key::D);
    window.drag(0.5, 0.525);
    let [start_s, end_s] = window.session().view.reading.measurements[0].span_s;
    assert!((start_s - 5.0).abs() < 0.01 && (end_s - 5.25).abs() < 0.01);

    window.click_each(&["The page", "The page"]);
    assert!(window.shows("Map at 09:15:05"));
    assert!(window.shows("Map after"));
    window.key(Key::Escape);
    assert!(!window.shows("Map after"));
}

#[test]
fn events_are_searched_visited_added_changed_and_deleted() {
    let mut window = Window::clinical();
    window.key(Key::E);
    window.fill("Search annotations", "closed");
    assert!(window.shows("2 of 3"));
    window.click_each(&["Next annotation", "Next annotation"]);
    assert!(window.has_on_page(47.0));
    window.click("Delete");
    window.click_each(&["Previous annotation", "Edit the annotation"]);
    window.fill("Annotation text", "drowsy");
    window.press("Apply");
    window.click("Add an annotation");
    window.fill("Annotation text", "spike");
    window.press("Apply");
    let mut texts: Vec<String> = window.export("events.edf").annotations.iter().map(|own| own.text.clone()).collect();
    texts.sort();
    assert_eq!(texts, ["Mrs Quill coughs", "drowsy", "spike"]);
}

#[test]
fn pages_turn_by_themselves_up_to_the_last() {
    let mut window = Window::clinical();
    window.key(Key::Space);
    window.harness.run_steps(40);
    assert_eq!(window.session().view.time.start_s, 50.0);
    assert!(window.session().view.reading.paged_at_s.is_none());
}

#[test]
fn the_strip_shows_a_spectrogram_for_each_side() {
    let mut window = Window::clinical();
    window.click_each(&["Display…", "Spectrogram"]);
    assert_eq!(window.session().view.reading.spectrogram_textures.as_ref().unwrap().1.len(), 2);
}

#[test]
fn one_key_goes_to_a_change_one_keeps_it_and_one_flips_the_page() {
    let mut window = Window::clinical();
    window.key(Key::A);
    window.key(Key::C);
    window.click_each(&["Events of blink", "By size"]);
    window.key(Key::J);
    let Session { work, view } = window.session();
    let (entry, index) = view.review.current_event(work).unwrap();
    assert_eq!(entry.group.name(), "blink");
    let [start_s, end_s] = entry.group.events[index].span_s.unwrap();
    assert!(window.has_on_page(start_s));
    let change = |window: &Window| {
        let samples = (256.0 * start_s) as usize + 1..(256.0 * end_s) as usize;
        window.session().work.cleaned.removed.recording.channels[0]
            .samples
            .to_vec(samples)
            .iter()
            .fold(0.0, |a, b| b.abs().max(a))
    };
    assert!(change(&window) > 50.0);
    window.key(Key::R);
    assert!(change(&window) < 25.0, "only the hum and the heartbeat are still removed there");
    assert!(window.shows("1 left in"));
    window.key(Key::R);
    assert!(change(&window) > 50.0);

    window.harness.key_down(Key::F);
    window.settle();
    assert_eq!(window.session().view.reading.shown_version(), Version::Before);
    window.harness.key_up(Key::F);
    window.settle();
    assert_eq!(window.session().view.reading.shown_version(), Version::Both);
}

#[test]
fn a_topomap_in_the_grid_rejects_its_component() {
    let mut window = Window::separated(Demo::Eeg);
    window.click_each(&["Topomaps", "Reject component 12", "By label"]);
    assert_eq!(window.rejected(), [12]);
}

#[test]
fn all_pages_go_into_a_pdf() {
    let mut window = Window::clinical();
    window.click("File");
    window.click_containing("Pages as PDF…");
    window.click("All pages");
    window.press("Save");
    let bytes = std::fs::read(window.path("routine-pages.pdf")).unwrap();
    assert!(String::from_utf8_lossy(&bytes).contains("/Count 6"));
}

#[test]
fn the_guides_open_in_the_window() {
    let mut window = Window::new();
    window.key(Key::F1);
    window.click("Sign off an MCG");
    assert!(window.shows("cryocooler"));
}

#[test]
fn a_lead_is_made_taller_hidden_renamed_and_swapped_by_its_name() {
    let mut window = Window::clinical();
    window.click_each(&["Lead Fp1-F7", "Twice as tall", "Lead Fz-Cz", "Hide"]);
    assert!(!window.shows("Lead Fz-Cz") && !window.session().work.is_unsaved());
    assert_eq!(window.session().view.page_view().leads.gains["Fp1-F7"], 2.0);
    window.click("Show 1 hidden");

    window.click("Lead Fp1-F7");
    window.click_containing("Swap Fp1 with");
    window.click_each(&["F3", "Lead Cz-Pz", "Rename Pz…"]);
    window.fill("New name", "Cz");
    assert!(window.shows("Another channel has that name"));
    window.fill("New name", "POz");
    window.press("Rename");
    let exported = window.export("wired.csv");
    let loaded = &window.session().work.loaded.recording;
    let values = |recording: &Recording, name| recording.channels[recording.find_channel(name).unwrap()].values();
    assert_eq!([values(&exported, "Fp1"), values(&exported, "POz")], [values(loaded, "F3"), values(loaded, "Pz")]);
}

#[test]
fn a_tall_peak_of_the_top_lead_gets_room_and_keeps_it_on_the_next_page() {
    let labels =
        ["Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "P4", "P8", "O1", "O2"];
    // Negative is up, and 150 µV are 21 mm.
    let peak = |t: f64| -150.0 * (-((t - 15.0) / 0.04).powi(2)).exp();
    let value =
        |k: usize, t: f64| 5.0 * crate::testing::sine(9.0 + 0.1 * k as f64, t) + if k == 0 { peak(t) } else { 0.0 };
    let mut window = Window::new();
    crate::testing::recording(&labels, 256.0, 256 * 40, value)
        .save(window.path("in.edf"), &Progress::default())
        .unwrap();
    window.drop_file(&window.path("in.edf"));
    let room = |window: &Window| {
        window.harness.get_by_label("Lead Fp1-F7").rect().center().y
            - window.harness.get_by_label("The page").rect().top()
    };
    let needed = 0.9 * 150.0 / 7.0 * 96.0 / 25.4;
    assert!(room(&window) < needed);
    for _ in 0..2 {
        window.key(Key::PageDown);
        assert!(room(&window) > needed, "{}", room(&window));
    }
}
