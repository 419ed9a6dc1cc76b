//! Annotations from another file, bridged pulses and an added reference.

use super::*;

#[test]
fn events_from_a_file_can_be_bridged_and_the_reference_comes_back() {
    let mut window = Window::with_demo(Demo::Eeg);
    std::fs::write(window.path("pulses.csv"), "onset,description\n2,stim\n5000,stim\n").unwrap();
    window.click_each(&["Edit", "Add annotations from a file…"]);
    window.fill("Path of the file", window.path("pulses.csv").to_str().unwrap());
    window.press("Open");
    assert!(window.shows("Added 1 annotation"));

    window.add_step("Reference", &[]);
    window.add_step("Add the reference", &[("Electrode", "M2")]);
    window.add_step("Bridge pulses", &[("Event", "stim"), ("From", "0"), ("to", "500")]);
    let exported = window.export("out.bdf");
    assert_eq!(exported.annotations.iter().filter(|own| own.text == "stim").count(), 1);
    let added = exported.channels[exported.find_channel("M2").unwrap()].values();
    assert!(added.iter().any(|value| value.abs() > 1.0));
    assert!((added[576] - added[512].midpoint(added[640])).abs() < 0.01);
}
