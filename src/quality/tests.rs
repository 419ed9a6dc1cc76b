//! The estimates against simulations whose truth is known.

use std::sync::{Arc, LazyLock};

use super::{Verdict, signal_to_noise_db, *};
use crate::Recording;
use crate::labels::Label;
use crate::pipeline::stages::{QUALITY, TRUE_SNR};
use crate::pipeline::{Loaded, Pipeline};
use crate::simulate::{Cooler, Scenario, mcg_with};
use crate::testing::{correlation, output_of, sine};
use crate::{Demo, FitSettings, Rejection, Simulation};

struct Case {
    simulation: Simulation,
    fit: Decomposition,
    suggested: Rejection,
    hearts: Vec<usize>,
}

static USUAL: LazyLock<Case> = LazyLock::new(|| Case::of(Demo::Mcg.simulate_for(30, 1)));

impl Case {
    fn of(simulation: Simulation) -> Self {
        let fit = Decomposition::fit(&simulation.recording, &FitSettings::default(), &Progress::default()).unwrap();
        let labels = fit.labels(&Progress::default()).unwrap();
        let hearts = (1..=labels.len()).filter(|number| labels[number - 1].label == Label::Heart).collect();
        let suggested = fit.suggest(&Progress::default()).unwrap();
        Self { simulation, fit, suggested, hearts }
    }

    fn clean(&self, rejection: &Rejection) -> Arc<Cleaning> {
        output_of(&self.fit, rejection).cleaning
    }

    fn quality_of(&self, cleaning: &Cleaning, corrections: &Corrections) -> Quality {
        Quality::measure(cleaning, Some(&self.fit), None, corrections, &Progress::default()).unwrap()
    }

    fn quality(&self, rejection: &Rejection) -> Quality {
        self.quality_of(&self.clean(rejection), &Corrections::default())
    }

    fn true_snr_db(&self, rejection: &Rejection) -> f64 {
        signal_to_noise_db(&self.clean(rejection).after, &self.simulation.truth, &self.fit.selection.fitted)
    }

    /// At the peaks of the R waves that were found.
    fn true_qrs_percent(&self, rejection: &Rejection, quality: &Quality) -> f64 {
        let at_peaks = |recording: &Recording| {
            let peaks = quality.averaged.as_ref().unwrap().marks.iter().copied();
            let values = peaks.flat_map(|t| {
                crate::recording::read_block(&recording.channels, t..t + 1).iter().map(|row| row[0]).collect::<Vec<_>>()
            });
            nalgebra::DVector::from_vec(values.collect())
        };
        let [after, truth] = [&self.clean(rejection).after, &self.simulation.truth].map(at_peaks);
        100.0 * after.dot(&truth) / truth.norm_squared()
    }

    fn with(&self, number: usize) -> Rejection {
        Rejection::of(self.suggested.components.iter().copied().chain([number]))
    }
}

fn figure(quality: &Quality, measure: Measure) -> &Figure {
    quality.figures.iter().find(|figure| figure.measure == measure).unwrap()
}

#[test]
fn the_estimated_signal_to_noise_ratio_follows_the_true_one_from_raw_to_refined() {
    let case = &*USUAL;
    let mut truths = Vec::new();
    let first = |count: usize| Rejection::of(case.suggested.components.iter().copied().take(count));
    for rejection in [first(0), first(3), first(5), case.suggested.clone()] {
        let estimate = figure(&case.quality(&rejection), Measure::SignalToNoise).value;
        let truth = case.true_snr_db(&rejection);
        println!("{estimate:.1} dB estimated, {truth:.1} dB true");
        assert!((estimate - truth).abs() < 2.5, "{estimate} against {truth}");
        truths.push(truth);
    }
    assert!(truths[0] < -5.0, "{truths:?}");
    assert!(truths[3] > 25.0, "{truths:?}");
}

#[test]
fn a_right_rejection_passes_and_finds_the_cooler_and_mains() {
    let quality = USUAL.quality(&USUAL.suggested);
    assert!(
        quality.figures.iter().all(|figure| figure.verdict(&Limits::default()) != Verdict::Outside),
        "{:?}",
        quality.figures
    );
    assert!(quality.leak.as_ref().unwrap().components.is_empty());
    assert!(quality.leak_warning(&Limits::default()).is_none());
    assert!((1.3..1.7).contains(&quality.lines.cooler_hz.unwrap()));
    assert!(quality.lines.mains_hz == Some(50.0));
    assert!(figure(&quality, Measure::CoolerSuppression).value > 25.0);
    assert!((32..=36).contains(&quality.events_s.len()));
    // The sensors' own noise is 5 fT/√Hz.
    assert!((4.5..6.0).contains(&quality.spectra[1].at(80.0).unwrap()));
}

