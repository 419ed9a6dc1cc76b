use super::*;

impl Window {
    pub(super) fn chord(&mut self, key: Key) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, key);
        self.settle();
    }

    /// From the middle of the plot to its right edge.
    pub(super) fn select_second_half(&mut self, plot: &str) {
        let plot = self.harness.get_by_label(plot).rect();
        self.harness.drag_at(plot.center());
        self.harness.hover_at(plot.right_center());
        self.harness.drop_at(plot.right_center());
        self.settle();
    }
}

#[test]
fn suggestions_are_shown_but_applied_only_when_accepted() {
    let mut window = Window::separated(Demo::Eeg);
    assert!(!window.session().work.analysis().removes_anything());
    let before = window.drawn_swing(window.after());
    window.click("Clean");
    assert!(window.drawn_swing(window.after()) < 0.6 * before);
    window.chord(Key::Z);
    assert!(!window.session().work.analysis().removes_anything());
}

#[test]
fn a_review_needs_only_the_keyboard() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.chord(Key::Enter);
    [Key::X, Key::N, Key::N, Key::I].into_iter().for_each(|key| window.key(key));
    assert!(["Component 3", "kurtosis", "Segment image", "Effect plot"].iter().all(|text| window.shows(text)));
    [Key::P, Key::X, Key::I].into_iter().for_each(|key| window.key(key));
    assert!(window.rejected() == [1, 2]);
    assert!(window.session().view.tab == Tab::Components);
}

#[test]
fn marked_channels_and_spans_leave_the_fit_and_every_step_can_be_undone() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.mark_bad("F3");
    window.select_second_half("The page");
    window.click("Mark as bad");
    window.separate();
    window.click("Reject component 1");
    let fit = &window.session().work.separated.as_ref().unwrap().decomposition();
    assert!(fit.selection.fitted.len() == 31);
    assert!(fit.usable == [0..1280, 2560..15_360]);

    let done = window.session().work.pipeline.choices.clone();
    (0..2).for_each(|_| window.chord(Key::Z));
    assert!(window.session().work.separated.is_none());
    window.click_each(&["Read", "Recording"]);
    assert!(window.shows("2 marked"));
    (0..2).for_each(|_| window.chord(Key::Z));
    assert!(window.shows("0 marked"));
    assert!(!window.session().work.is_unsaved());
    (0..4).for_each(|_| window.chord(Key::Y));
    assert!(window.session().work.pipeline.choices == done);
}

#[test]
fn a_span_is_annotated_and_cleaned_alone_without_a_new_fit() {
    let mut window = Window::separated(Demo::Eeg);
    window.select_second_half("The page");
    window.click("Reject only here");
    window.select_second_half("The page");
    window.fill("Annotation text", "drowsy");
    window.click("Annotate");
    let exported = window.export("span.bdf");
    let before = window.session().work.loaded.recording.channels[0].values();
    let change = |range: std::ops::Range<usize>| {
        largest_difference(&exported.channels[0].values()[range.clone()], &before[range])
    };
    assert!(change(0..1280) < 1e-3);
    assert!(change(1280..2560) > 50.0);
    assert!(change(2560..15_360) < 1e-3);
    assert!(exported.annotations.iter().any(|annotation| annotation.text == "drowsy" && annotation.onset_s == 5.0));
}

#[test]
fn closing_asks_first_and_the_saved_analysis_gives_the_same_export_after_a_move() {
    let mut window = Window::new();
    let recording = window.path("eeg.edf");
    let moved = window.path("moved.edf");
    let analysis = window.path("work.demix");
    Demo::Eeg.simulate(2).recording.save(&recording, &Progress::default()).unwrap();
    window.drop_file(&recording);
    window.mark_bad("F3");
    window.click_each(&["Recording", "Interpolate bad channels"]);
    window.add_step("High-pass", &[]);
    window.separate();
    window.export("scratch.edf");
    window.click("Reject component 1");
    let shown = window.after().recording.channels[5].values();

    window.chord(Key::W);
    assert!(window.shows("Save your work on eeg.edf first?"));
    window.fill("Save as", analysis.to_str().unwrap());
    window.press("Save");
    assert!(window.harness.state().state.session.is_none());

    std::fs::rename(recording, &moved).unwrap();
    window.click("work.demix");
    window.fill("Path of the file", moved.to_str().unwrap());
    window.press("Open");
    assert!(window.rejected() == [1]);
    assert!(!window.session().work.is_unsaved());
    assert_eq!(window.export("again.csv").channels[5].values(), shown);
}

#[test]
fn unsaved_work_survives_a_crash() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Window::recovering_in(Some(folder.path().into()));
    let mut first = start();
    first.click(Demo::Eeg.title());
    first.separate();
    first.click("Reject component 2");
    assert!(!start().shows("Unsaved work"), "a window that still runs is left alone");
    drop(first);

    let mut second = start();
    second.click("Recover");
    assert!(second.rejected() == [2]);
    assert!(second.session().work.is_unsaved());
    second.chord(Key::W);
    second.click("Don't save");
    drop(second);
    assert!(!start().shows("Unsaved work"));
}

#[test]
fn a_batch_goes_past_a_bad_file_and_ends_with_a_summary() {
    let mut window = Window::new();
    Demo::Eeg.simulate_for(20, 3).recording.save(window.path("good.edf"), &Progress::default()).unwrap();
    std::fs::write(window.path("bad.edf"), "").unwrap();
    window.click_each(&["File", "Clean many…"]);
    let inputs = window.path("");
    let results = window.path("results");
    window.fill("Input folder", inputs.to_str().unwrap());
    window.fill("Output folder", results.to_str().unwrap());
    window.press("Start");
    assert!(window.shows("Cleaned 1 of 2 files"));
    assert!(window.shows("the file is empty"));
    assert!(results.join("good-clean.edf").is_file());
}

#[test]
fn opening_a_recording_offers_the_work_that_a_crash_left_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("eeg.edf");
    Demo::Eeg.simulate_for(10, 1).recording.save(&path, &Progress::default()).unwrap();
    let start = || {
        let mut window = Window::recovering_in(Some(folder.path().join("recovery")));
        window.drop_file(&path);
        window
    };
    start().mark_bad("F3");
    let mut second = start();
    second.click("Recover");
    assert_eq!(second.session().work.bad_channels(), ["F3"]);
}
