//! The window as a user meets it: widgets are found by their labels and worked by mouse and keys.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{self, Event, Key, Modifiers, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::app::App;
use super::state::{Session, Shape, Tab, Traces};
use crate::testing::largest_difference;
use crate::{Decomposition, Demo, FitSettings, Method, Progress, ReadOptions, Recording};

struct Window {
    harness: Harness<'static, App>,
    folder: tempfile::TempDir,
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    fn new() -> Self {
        let builder = Harness::builder().with_size(vec2(1280.0, 720.0));
        Self { harness: builder.build_eframe(|context| App::new(context)), folder: tempfile::tempdir().unwrap() }
    }

    fn with_demo(demo: Demo) -> Self {
        let mut window = Self::new();
        window.click(demo.title());
        window
    }

    fn separated(demo: Demo) -> Self {
        let mut window = Self::with_demo(demo);
        window.press("Separate");
        window
    }

    /// Runs frames until no job is left.
    fn settle(&mut self) {
        loop {
            self.harness.run_steps(4);
            if !self.harness.state().state.is_busy() {
                return self.harness.run_steps(2);
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.settle();
    }

    /// For a button whose label is also that of a heading.
    fn press(&mut self, label: &str) {
        self.harness.get_by_role_and_label(Role::Button, label).click();
        self.settle();
    }

    fn key(&mut self, key: Key) {
        self.harness.key_press(key);
        self.settle();
    }

    fn fill(&mut self, label: &str, text: &str) {
        self.harness.get_by_label(label).focus();
        self.settle();
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.into()));
        self.settle();
    }

    fn drop_file(&mut self, path: &Path) {
        self.harness.input_mut().dropped_files.push(Arc::new(Dropped(path.into())));
        self.settle();
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn session(&self) -> &Session {
        self.harness.state().state.session.as_ref().unwrap()
    }

    fn rejected(&self) -> Vec<usize> {
        self.session().work.analysis.rejection.components.iter().copied().collect()
    }

    fn after(&self) -> &Traces {
        &self.session().work.cleaned.as_ref().unwrap().after
    }

    /// The peak-to-peak size of the first channel as it is drawn on the visible page.
    fn drawn_swing(&self, traces: &Traces) -> f64 {
        let (low, high) = traces.lines(&[0], self.session().view.time.span_s(), 500).unwrap()[0].extent();
        high - low
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn export(&mut self, name: &str) -> Recording {
        let path = self.path(name);
        self.click("Export…");
        self.fill("Save as", path.to_str().unwrap());
        self.press("Export");
        assert!(self.shows("Exported"));
        Recording::open(path, &ReadOptions::default(), &Progress::default()).unwrap()
    }
}

#[test]
fn a_demo_is_separated_cleaned_by_a_click_exported_and_read_back() {
    let mut window = Window::separated(Demo::Eeg);
    assert_eq!(window.session().view.tab, Tab::Clean);
    let before = window.drawn_swing(window.session().work.source());
    assert_eq!(window.drawn_swing(window.after()), before);

    window.click("Reject component 1");
    assert!(window.drawn_swing(window.after()) < 0.4 * before, "the blinks are gone from Fp1");
    let exported = window.export("clean.edf");
    for (shown, written) in window.after().recording.channels.iter().zip(&exported.channels) {
        assert!(shown.name == written.name && largest_difference(&shown.values(), &written.values()) < 0.02);
    }
    assert_eq!(exported.annotations.len(), window.after().recording.annotations.len());

    window.click("Reject component 1");
    assert_eq!(window.drawn_swing(window.after()), before);
}

#[test]
fn the_window_finds_the_components_that_the_library_does() {
    let window = Window::separated(Demo::Eeg);
    let direct = Decomposition::fit(&Demo::Eeg.simulate(1).recording, &FitSettings::default(), &Progress::default());
    assert_eq!(window.session().work.separated.as_ref().unwrap().decomposition.unmixing, direct.unwrap().unmixing);
}

#[test]
fn dragging_the_cut_makes_the_components_stale_and_old_choices_never_carry_over() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 2");
    let drag_cut = |window: &mut Window| {
        let plot = window.harness.get_by_label("Singular value spectrum").rect();
        window.harness.drag_at(plot.center());
        window.harness.hover_at(plot.left_center() + vec2(plot.width() / 4.0, 0.0));
        window.harness.drop_at(plot.left_center() + vec2(plot.width() / 4.0, 0.0));
        window.settle();
    };
    drag_cut(&mut window);
    assert_eq!(window.session().work.analysis.fit.components, Some(8));
    window.click("Export…");
    assert!(window.harness.get_by_role_and_label(Role::Button, "Export").accesskit_node().is_disabled());
    window.key(Key::Escape);
    window.click("Keep these");
    assert!(!window.session().work.is_stale() && window.rejected() == [2]);

    drag_cut(&mut window);
    window.click("Separate again");
    assert!(window.rejected().is_empty() && window.shows("0 of 8"));
}

#[test]
fn keys_move_and_zoom_down_to_single_samples() {
    let mut window = Window::with_demo(Demo::Eeg);
    for (key, start_s) in
        [(Key::ArrowRight, 2.5), (Key::PageDown, 12.5), (Key::End, 50.0), (Key::PageUp, 40.0), (Key::Home, 0.0)]
    {
        window.key(key);
        assert_eq!(window.session().view.time.start_s, start_s);
    }
    (0..12).for_each(|_| window.key(Key::CloseBracket));
    let Session { work, view } = window.session();
    let lines = work.source().lines(&[0], view.time.span_s(), 900).unwrap();
    assert!(matches!(&lines[0].shape, Shape::Samples(points) if points.len() < 14));
    window.key(Key::B);
    window.key(Key::Plus);
    assert!(window.session().view.butterfly && window.session().view.gain > 1.0);
    window.key(Key::Questionmark);
    assert!(window.shows("Move on by a whole page"));
}

#[test]
fn the_mouse_drags_the_traces_and_jumps_in_the_overview() {
    let mut window = Window::with_demo(Demo::Eeg);
    let plot = window.harness.get_by_label("Channels").rect();
    window.harness.drag_at(plot.center());
    window.harness.hover_at(plot.left_center());
    window.harness.drop_at(plot.left_center());
    window.settle();
    assert!((window.session().view.time.start_s - 5.0).abs() < 0.1);
    window.click("Overview");
    assert!((window.session().view.time.start_s - 25.0).abs() < 0.1);
}

#[test]
fn a_bad_file_leaves_the_work_as_it_was_and_its_error_stays() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 3");
    std::fs::write(window.path("empty.edf"), "").unwrap();
    window.drop_file(&window.path("empty.edf"));
    window.click("Side by side");
    assert!(window.shows("the file is empty") && window.rejected() == [3]);
    window.click("Dismiss");
    assert!(!window.shows("the file is empty"));
}

