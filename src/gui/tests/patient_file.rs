//! Whose recording it is, and the PDF for their file.

use super::*;

#[path = "../../../tests/program/pdf_text.rs"]
mod pdf;
use pdf::pdf_text;

fn named() -> Window {
    let mut window = Window::clinical();
    let mut recording = window.session().work.loaded.recording.clone();
    recording.origin.header.as_mut().unwrap().patient = "4711 F 02-MAR-1964 Surname".into();
    recording.save(window.path("named.edf"), &Progress::default()).unwrap();
    window.drop_file(&window.path("named.edf"));
    window
}

#[test]
fn the_patient_stands_in_the_window_on_pages_and_in_the_report_unless_hidden() {
    const WHO: &str = "Surname, ID 4711, born 1964-03-02";
    let mut window = named();
    assert!(window.shows("2020-03-04 09:15"));
    for (name, is_shown) in [("shown", true), ("hidden", false)] {
        assert_eq!(window.shows(WHO), is_shown);
        for (item, ending) in [("Pages as PDF…", "pdf"), ("Report…", "html")] {
            window.click("File");
            window.click_containing(item);
            let path = window.path(&format!("{name}.{ending}"));
            window.fill("Save as", path.to_str().unwrap());
            window.press("Save");
            let text = if ending == "pdf" { pdf_text(&path) } else { std::fs::read_to_string(path).unwrap() };
            assert_eq!(text.contains(WHO), is_shown, "{item}");
        }
        window.click_each(&["View", "Hide the patient's details"]);
    }
}

#[test]
fn collected_pages_and_the_note_go_into_one_pdf_and_are_saved_with_the_analysis() {
    let mut window = named();
    window.click_each(&["Clean", "Measure"]);
    window.key(Key::PageDown);
    window.drag(0.5, 0.525);
    window.click("Collect page");
    [Key::O, Key::End, Key::T, Key::T].into_iter().for_each(|key| window.key(key));
    window.click("Patient's file (2)…");
    window.fill("Note", "Spikes and waves on both sides.");
    window.fill("Prepared by", "The reader");
    window.press("Save");
    let text = pdf_text(&window.path("named-review.pdf"));
    let wanted = "Spikes and waves on both sides.|by The reader on 20|blink (|250 ms, 4 Hz|Eyes closed|Transverse bipolar|09:15:10 to 09:15:20|Sheet 3 of 3";
    wanted.split('|').for_each(|part| assert!(text.contains(part), "{part} is not in {text}"));

    window.export("out.edf");
    window.drop_file(&window.path("out.edf.demix"));
    window.click_each(&["Patient's file (2)…", "09:15:10 to 09:15:20"]);
    assert_eq!(window.session().view.page_view(), window.session().work.analysis().patient_file.pages[0]);
}