#[test]
fn rejecting_a_heart_component_is_named_and_its_loss_is_measured() {
    for &heart in &USUAL.hearts[..4] {
        let rejection = USUAL.with(heart);
        let limits = Limits::default();
        let quality = USUAL.quality(&rejection);
        assert!(quality.leak_warning(&limits).unwrap().starts_with(&format!("Component {heart} is rejected")));
        let kept = figure(&quality, Measure::QrsKept);
        let truth = USUAL.true_qrs_percent(&rejection, &quality);
        println!("{} estimated, {truth:.1}% true", kept.describe());
        assert!((kept.value - truth).abs() < 5.0, "{} against {truth}", kept.describe());
    }
}

#[test]
fn a_cooler_at_the_hearts_rate_or_adrift_is_removed_and_no_leak_is_claimed() {
    let events_s = USUAL.quality(&USUAL.suggested).events_s;
    let heart_hz = (events_s.len() - 1) as f64 / (events_s[events_s.len() - 1] - events_s[0]);
    for cooler in
        [Cooler { hz: heart_hz, drift: 0.0 }, Cooler { hz: heart_hz, drift: 0.01 }, Cooler { hz: 1.7, drift: 0.04 }]
    {
        let case = Case::of(mcg_with(30, 1, cooler));
        let [plain, refined] =
            [false, true].map(|refine| case.true_snr_db(&Rejection { refine, ..case.suggested.clone() }));
        let quality = case.quality(&case.suggested);
        println!("{cooler:?}: {plain:.1} dB plain, {refined:.1} dB refined");
        assert!(refined > 24.0, "{cooler:?}: {plain} and {refined} dB");
        assert!(refined > plain + 3.0, "{cooler:?}: {plain} and {refined} dB");
        assert!((case.true_qrs_percent(&case.suggested, &quality) - 100.0).abs() < 1.0);
        assert!(
            quality.figures.iter().all(|figure| figure.verdict(&Limits::default()) != Verdict::Outside),
            "{:?}",
            quality.figures
        );
        assert!(quality.leak.unwrap().percent < 1.0);
        assert!((quality.lines.cooler_hz.unwrap() / cooler.hz - 1.0).abs() < 0.02);
    }
}

#[test]
fn refining_leaves_large_offsets_alone_and_gives_up_without_a_heart() {
    let mut recording = USUAL.simulation.recording.clone();
    for (index, channel) in recording.channels.iter_mut().enumerate() {
        *channel =
            channel.with_samples(channel.values().iter().map(|x| x + 1000.0 * (index % 7) as f64).collect::<Vec<_>>());
    }
    let case = Case::of(Simulation { recording, ..USUAL.simulation.clone() });
    let cleaning = case.clean(&case.suggested);
    assert!(cleaning.is_refined());
    assert!(
        (crate::cleaning::difference(&cleaning.before, &cleaning.after).channels[3].values().iter().sum::<f64>()
            / 30_000.0)
            .abs()
            < 1e-6
    );
    let all = case.clean(&Rejection { refine: true, ..Rejection::of(1..=19) });
    assert!(!all.is_refined());
    assert!(all.notes()[0].contains("too few heartbeats"));
}

#[test]
fn a_beat_can_be_dropped_and_added_again_near_its_place() {
    let cleaning = USUAL.clean(&Rejection { refine: false, ..USUAL.suggested.clone() });
    let events_s = |corrections: Corrections| USUAL.quality_of(&cleaning, &corrections).events_s;
    let found = events_s(Corrections::default());
    assert_eq!(
        events_s(Corrections { dropped_s: vec![found[4] + 0.1], added_s: vec![-5e9] }),
        [&found[..4], &found[5..]].concat()
    );
    assert_eq!(events_s(Corrections { dropped_s: vec![found[4]], added_s: vec![found[4] - 0.04] }), found);
}

fn sick_heart() -> Pipeline {
    let scenario = Scenario { columns: 8, rows: 7, pitch_m: 0.03, has_disturbances: false, ..Scenario::default() };
    let Simulation { recording, truth } = scenario.simulate(30, 1);
    Pipeline::new(Loaded { truth: Some(truth), ..Loaded::in_memory(recording) }, Default::default())
}

