use super::*;

#[test]
fn every_linear_method_runs_from_the_window() {
    let mut window = Window::separated(Demo::Eeg);
    for method in Method::linear().skip(1) {
        window.choose_method(method.label());
        window.separate();
        assert_eq!(window.session().work.separated.as_ref().unwrap().decomposition().solver.method, method);
        assert!(window.shows(&format!("{} converged", method.label())) || window.shows("PCA is exact"), "{method:?}");
    }
}

#[test]
fn pca_on_the_eye_lead_and_the_forehead_removes_their_common_blinks() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.click_each(&[
        "Components",
        "What the fit learns from",
        "Choose channels…",
        "None",
        "Fp1",
        "Fp2",
        "VEOG",
        "Fit these 3",
    ]);
    window.click("What the fit learns from");
    window.choose_method("PCA");
    window.separate();
    assert!(["Fp1", "Fp2", "VEOG"].iter().all(|name| window.shows(&format!("Lead {name}"))), "they are in view");
    let before = window.drawn_swing(window.session().work.source());
    window.click("common");
    assert!(window.rejected() == [1]);
    assert!(window.drawn_swing(window.after()) < 0.4 * before);
    window.click("individual");
    assert!(window.rejected() == [2, 3]);
    assert!(window.drawn_swing(window.after()) > 0.8 * before);
}

#[test]
fn steps_show_in_the_spectrum_reach_the_export_and_can_be_taken_back() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.add_step("Mains notch", &[]);
    window.add_step("Resample", &[("New rate", "200")]);
    window.add_step("Crop", &[("From", "10"), ("to", "30")]);
    assert!(window.shows("found at 50 Hz"));
    assert!(window.session().view.time.start_s == 10.0);
    window.more("Spectrum");
    let spectra = window.session().view.spectra.value().unwrap();
    let [before, after] = [0, 1].map(|version| spectra[version].as_ref().unwrap().at(50.0).unwrap());
    assert!(after < 1e-3 * before);
    assert!(window.shows("Filter response"));

    let exported = window.export("steps.edf");
    assert_eq!(
        (exported.channels[0].rate_hz, exported.duration_s(), &*exported.channels[0].prefilter),
        (200.0, 20.0, "N:50Hz")
    );
    window.click_each(&["Apply Mains notch", "Remove: Resample to 200 Hz", "Remove: Crop 10–30 s"]);
    let work = &window.session().work;
    assert_eq!(work.source().recording.channels[0].values(), work.loaded.recording.channels[0].values());
}

#[test]
fn a_new_reference_makes_the_components_stale_and_a_failed_step_blocks_the_export() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 1");
    window.add_step("Reference", &[]);
    assert!(window.session().work.is_stale());
    assert!(window.shows("rank 31"));
    window.click("Keep these");
    assert!(window.session().work.analysis().preprocessing.is_empty());
    assert!(window.rejected() == [1]);

    window.add_step("Crop", &[("to", "90"), ("From", "70")]);
    assert!(window.shows("runs from 0 to 60"));
    window.click("Export…");
    assert!(window.shows("has not finished"));
}
