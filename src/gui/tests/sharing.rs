//! Components that travel, and anonymous exports.

use super::*;

#[test]
fn a_dataset_offers_the_components_that_were_exported_into_it() {
    let mut window = Window::clinical();
    window.separate();
    window.click_each(&["Reject component 2", "Export…", "For EEGLAB"]);
    window.press("Export");

    let mut other = Window::new();
    other.drop_file(&window.path("routine-clean-ica.set"));
    assert!(other.shows("of which 1 is marked as rejected"));
    other.click("Use them");
    assert_eq!(other.rejected(), [2]);
    let [here, there] = [&window, &other].map(|own| own.after().recording.channels[0].values());
    assert!(largest_difference(&here, &there) < 0.01);
}

#[test]
fn components_for_other_channels_are_refused_by_name() {
    let mut fitted = Window::separated(Demo::Eeg);
    fitted.click("Export…");
    fitted.fill("Save as", fitted.path("wide.edf").to_str().unwrap());
    fitted.click("For MNE");
    fitted.press("Export");

    let mut window = Window::clinical();
    window.click("File");
    window.click_containing("Use components from a file…");
    window.fill("Path of the file", fitted.path("wide-ica.fif").to_str().unwrap());
    window.press("Open");
    assert!(window.shows("FC1"));
    assert!(window.session().work.separated.is_none());
}

#[test]
fn runs_are_separated_together_and_cleaned_alike() {
    let mut window = Window::clinical();
    std::fs::copy(window.path("routine.edf"), window.path("second.edf")).unwrap();
    window.click("File");
    window.click_containing("Separate with other runs…");
    window.click_each(&["second.edf", "Separate together", "Reject component 1", "File"]);
    window.click_containing("Clean many…");
    window.fill("Output folder", window.path("results").to_str().unwrap());
    window.click("The same as here");
    window.press("Start");
    assert!(window.shows("Cleaned 2 of 2 files"));
    let second =
        Recording::open(window.path("results/second-clean.edf"), &ReadOptions::default(), &Progress::default());
    assert!(
        largest_difference(&second.unwrap().channels[0].values(), &window.after().recording.channels[0].values())
            < 0.05
    );
}

#[test]
fn free_text_leaves_an_anonymous_export_only_if_it_is_ticked() {
    for (is_ticked, count) in [(false, 2), (true, 3)] {
        let mut window = Window::clinical();
        window.click_each(&["Export…", "Remove the patient's details"]);
        if is_ticked {
            window.click("Keep Mrs Quill coughs");
        }
        window.press("Export");
        let exported = Recording::open(window.path("routine-clean.edf"), &ReadOptions::default(), &Progress::default());
        assert_eq!(exported.unwrap().annotations.len(), count);
    }
}

#[test]
fn an_export_of_what_was_removed_says_that_it_is_that() {
    let mut window = Window::clinical();
    window.separate();
    window.click_each(&["Reject component 2", "Export…", "What was removed"]);
    window.press("Export");
    let removed = Recording::open(window.path("routine-removed.edf"), &ReadOptions::default(), &Progress::default());
    let said = Vec::from_iter(removed.unwrap().origin.cleanings.iter().map(|note| note.sentence()));
    assert_eq!(said, ["Only what Demix removed: component 2."]);
}
