//! Warnings, messages and the clock.

use super::*;

#[test]
fn a_warning_moves_nothing_leads_to_its_place_and_can_be_put_away() {
    let mut window = Window::clinical();
    window.separate();
    let page = |window: &Window| window.harness.get_by_label("The page").rect();
    let before = page(&window);
    let labels = &window.session().work.separated.as_ref().unwrap().labels;
    let brain = 1 + labels.iter().position(|own| own.label == crate::Label::Brain).unwrap();
    window.click(&format!("Reject component {brain}"));
    assert!(window.shows("most at 09:15:"), "it goes by the clock of the axis");
    window.drop_file(&window.path("absent.edf"));
    assert_eq!(page(&window), before);

    let harm = window.session().work.harm.value().unwrap().warnings(&Default::default());
    let time_s = crate::reading::first_time_s(&harm[0]).unwrap();
    window.key(if time_s < 30.0 { Key::End } else { Key::Home });
    window.click("Show the place");
    assert!(window.session().view.time.span_s().contains(&time_s));
    window.click("Put away: The cleaning may cost signal");
    assert!(!window.shows("calmest seconds"));
    window.click("Show 1 put away");
    assert!(window.shows("calmest seconds"));
}

#[test]
fn dialogs_show_and_accept_the_times_of_the_axis() {
    let mut window = Window::clinical();
    window.add_step("Crop", &[("From", "09:15:20"), ("to", "45")]);
    assert_eq!(window.session().work.analysis().steps(), [crate::Step::Crop(20.0, 45.0)]);
    assert!(window.shows("Crop 09:15:20–09:15:45"));
    window.drag(0.2, 0.3);
    assert!(window.shows("09:15:22 to 09:15:23"));
    window.key(Key::Escape);
    window.click_each(&["Display…", "Clock time"]);
    assert!(window.shows("Crop 20–45 s") && !window.shows("09:15:2"));
}
