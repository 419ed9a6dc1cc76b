use super::*;
use crate::ChannelKind;

#[test]
fn kinds_are_shown_and_changed_one_by_one_or_together_and_undone() {
    let mut window = Window::with_demo(Demo::Eeg);
    let kinds = |window: &Window| window.session().work.source().recording.describe_kinds();
    let as_read = kinds(&window);
    assert!(window.shows(&as_read));
    window.click_each(&["Recording", "Channel types…"]);
    assert!(window.shows("by its name"));
    window.fill("Find by name", "fp");
    window.click("Kind of the listed channels");
    window.press("EOG");
    window.click("Kind of Fp2");
    window.press("auxiliary");
    assert!(window.shows("by you"));
    window.press("Apply");
    let expected = [("Fp1".to_owned(), ChannelKind::Eog), ("Fp2".to_owned(), ChannelKind::Auxiliary)];
    assert_eq!(window.session().work.analysis().marks.kinds, expected.into());
    assert!(kinds(&window).starts_with("30 EEG"));

    window.separate();
    assert_eq!(window.session().work.separated.as_ref().unwrap().decomposition().selection.fitted.len(), 30);
    for _ in 0..2 {
        window.harness.key_press_modifiers(Modifiers::COMMAND, Key::Z);
        window.settle();
    }
    assert_eq!(kinds(&window), as_read);
}
