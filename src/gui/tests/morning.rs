//! A folder of recordings, one after another.

use super::*;
use crate::gui::state::Status;

fn statuses(window: &Window) -> Vec<Status> {
    window.harness.state().state.worklist.as_ref().unwrap().entries.iter().map(|entry| entry.1).collect()
}

#[test]
fn a_folder_shows_what_is_done_and_one_key_goes_on_past_a_bad_file() {
    let mut window = Window::new();
    for name in ["a.edf", "c.edf", "d.edf"] {
        Demo::Eeg.simulate_for(10, 1).recording.save(window.path(name), &Progress::default()).unwrap();
    }
    std::fs::write(window.path("b.edf"), "").unwrap();
    window.drop_file(&window.path(""));
    assert!(window.shows("0 of 4 done"));
    window.key(Key::G);
    window.mark_bad("F3");
    window.export("for the ward.edf");
    window.key(Key::G);
    assert!(window.shows("the file is empty"));
    window.key(Key::G);
    assert!(window.shows("3 of 4") && window.session().work.title == "c.edf");

    // Looking, separating and cleaning leave nothing that a click would not bring back.
    window.click("Clean");
    window.choose_method("PCA");
    window.separate();
    window.key(Key::G);
    assert_eq!(window.session().work.title, "d.edf");
    assert_eq!(statuses(&window), [Status::Exported, Status::New, Status::New, Status::New]);

    let mut later = Window::new();
    later.drop_file(&window.path(""));
    assert_eq!(statuses(&later), statuses(&window));
    later.click_each(&["a.edf: Exported", "Open the analysis"]);
    assert_eq!(later.session().work.bad_channels(), ["F3"]);
}

#[test]
fn a_recording_that_is_a_folder_opens_like_a_file_and_is_listed_like_one() {
    let mut window = Window::new();
    crate::formats::tests::place(&window.path(""), &crate::formats::tests::mff::folder(&[10, 10, 20]));
    window.drop_file(&window.path("a.mff"));
    assert_eq!(window.session().work.title, "a.mff");
    window.drop_file(&window.path(""));
    assert_eq!(statuses(&window), [Status::New]);
}

#[test]
fn a_bids_dataset_is_listed_and_cleaned_into_a_derivative() {
    let mut window = Window::new();
    std::fs::create_dir_all(window.path("sub-1/eeg")).unwrap();
    std::fs::write(window.path("dataset_description.json"), "{}").unwrap();
    let recording = Demo::Eeg.simulate_for(10, 1).recording;
    recording.save(window.path("sub-1/eeg/sub-1_task-a_eeg.edf"), &Progress::default()).unwrap();
    window.drop_file(&window.path(""));
    assert_eq!(statuses(&window), [Status::New]);

    window.click_each(&["File", "Clean many…"]);
    let [dataset, results] = ["", "derivatives/demix"].map(|name| window.path(name));
    window.fill("Input folder", dataset.to_str().unwrap());
    window.fill("Output folder", results.to_str().unwrap());
    window.press("Start");
    assert!(window.shows("Cleaned 1 of 1 file"));
    assert!(results.join("sub-1/eeg/sub-1_task-a_desc-clean_channels.tsv").is_file());
}
