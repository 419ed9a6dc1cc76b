use super::*;
use crate::classify::is_prediction;
use crate::gui::session::classify::Classified;

impl Window {
    /// On a minute of the simulated eye state, after `change`.
    fn open_eye_state(&mut self, seed: u64, change: impl FnOnce(Recording) -> Recording) {
        let path = self.path(&format!("eyes-{seed}.edf"));
        change(Demo::EyeState.simulate_for(60, seed).recording).save(&path, &Progress::default()).unwrap();
        self.drop_file(&path);
        self.more("Classify");
    }

    fn classified(&self) -> &Classified {
        self.session().view.classify.shown.as_ref().unwrap()
    }

    fn apply_model(&mut self, path: &Path) {
        self.click("Apply a model…");
        self.fill("Path of the file", path.to_str().unwrap());
        self.press("Open");
    }

    fn save_with(&mut self, button: &str, name: &str) -> PathBuf {
        let path = self.path(name);
        self.click(button);
        self.fill("Save as", path.to_str().unwrap());
        self.press("Save");
        path
    }
}

#[test]
fn a_model_is_trained_saved_applied_to_another_recording_and_exported() {
    let mut window = Window::new();
    window.open_eye_state(1, |recording| recording);
    window.press("Train");
    let accuracy = window.classified().scores[0].accuracy;
    assert!(accuracy > 0.85);
    assert!(window.shows(&format!("{:.1}%", 100.0 * accuracy)));
    assert!(window.shows("Training curve"));
    let model = window.save_with("Save model…", "model.json");

    window.open_eye_state(2, |recording| recording.with_channels(recording.pick(&[0, 1])));
    window.apply_model(&model);
    assert!(window.shows("The model reads O1, but there is no channel"));

    window.open_eye_state(3, |recording| recording);
    window.apply_model(&model);
    assert!(window.classified().scores[0].accuracy > 0.85);
    assert!(window.shows("Accuracy on these labels"));
    let table = std::fs::read_to_string(window.save_with("Export decisions…", "states.csv")).unwrap();
    assert_eq!(table.lines().count(), 1 + 120);

    window.click_each(&["Add as annotations", "Add as annotations"]);
    assert!(!window.shows("from earlier choices"));
    let exported = window.export("annotated.edf");
    let decided = exported.annotations.iter().filter(|annotation| is_prediction(annotation));
    assert_eq!(decided.map(|annotation| annotation.duration_s.unwrap()).sum::<f64>(), 60.0);
}

#[test]
fn dragged_spans_become_classes() {
    let mut window = Window::new();
    window.open_eye_state(1, |recording| Recording { annotations: [].into(), ..recording });
    assert!(window.shows("no labels yet"));
    assert!(window.harness.get_by_label("Train").accesskit_node().is_disabled());
    for name in ["early", "late"] {
        let plot = window.harness.get_by_label("States over time").rect().shrink(4.0);
        window.harness.drag_at(plot.left_center());
        window.harness.hover_at(plot.center());
        window.harness.step();
        window.harness.hover_at(plot.right_center());
        window.harness.drop_at(plot.right_center());
        window.settle();
        window.fill("Annotation text", name);
        window.click("Annotate");
        window.key(Key::PageDown);
    }
    window.click_each(&["Network", "MLANS"]);
    window.press("Train");
    assert_eq!(window.classified().decisions.classes, ["early", "late"]);
    window.click("Class late");
    assert!(window.shows("from earlier choices"));
    assert!(window.harness.get_by_label("Train").accesskit_node().is_disabled());
}

#[test]
fn raw_and_cleaned_are_scored_side_by_side() {
    let mut window = Window::new();
    window.open_eye_state(1, |recording| recording);
    window.fill("Channels to read", "Fp1-Fp9");
    assert!(window.shows("no channel \"Fp9\""));
    window.fill("Channels to read", "Fp1");
    window.click_each(&["Network", "LLGMN"]);
    window.press("Train");
    let raw = window.classified().scores.clone();

    window.separate();
    window.click_each(&["Reject component 1", "More", "Classify", "Train again"]);
    let scores = &window.classified().scores;
    assert!(scores[..1] == raw);
    assert!(scores[1] != scores[0]);
    assert!(window.shows("Confusion: Cleaned"));
}
