//! Signing off a simulated MCG.

use super::*;

#[test]
fn the_beat_is_seen_measured_and_signed_and_a_sensor_is_left_out_by_a_click() {
    let mut window = Window::new();
    Demo::Mcg.simulate_for(16, 1).recording.save(window.path("in.fif"), &Progress::default()).unwrap();
    window.drop_file(&window.path("in.fif"));
    window.click_each(&["Clean", "Check"]);
    assert!(window.shows("Pass"));

    window.click("Beat on the array");
    window.click("Add the beats as events");
    let quality = window.session().view.quality.shown.clone().unwrap();
    assert_eq!(window.session().work.analysis().marks.annotations.len(), quality.events_s.len());

    window.click("Field and intervals");
    let (found, plot) = (quality.groups[0].cursors, window.harness.get_by_label("Beat with its cursors").rect());
    assert!(window.shows(&found.describe()));
    let axes = quality.interval_axes(&quality.groups[0].averaged, plot.size().into());
    let at = |time_s: f64| plot.left_center() + vec2(axes.place(1000.0 * time_s, 0.0)[0], 0.0);
    let [from, to] = [0.0, -0.06].map(|shift_s| at(found.0[3].unwrap() + shift_s));
    window.harness.drag_at(from);
    window.harness.run_steps(1);
    window.harness.hover_at(to);
    window.harness.run_steps(2);
    window.harness.drop_at(to);
    window.settle();
    let moved = window.session().work.analysis().cursors.unwrap();
    assert!((moved.0[3].unwrap() - found.0[3].unwrap() + 0.06).abs() < 0.005 && moved.0[..3] == found.0[..3]);

    window.click("Sensors");
    let plot = window.harness.get_by_label("Sensors of the array").rect();
    let cell = plot.min + eframe::egui::Vec2::from(quality.cells(plot.size().into())[14].at(0.5, 0.5));
    window.harness.hover_at(cell);
    window.harness.drag_at(cell);
    window.harness.drop_at(cell);
    window.settle();
    assert!(window.shows("Left out: MCG B03 (marked bad)."));

    window.press("Report…");
    window.fill("Prepared by", "Night shift");
    window.press("Save");
    let page = std::fs::read_to_string(window.path("in-report.html")).unwrap();
    assert!(page.contains("Its verdict is: Pass. It was made by Night shift") && page.contains(&moved.describe()));
}