#[test]
fn a_typed_path_opens_a_table_once_its_rate_is_given_and_is_remembered() {
    let mut window = Window::new();
    let path = window.path("table.csv");
    std::fs::write(&path, "Cz\n1.5\n-2\n4\n").unwrap();
    window.click("Type a path…");
    window.fill("Path of the file", path.to_str().unwrap());
    window.key(Key::Enter);
    window.fill("Samples per second (Hz)", "128");
    window.key(Key::Enter);
    assert!(window.shows("128 Hz") && window.shows("at least 2 usable channels"));

    window.click("Export…");
    window.fill("Save as", path.to_str().unwrap());
    assert!(window.shows("never overwrites"));
    window.key(Key::Escape);
    window.click("File");
    window.harness.get_by_label_contains("Close").click();
    window.settle();
    window.click("table.csv");
    assert_eq!(window.session().work.source().recording.channels[0].rate_hz, 128.0);
}

impl Window {
    fn add_step(&mut self, kind: &str, fields: &[(&str, &str)]) {
        self.click("Add…");
        self.click(kind);
        fields.iter().for_each(|(label, text)| self.fill(label, text));
        self.press("Apply");
    }

    fn click_each(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
    }

    fn choose_method(&mut self, label: &str) {
        self.click("Method");
        self.press(label);
    }
}

#[test]
fn every_method_runs_from_the_window() {
    let mut window = Window::separated(Demo::Eeg);
    for method in Method::ALL.into_iter().skip(1) {
        window.choose_method(method.label());
        window.press("Separate");
        assert_eq!(window.session().work.separated.as_ref().unwrap().decomposition.solver.method, method);
        assert!(window.shows(&format!("{} converged", method.label())) || window.shows("PCA is exact"), "{method:?}");
    }
}

#[test]
fn pca_on_the_eye_lead_and_the_forehead_removes_their_common_blinks() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.click_each(&["What the fit learns from", "Choose channels…", "None", "Fp1", "Fp2", "VEOG", "Fit these 3"]);
    window.click("What the fit learns from");
    window.choose_method("PCA");
    window.press("Separate");
    let before = window.drawn_swing(window.session().work.source());
    window.click("common");
    assert!(window.rejected() == [1] && window.drawn_swing(window.after()) < 0.4 * before);
    window.click("individual");
    assert!(window.rejected() == [2, 3] && window.drawn_swing(window.after()) > 0.8 * before);
}

#[test]
fn steps_show_in_the_spectrum_reach_the_export_and_can_be_taken_back() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.add_step("Mains notch", &[]);
    window.add_step("Resample", &[("New rate", "200")]);
    window.add_step("Crop", &[("From", "10"), ("to", "30")]);
    assert!(window.shows("found at 50 Hz") && window.session().view.time.start_s == 10.0);
    window.click("Spectrum");
    let spectra = window.session().view.spectra.value().unwrap();
    let [before, after] = [0, 1].map(|version| spectra[version].as_ref().unwrap().at(50.0).unwrap());
    assert!(after < 1e-3 * before && window.shows("Filter response"));

    let exported = window.export("steps.edf");
    assert_eq!(
        (exported.channels[0].rate_hz, exported.duration_s(), &*exported.channels[0].prefilter),
        (200.0, 20.0, "N:50Hz")
    );
    window.click_each(&["Apply Mains notch", "Remove: Resample to 200 Hz", "Remove: Crop 10–30 s"]);
    let work = &window.session().work;
    assert_eq!(work.source().recording.channels[0].values(), work.loaded.recording.channels[0].values());
}

#[test]
fn a_new_reference_makes_the_components_stale_and_a_failed_step_blocks_the_export() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 1");
    window.add_step("Reference", &[]);
    window.click("2 notes");
    assert!(window.session().work.is_stale() && window.shows("rank 31"));
    window.click("Keep these");
    assert!(window.session().work.analysis.preprocessing.is_empty() && window.rejected() == [1]);

    window.add_step("Crop", &[("to", "90"), ("From", "70")]);
    assert!(window.shows("runs from 0 to 60 s"));
    window.click("Export…");
    assert!(window.shows("has not finished"));
}
