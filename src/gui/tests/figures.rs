//! What a student takes into a report: figures, tables and sounds.

use super::*;

impl Window {
    /// Gives the file's text.
    fn save_figure(&mut self, title: &str, name: &str) -> String {
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::P);
        self.settle();
        self.harness.get_by_role_and_label(Role::RadioButton, title).click();
        self.settle();
        self.fill("Width", "90");
        self.fill("Save as", self.path(name).to_str().unwrap());
        self.press("Save");
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

#[test]
fn the_plots_of_each_tab_are_saved_as_figures_and_as_data() {
    let mut window = Window::separated(Demo::CocktailParty);
    let svg = window.save_figure("Singular values", "values.svg");
    for part in [r#"width="90mm""#, "Contribution ratio", "high-passed at 1 Hz", "simulated"] {
        assert!(svg.contains(part), "{part}");
    }
    assert_eq!(window.save_figure("Weights of IC1", "weights.csv").lines().count(), 4);
    assert!(window.save_figure("Channels", "page.csv").starts_with("Time [s],Value of Mixture 1"));
    window.more("Scatter plot");
    assert!(window.save_figure("Mixture 2 against Mixture 1", "scatter.svg").contains("IC1 of FastICA"));
    window.more("Spectrum");
    assert!(window.save_figure("Spectrum", "spectrum.csv").starts_with("Frequency [Hz],As loaded"));
    window.click_each(&["Help", "Lessons"]);
    assert!(window.save_figure("Contribution ratios", "ratios.csv").contains("\nPC1,9"));
}

#[test]
fn a_table_is_copied_and_saved_and_follows_the_method() {
    let mut window = Window::with_demo(Demo::CocktailParty);
    window.more("Matrices");
    window.click_each(&["Separate", "Mixing matrix"]);
    assert!(window.shows("x = A s"));
    window.harness.get_by_label("Copy").click();
    let mut copied = String::new();
    for _ in 0..4 {
        window.harness.step();
        for command in &window.harness.output().platform_output.commands {
            if let egui::OutputCommand::CopyText(text) = command {
                copied = text.clone();
            }
        }
    }
    assert!(copied.starts_with("Mixing matrix\tIC1\tIC2\tIC3\nMixture 1\t"), "{copied}");
    window.click("Method");
    window.press("PCA");
    window.click_each(&["Separate", "Save as CSV…"]);
    window.fill("Save as", window.path("table.csv").to_str().unwrap());
    window.press("Save");
    assert!(std::fs::read_to_string(window.path("table.csv")).unwrap().starts_with("Mixing matrix,PC1,PC2,PC3"));
    assert!(!window.shows("high-passed at"));
}

#[test]
fn dropped_sounds_are_mixed_by_the_matrix_that_is_typed() {
    let mut window = Window::new();
    let sources = Demo::CocktailParty.simulate(1).truth;
    for (index, name) in ["tune.wav", "voice.wav"].into_iter().enumerate() {
        let path = window.path(name);
        sources.with_channels(sources.pick(&[index])).save(&path, &Progress::default()).unwrap();
        window.harness.input_mut().dropped_files.push(Arc::new(Dropped(path)));
    }
    window.settle();
    window.fill("voice in mixture 1", "0");
    window.key(Key::Enter);
    window.press("Save and open");
    let wanted = Vec::from_iter(sources.channels[0].values().iter().map(|x| 0.58 * x));
    assert!(largest_difference(&window.session().work.source().recording.channels[0].values(), &wanted) < 1e-6);
    window.separate();
    window.click("Listen…");
    assert!(window.shows("Component IC2") && window.shows("Channel "));
}
