use super::*;

impl Window {
    /// The import dialog reads in the background, and the window is not busy meanwhile.
    fn preview(&mut self) {
        self.settle();
        while self.harness.query_by_label("Reading the file").is_some() {
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.settle();
        }
    }

    fn can_open(&self) -> bool {
        !self.harness.get_by_role_and_label(Role::Button, "Open").accesskit_node().is_disabled()
    }

    fn opened(&self) -> &Recording {
        &self.session().work.loaded.recording
    }
}

#[test]
fn a_matlab_file_is_asked_only_for_what_each_variable_lacks() {
    let mut window = Window::new();
    window.drop_file(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/foreign/scipy-v7.mat"));
    assert!(window.shows("several arrays"));
    assert!(!window.can_open());
    assert!(!window.shows("Samples per second"));
    window.harness.get_by_role(Role::ComboBox).click();
    window.settle();
    window.click("session.eeg (40 × 3)");
    window.preview();
    assert!(window.shows("3 channels of 40 samples, 0.4 s at 100 Hz"));
    assert!(window.can_open());
    assert!(!window.shows("Samples per second"));
    assert!(!window.shows("Unit of the signals"));

    window.harness.get_by_role(Role::ComboBox).click();
    window.settle();
    window.click("noise (20 × 21)");
    window.preview();
    window.click("A column");
    window.preview();
    assert!(window.shows("21 channels of 20 samples"));
    assert!(!window.can_open());
    window.fill("Samples per second (Hz)", "512,5");
    window.fill("Unit of the signals", "pT");
    window.press("Open");
    assert_eq!(
        (window.opened().describe_kinds(), window.opened().describe_rates()),
        ("21 MCG".into(), "512.5 Hz".into())
    );
}

#[test]
fn raw_binary_is_previewed_as_its_layout_is_stated() {
    let mut window = Window::new();
    let path = window.path("chest.bin");
    std::fs::write(&path, (0..600i16).flat_map(i16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    window.drop_file(&path);
    assert!(window.shows("00 00 01 00 02 00"));
    window.harness.get_by_role(Role::ComboBox).click();
    window.settle();
    window.click("int16");
    for (count, shown) in [("7", "do not divide"), ("3", "3 channels of 200 samples")] {
        window.fill("Number of channels", count);
        window.key(Key::Enter);
        window.preview();
        assert!(window.shows(shown), "{shown}");
    }
    window.fill("Samples per second (Hz)", "1000");
    window.fill("Size of a stored 1", "0.5");
    window.press("Open");
    assert_eq!(window.opened().channels[1].values()[..2], [0.5, 2.0]);
}

#[test]
fn a_table_that_would_open_can_be_previewed_and_given_a_unit() {
    let mut window = Window::new();
    let path = window.path("table.csv");
    std::fs::write(&path, "time [s],a,b\n0,1.5,2\n0.01,3,1\n0.02,2,7\n").unwrap();
    window.click("Type a path…");
    window.fill("Path of the file", path.to_str().unwrap());
    window.click("Preview…");
    window.preview();
    assert!(window.shows("Preview of the first channels"));
    assert!(!window.shows("Samples per second"));
    window.fill("Unit of the signals", "µV");
    window.press("Open");
    assert_eq!(window.opened().channels[0].unit(), "uV");
}
