//! The window as a user meets it: widgets are found by their labels and worked by mouse and keys.

mod classify;
mod emd;
mod events;
mod figures;
mod guard;
mod import;
mod kinds;
mod laboratory;
mod lessons;
mod long_recordings;
mod main_job;
mod methods;
mod morning;
mod nonlinear;
mod notices;
mod patient_file;
mod pipeline;
mod quality;
mod random;
mod reading;
mod review;
mod sharing;
mod targeted;
mod teaching;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{self, Event, Key, Modifiers, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::app::App;
use super::session::{Session, Shape, Tab, Traces};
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
        Self::recovering_in(None)
    }

    fn recovering_in(folder: Option<PathBuf>) -> Self {
        let builder = Harness::builder().with_size(vec2(1280.0, 720.0));
        Self {
            harness: builder.build_eframe(|context| App::new(context, folder)),
            folder: tempfile::tempdir().unwrap(),
        }
    }

    fn with_demo(demo: Demo) -> Self {
        let mut window = Self::new();
        window.click(demo.title());
        window
    }

    fn separated(demo: Demo) -> Self {
        let mut window = Self::with_demo(demo);
        window.separate();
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
        self.session().work.analysis().rejection.components.iter().copied().collect()
    }

    fn after(&self) -> &Traces {
        &self.session().work.cleaned.after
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

    fn add_step(&mut self, kind: &str, fields: &[(&str, &str)]) {
        let tab = self.session().view.tab;
        self.click_each(&["Read", "Recording", "Add…"]);
        self.click(kind);
        fields.iter().for_each(|(label, text)| self.fill(label, text));
        self.press("Apply");
        self.harness.state_mut().state.session.as_mut().unwrap().view.tab = tab;
        self.settle();
    }

    fn separate(&mut self) {
        self.click_each(&["Components", "Separate"]);
    }

    fn more(&mut self, tab: &str) {
        self.click_each(&["More", tab]);
    }

    fn mark_bad(&mut self, channel: &str) {
        self.click_each(&[&format!("Lead {channel}"), &format!("{channel} is bad")]);
    }

    /// Between two shares of the page's width.
    fn drag(&mut self, from: f32, to: f32) {
        let page = self.harness.get_by_label("The page").rect();
        let [from, to] = [from, to].map(|share| page.lerp_inside(vec2(share, 0.5)));
        self.harness.drag_at(from);
        self.harness.hover_at(to);
        self.harness.drop_at(to);
        self.settle();
    }

    fn click_each(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
    }

    fn choose_method(&mut self, label: &str) {
        self.click_each(&["Components", "Method"]);
        self.press(label);
    }
}
