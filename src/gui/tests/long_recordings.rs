//! Recordings that stay in their files.

use super::*;
use crate::gui::command::Command;
use crate::pipeline::Part;

#[test]
fn a_file_that_changes_is_named_and_can_be_read_again_with_the_choices_kept() {
    let mut window = Window::new();
    let path = window.path("long.edf");
    // Larger than the cache, which would go on giving the old version.
    let value = |channel: usize, time_s: f64| (time_s * (7.0 + channel as f64)).fract();
    crate::testing::recording(&["F3", "F4"], 1000.0, 9_000_000, value).save(&path, &Progress::default()).unwrap();
    window.apply(Command::Open(path.clone(), ReadOptions { max_loaded_bytes: Some(0), ..ReadOptions::default() }));
    window.settle();
    window.mark_bad("F3");
    std::fs::File::options().write(true).open(&path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    window.apply(Command::Export {
        part: Part::Cleaned,
        path: window.path("mixed.edf"),
        anonymity: None,
        weights: None,
    });
    window.settle();
    assert!(!window.path("mixed.edf").exists());
    assert!(window.shows("The recording's file has changed or gone"));

    window.click("Read it again");
    assert_eq!(window.session().work.bad_channels(), ["F3"]);

    assert_eq!(window.export("again.edf").duration_s(), 9000.0);
}

#[test]
fn the_fit_can_learn_from_the_part_in_view() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.key(Key::PageDown);
    window.click_each(&["Components", "What the fit learns from", "Only the part in view"]);
    window.separate();
    let fit = window.session().work.separated.as_ref().unwrap().decomposition();
    assert_eq!(fit.usable.first().unwrap().start, 2560);
    assert_eq!(fit.usable.last().unwrap().end, 5120);
}

#[test]
fn the_page_in_view_is_cleaned_while_the_rest_waits_and_nothing_can_be_exported_meanwhile() {
    use crate::pipeline::stages::FOUND;

    let mut window = Window::new();
    let path = window.path("long.edf");
    Demo::Eeg.simulate_for(1200, 1).recording.save(&path, &Progress::default()).unwrap();
    window.apply(Command::Open(path, ReadOptions::default()));
    window.settle();
    let mut cleaned = window.session().work.pipeline.clone();
    cleaned.choices.analysis.cleaners.extend(window.session().work.offered_cleaners());
    cleaned.while_held_up(&FOUND, || {
        window.harness.get_by_label("Clean").click();
        while window.harness.query_by_label("This page is done. The rest follows.").is_none() {
            window.harness.step();
        }
        let Session { work, view } = window.session();
        assert!(work.cleaning_on(view.time.span_s()).counts()[0] > 0);
        assert!(work.cleaned_ahead(600.0..610.0).is_none() && work.finished().is_err());
    });
    window.settle();
    let Session { work, view } = window.session();
    assert!(work.cleaned_ahead(view.time.span_s()).is_none() && work.finished().is_ok());
}
