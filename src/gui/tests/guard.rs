//! The window writes over nothing that it has read, except the analysis by saving it.

use std::fs;

use super::*;
use crate::gui::action::Action;
use crate::gui::command::Command;

impl Window {
    fn command(&mut self, command: impl Into<Command>) {
        self.apply(command);
        self.settle();
    }

    /// Opened from `first.edf.demix`, the record of an export of `night.vhdr`.
    fn on_a_record() -> Self {
        let mut window = Self::new();
        Demo::Eeg.simulate_for(10, 1).recording.save(window.path("night.vhdr"), &Progress::default()).unwrap();
        window.drop_file(&window.path("night.vhdr"));
        window.separate();
        window.click("Export…");
        window.fill("Save as", window.path("first.edf").to_str().unwrap());
        window.click("For MNE");
        window.press("Export");
        window.drop_file(&window.path("first.edf.demix"));
        window
    }
}

#[test]
fn no_dialog_writes_over_a_file_that_was_read() {
    let mut window = Window::on_a_record();
    fs::write(window.path("places.csv"), "name,x,y,z\nCz,0,0,0.09\nFz,0,0.06,0.06\nC3,-0.06,0,0.06\n").unwrap();
    fs::write(window.path("own.montage"), "Fp1-F7\n").unwrap();
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/classifier-v1.json"), window.path("model.json"))
        .unwrap();
    window.click_each(&["Montage", "Load a montage…"]);
    window.fill("Path of the file", window.path("own.montage").to_str().unwrap());
    window.press("Open");
    window.command(Command::LoadPositions(window.path("places.csv")));
    window.command(Command::UseWeights(window.path("first-ica.fif")));
    window.click_each(&["More", "Classify", "Apply a model…"]);
    window.fill("Path of the file", window.path("model.json").to_str().unwrap());
    window.press("Open");

    let inputs = "night.vhdr night.eeg places.csv own.montage first-ica.fif model.json first.edf.demix";
    for (action, name) in
        [(Action::Export, "a.edf"), (Action::Report, "a.html"), (Action::Pages, "a.pdf"), (Action::SaveAs, "a.demix")]
    {
        window.command(action);
        window.fill("Save as", window.path(name).to_str().unwrap());
        assert!(!window.shows("never overwrites"));
        for input in inputs.split(' ') {
            fs::hard_link(window.path(input), window.path(name)).unwrap();
            window.settle();
            let is_own = action == Action::SaveAs && input == "first.edf.demix";
            assert_eq!(window.shows("never overwrites"), !is_own, "{name} as {input}");
            fs::remove_file(window.path(name)).unwrap();
        }
        window.command(Command::CloseDialog);
    }

    // A job asks the guard again, since the disk may have changed after the dialog.
    let (part, path) = (crate::pipeline::Part::Cleaned, window.path("places.csv"));
    window.command(Command::Export { part, path, anonymity: None, weights: None });
    assert!(window.shows("never overwrites"));
    assert!(fs::read_to_string(window.path("places.csv")).unwrap().starts_with("name"));
}

#[test]
fn saving_and_exporting_replace_the_analysis_that_was_opened() {
    let mut window = Window::on_a_record();
    let path = window.path("first.edf.demix");
    let rejected = || {
        let saved = crate::pipeline::SavedAnalysis::read(&path, &Default::default()).unwrap();
        Vec::from_iter(saved.analysis.rejection.components)
    };
    window.command(Command::UseWeights(path.clone()));
    window.click("Reject component 1");
    window.chord(Key::S);
    assert_eq!(rejected(), [1]);
    window.click_each(&["Reject component 2", "Export…"]);
    window.fill("Save as", window.path("first.edf").to_str().unwrap());
    window.press("Replace");
    assert_eq!(rejected(), [1, 2]);
}