#[test]
fn unlike_beats_are_averaged_apart_and_a_right_cleaning_of_them_passes() {
    let progress = Progress::default();
    let mut pipeline = sick_heart();
    crate::pipeline::Plan { wants_components: true, ..crate::pipeline::Plan::auto() }
        .apply(&mut pipeline, &progress)
        .unwrap();
    let quality = pipeline.get(&QUALITY, &progress).unwrap();
    let [usual, ectopic] = &quality.groups[..] else { panic!("{:?}", quality.describe_groups()) };
    // Every ectopic beat comes early, and no usual one does.
    let interval_s = |time_s: &f64| Some(time_s - quality.events_s.iter().rev().find(|&&s| s < time_s - 0.2)?);
    assert!(ectopic.times_s.len() >= 7);
    assert!(ectopic.times_s.iter().filter_map(interval_s).all(|interval_s| interval_s < 0.62));
    assert!(usual.times_s.iter().filter_map(interval_s).all(|interval_s| (0.62..1.35).contains(&interval_s)));

    let truth = pipeline.get(&TRUE_SNR, &progress).unwrap()[1];
    let estimate = figure(&quality, Measure::SignalToNoise).value;
    assert!((estimate - truth).abs() < 5.0, "{estimate} dB against {truth}");
    let limits = Limits::default();
    assert_eq!(figure(&quality, Measure::Leak).verdict(&limits), Verdict::Within);
    assert!(quality.all_figures().all(|figure| figure.verdict(&limits) != Verdict::Outside), "{:?}", quality.figures);
}

#[test]
fn a_rejected_flutter_fails_by_its_place_and_never_passes_without_one() {
    let progress = Progress::default();
    let decomposition = &sick_heart().ensure_components(&progress).unwrap().decomposition;
    let flutter_share = |&number: &usize| {
        let signal = decomposition.components.channels[number - 1].values();
        let along = |phase_s: f64| {
            let wave: Vec<f64> =
                (0..signal.len()).map(|t| sine(Scenario::FLUTTER_HZ, t as f64 / 1e3 + phase_s)).collect();
            correlation(&signal, &wave).powi(2)
        };
        along(0.0) + along(0.25 / Scenario::FLUTTER_HZ)
    };
    let flutter = (1..=decomposition.count()).max_by(|a, b| flutter_share(a).total_cmp(&flutter_share(b))).unwrap();
    let mut rejection = decomposition.suggest(&progress).unwrap();
    rejection.components.insert(flutter);
    rejection.refine = false;
    let measure = |decomposition: &Decomposition| {
        let cleaning = output_of(decomposition, &rejection).cleaning;
        Quality::measure(&cleaning, Some(decomposition), None, &Corrections::default(), &progress).unwrap()
    };

    let limits = Limits::default();
    let placed = measure(decomposition);
    let warning = placed.leak_warning(&limits).unwrap();
    assert_eq!(placed.leak.as_ref().unwrap().components[0].0, flutter, "{warning}");
    assert!(warning.contains(" cm from MCG "), "{warning}");
    let mut unplaced = decomposition.clone();
    unplaced.recording.channels.iter_mut().for_each(|channel| channel.position_m = None);
    assert_ne!(figure(&measure(&unplaced), Measure::Leak).verdict(&limits), Verdict::Within);
}

#[test]
fn an_eeg_is_judged_by_its_blinks_bands_and_mains() {
    let case = Case::of(Demo::Eeg.simulate(1));
    let [raw, cleaned] = [&Rejection::default(), &case.suggested].map(|rejection| case.quality(rejection));
    let value = |quality: &Quality, measure| figure(quality, measure).value;
    assert!(value(&raw, Measure::BlinkLeft) == 100.0);
    assert!(value(&cleaned, Measure::BlinkLeft) < 10.0);
    assert!(value(&raw, Measure::MainsLevel) > value(&cleaned, Measure::MainsLevel) + 15.0);
    assert!((90.0..102.0).contains(&value(&cleaned, Measure::Alpha)));
    assert!(cleaned.leak.is_none());
}

#[test]
fn noise_without_a_heart_gives_a_note_and_no_cardiac_figure() {
    let noise = crate::testing::gaussian_matrix(4, 5000, 3);
    let recording =
        crate::testing::recording(&["a", "b", "c", "d"], 250.0, 5000, |k, t| noise[(k, (t * 250.0).round() as usize)]);
    let unchanged = crate::testing::cleaned_by(&[], &recording, Modality::Mcg);
    let corrections = Corrections::default();
    let quality = Quality::measure(&unchanged, None, Some(Modality::Mcg), &corrections, &Progress::default()).unwrap();
    assert!(quality.figures.is_empty());
    assert!(quality.notes[0].contains("No heartbeat was found"));
}
