use super::*;

#[test]
fn a_demo_is_separated_cleaned_by_a_click_exported_and_read_back() {
    let mut window = Window::separated(Demo::Eeg);
    assert_eq!(window.session().view.tab, Tab::Components);
    let before = window.drawn_swing(window.session().work.source());
    assert_eq!(window.drawn_swing(window.after()), before);

    window.click("Reject component 1");
    assert!(window.drawn_swing(window.after()) < 0.4 * before, "the blinks are gone from Fp1");
    let exported = window.export("clean.edf");
    for (shown, written) in window.after().recording.channels.iter().zip(&exported.channels) {
        assert!(shown.name == written.name);
        assert!(largest_difference(&shown.values(), &written.values()) < 0.02);
    }
    assert_eq!(exported.annotations.len(), window.after().recording.annotations.len());

    window.click("Reject component 1");
    assert_eq!(window.drawn_swing(window.after()), before);
}

#[test]
fn the_window_finds_the_components_that_the_library_does() {
    let window = Window::separated(Demo::Eeg);
    let direct = Decomposition::fit(&Demo::Eeg.simulate(1).recording, &FitSettings::default(), &Progress::default());
    assert_eq!(window.session().work.separated.as_ref().unwrap().decomposition().unmixing, direct.unwrap().unmixing);
}

#[test]
fn dragging_the_cut_makes_the_components_stale_and_old_choices_never_carry_over() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 2");
    let drag_cut = |window: &mut Window| {
        let plot = window.harness.get_by_label("Singular value spectrum").rect();
        window.harness.drag_at(plot.center());
        window.harness.hover_at(plot.left_center() + vec2(plot.width() / 4.0, 0.0));
        window.harness.drop_at(plot.left_center() + vec2(plot.width() / 4.0, 0.0));
        window.settle();
    };
    drag_cut(&mut window);
    assert_eq!(window.session().work.analysis().fit.components, Some(8));
    window.click("Export…");
    assert!(window.harness.get_by_role_and_label(Role::Button, "Export").accesskit_node().is_disabled());
    window.key(Key::Escape);
    window.click("Keep these");
    assert!(!window.session().work.is_stale());
    assert!(window.rejected() == [2]);

    drag_cut(&mut window);
    window.click("Separate again");
    assert!(window.rejected().is_empty());
    assert!(window.shows("any of the 8 components"));
}

#[test]
fn keys_move_and_zoom_down_to_single_samples() {
    let mut window = Window::with_demo(Demo::Eeg);
    for (key, start_s) in
        [(Key::ArrowRight, 2.5), (Key::PageDown, 12.5), (Key::End, 50.0), (Key::PageUp, 40.0), (Key::Home, 0.0)]
    {
        window.key(key);
        assert_eq!(window.session().view.time.start_s, start_s);
    }
    (0..12).for_each(|_| window.key(Key::CloseBracket));
    let Session { work, view } = window.session();
    let lines = work.source().lines(&[0], view.time.span_s(), 900).unwrap();
    assert!(matches!(&lines[0].shape, Shape::Samples(points) if points.len() < 14));
    window.key(Key::B);
    window.key(Key::Plus);
    assert!(window.session().view.butterfly);
    assert!(window.session().view.gain > 1.0);
    window.key(Key::Questionmark);
    assert!(window.shows("Move on by a whole page"));
}

#[test]
fn a_drag_offers_what_to_do_with_its_span_and_the_overview_jumps() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.drag(0.2, 0.3);
    let offers = ["2 to 3 s", "Remove all like this", "Clean harder here", "Separate here", "Protect", "Annotate"];
    assert!(offers.iter().all(|offer| window.shows(offer)));
    window.key(Key::Escape);
    assert!(window.session().view.selection_s.is_none() && !window.session().work.is_unsaved());
    window.click("Overview");
    assert!((window.session().view.time.start_s - 25.0).abs() < 0.1);
}

#[test]
fn a_bad_file_leaves_the_work_as_it_was_and_its_error_stays() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 3");
    std::fs::write(window.path("empty.edf"), "").unwrap();
    window.drop_file(&window.path("empty.edf"));
    window.click("Side by side");
    assert!(window.shows("the file is empty"));
    assert!(window.rejected() == [3]);
    window.click("Dismiss");
    assert!(!window.shows("the file is empty"));
}

#[test]
fn a_typed_path_opens_a_table_once_its_rate_is_given_and_is_remembered() {
    let mut window = Window::new();
    let path = window.path("table.csv");
    std::fs::write(&path, "Cz\n1.5\n-2\n4\n").unwrap();
    window.click("Type a path…");
    window.fill("Path of the file", path.to_str().unwrap());
    window.key(Key::Enter);
    window.fill("Samples per second (Hz)", "128");
    window.key(Key::Enter);
    assert!(window.shows("128 Hz"));
    window.click("Components");
    assert!(window.shows("Separating takes two channels"));

    window.click("Export…");
    window.fill("Save as", path.to_str().unwrap());
    assert!(window.shows("never overwrites"));
    window.key(Key::Escape);
    window.click("File");
    window.harness.get_by_label_contains("Close").click();
    window.settle();
    window.click("table.csv");
    assert_eq!(window.session().work.source().recording.channels[0].rate_hz, 128.0);
}

#[test]
fn three_clicks_clean_and_export_and_every_count_agrees() {
    let mut window = Window::clinical();
    window.click("Clean");
    let [removed, left_in] = window.session().work.cleaned.output.cleaning.counts();
    assert!(window.shows(&format!("{removed} removed")) && window.shows(&format!("{left_in} left in")));
    window.click("Export…");
    window.press("Export");
    assert!(window.path("routine-clean.edf").is_file());

    window.separate();
    assert!(window.shows(&format!("In all {removed} removed, {left_in} left in")));
    let shares = window.session().work.shares_removed.value().unwrap();
    let labels = &window.session().work.separated.as_ref().unwrap().labels;
    let of = |label| shares[labels.iter().position(|own| own.label == label).unwrap()];
    assert!(of(crate::Label::Eye) > 0.4 && of(crate::Label::Brain) < 0.2, "{shares:?}");
}

#[test]
fn each_tab_has_its_own_side_panel_and_the_traces_have_room() {
    let mut window = Window::separated(Demo::Eeg);
    assert!(window.shows("Reduce by SVD") && !window.shows("Sifting"));
    assert!(window.harness.get_by_label("The page").rect().width() > 680.0);
    window.click("EMD");
    assert!(
        window.shows("Sifting") && !window.shows("Reduce by SVD") && window.harness.query_by_label("Clean").is_none()
    );
}
