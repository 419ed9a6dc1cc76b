use std::sync::Arc;

use super::stages::*;
use super::*;
use crate::cleaning::{Bands, Cleaner, Decision, ImfRemoval};
use crate::evoked::{EpochSettings, Estimator, EvokedSettings};
use crate::testing::{correlation, largest_difference};
use crate::{Annotation, Demo, Filter, Rejection, Step};

fn eeg() -> Pipeline {
    let mut analysis = Analysis::default();
    analysis.preprocessing.push(ListedStep { on: true, step: Step::Filter(Filter::HighPass(0.5)) });
    Pipeline::new(Loaded::in_memory(Demo::Eeg.simulate_for(20, 1).recording), analysis)
}

fn separated() -> Pipeline {
    let mut pipeline = eeg();
    pipeline.ensure_components(&Progress::default()).unwrap();
    pipeline
}

fn get<T: Send + Sync>(pipeline: &Pipeline, stage: &'static Stage<T>) -> Arc<T> {
    pipeline.get(stage, &Progress::default()).unwrap()
}

fn output(pipeline: &Pipeline) -> Output {
    pipeline.output(&Progress::default()).unwrap()
}

fn drift_of(channel: &str) -> ImfRemoval {
    ImfRemoval { channels: vec![channel.into()], bands_hz: Bands(vec![[0.0, 2.0]]), ..ImfRemoval::default() }
}

#[test]
fn an_annotation_reruns_neither_the_filters_nor_the_svd_and_is_exported() {
    let mut pipeline = separated();
    let preprocessed = get(&pipeline, &PREPROCESSED);
    let reduction = get(&pipeline, &REDUCTION);
    pipeline.choices.analysis.marks.annotations.push(Annotation::new(3.0, None, "cough"));
    assert!(Arc::ptr_eq(&preprocessed, &get(&pipeline, &PREPROCESSED)));
    assert!(Arc::ptr_eq(&reduction, &get(&pipeline, &REDUCTION)));
    assert!(output(&pipeline).after.annotations.iter().any(|annotation| annotation.text == "cough"));

    pipeline.choices.analysis.marks.annotations.push(Annotation::bad(5.0..6.0));
    assert!(!Arc::ptr_eq(&reduction, &get(&pipeline, &REDUCTION)));
}

#[test]
fn an_annotation_is_cropped_with_the_recording() {
    let mut pipeline = eeg();
    let analysis = &mut pipeline.choices.analysis;
    analysis.preprocessing.push(ListedStep { on: true, step: Step::Crop(5.0, 10.0) });
    analysis.marks.annotations = vec![Annotation::new(1.0, None, "mine"), Annotation::new(9.0, Some(4.0), "mine")];
    let after = output(&pipeline).after;
    let own: Vec<_> = after.annotations.iter().filter(|annotation| annotation.text == "mine").collect();
    assert_eq!(own, [&Annotation::new(9.0, Some(1.0), "mine")]);
}

#[test]
fn stale_components_can_be_looked_at_but_give_no_export_and_no_epochs() {
    let mut pipeline = separated();
    pipeline.choices.analysis.rejection = Rejection::of([1]);
    let shown = get(&pipeline, &CLEANED);
    pipeline.choices.analysis.preprocessing.clear();
    pipeline.choices.analysis.evoked = Some(evoked("Cz"));
    assert!(Arc::ptr_eq(&shown, &get(&pipeline, &CLEANED)));
    assert!(matches!(pipeline.output(&Progress::default()), Err(Error::OutOfDate)));
    assert!(matches!(pipeline.get(&WAVES, &Progress::default()), Err(Error::OutOfDate)));
}

#[test]
fn stale_components_do_not_block_an_export_that_uses_none() {
    let mut pipeline = separated();
    pipeline.choices.analysis.cleaners.insert(Cleaner::Eyes);
    pipeline.choices.analysis.preprocessing.push(ListedStep { on: true, step: Step::Crop(2.0, 18.0) });
    assert!(pipeline.choices.is_stale());
    let unseparated = pipeline.with(Choices { fit: None, ..pipeline.choices.clone() });
    assert_eq!(output(&pipeline).after.channels[0].values(), output(&unseparated).after.channels[0].values());
    assert!(pipeline.get(&QUALITY, &Progress::default()).is_ok());
    assert!(matches!(Part::Components.of(&pipeline, &Progress::default()), Err(Error::OutOfDate)));
}

#[test]
fn a_decision_is_answered_at_once_and_a_kept_component_is_no_longer_rejected() {
    let mut pipeline = separated();
    pipeline.choices.analysis.cleaners.insert(Cleaner::Eyes);
    pipeline.choices.analysis.rejection = Rejection::of([3]);
    for entry in &get(&pipeline, &CLEANED).entries {
        pipeline.choices.decide(&entry.group, None, Decision::Keep);
        assert!(matches!(pipeline.get_instantly(&INTERPOLATED), Some(Ok(_))));
    }
    assert!(pipeline.analysis().rejection.is_empty());
    let Output { before, after, .. } = output(&pipeline);
    assert_eq!(after.channels[0].values(), before.channels[0].values());
}

fn evoked(channel: &str) -> EvokedSettings {
    let epochs = EpochSettings {
        channel: channel.into(),
        event: "cue".into(),
        window_s: [0.0, 1.0],
        baseline_s: None,
        max_swing: None,
    };
    EvokedSettings { estimators: vec![Estimator::Average], ..EvokedSettings::of(epochs) }
}

#[test]
fn epochs_hold_what_the_export_holds_also_in_an_interpolated_channel() {
    let mut pipeline = eeg();
    let analysis = &mut pipeline.choices.analysis;
    analysis.marks.bad_channels.push("CP1".into());
    analysis.marks.annotations.push(Annotation::new(2.0, None, "cue"));
    analysis.interpolate_bad = true;
    analysis.evoked = Some(evoked("CP1"));
    let Output { before, after, .. } = output(&pipeline);
    let index = after.find_channel("CP1").unwrap();
    let epoch = &get(&pipeline, &EPOCHS).usable[0].values;
    assert!(largest_difference(epoch, &after.channels[index].values()[512..768]) < 1e-9);
    assert!(largest_difference(epoch, &before.channels[index].values()[512..768]) > 1.0);
}

#[test]
fn a_bad_channel_stays_out_of_the_fit_and_is_rebuilt_from_its_neighbours() {
    let truth = Demo::Eeg.simulate_for(20, 1).truth;
    let index = truth.find_channel("CP1").unwrap();
    let mut broken = truth.clone();
    let swings: Vec<f64> = (0..5120).map(|t| 900.0 * f64::from(t).sin()).collect();
    broken.channels[index] = broken.channels[index].with_samples(swings);
    let marks =
        Marks { bad_channels: vec!["cp1".into()], annotations: vec![Annotation::bad(2.0..3.0)], ..Marks::default() };
    let analysis = Analysis { marks, interpolate_bad: true, ..Analysis::default() };
    let mut pipeline = Pipeline::new(Loaded::in_memory(broken), analysis);
    let decomposition = &pipeline.ensure_components(&Progress::default()).unwrap().decomposition;
    assert!(!decomposition.selection.fitted.contains(&index));
    assert_eq!(decomposition.usable, [0..512, 768..5120]);
    assert!(correlation(&output(&pipeline).after.channels[index].values(), &truth.channels[index].values()) > 0.9);
}

#[test]
fn after_and_removed_add_up_and_each_cleaner_says_where_it_acted() {
    let mut pipeline = separated();
    let analysis = &mut pipeline.choices.analysis;
    analysis.rejection = Rejection::of([1]);
    analysis.rejection.add_span(2, [4.0, 6.0]);
    analysis.imfs.push(drift_of("Cz"));
    let Output { before, after, removed, cleaning, .. } = output(&pipeline);
    for (index, channel) in before.channels.iter().enumerate() {
        let parts = std::iter::zip(after.channels[index].values(), removed.channels[index].values());
        assert!(largest_difference(&parts.map(|(a, b)| a + b).collect::<Vec<_>>(), &channel.values()) < 1e-9);
    }
    let actions: Vec<_> = cleaning.events().map(|(entry, event, _)| (entry.group.name(), event.span_s)).collect();
    assert_eq!(actions, [("component 1", None), ("component 2", Some([4.0, 6.0])), ("IMFs of Cz below 2 Hz", None)]);
}

#[test]
fn a_click_is_answered_at_once_and_sifting_is_not() {
    let mut pipeline = separated();
    pipeline.choices.analysis.rejection = Rejection::of([2]);
    assert!(matches!(pipeline.get_instantly(&INTERPOLATED), Some(Ok(_))));
    pipeline.choices.analysis.rejection = Rejection::of([99]);
    assert!(matches!(pipeline.get_instantly(&INTERPOLATED), Some(Err(Error::NotFound(_)))));
    pipeline.choices.analysis.rejection = Rejection::default();
    pipeline.choices.analysis.imfs.push(drift_of("Cz"));
    assert!(pipeline.get_instantly(&INTERPOLATED).is_none());
}

#[test]
fn only_the_cleaners_after_a_change_are_fitted_again() {
    let mut pipeline = eeg();
    pipeline.choices.analysis.imfs = vec![drift_of("Cz")];
    get(&pipeline, &CLEANED);
    for channel in ["Pz", "Fz"] {
        pipeline.choices.analysis.imfs = vec![drift_of("Cz"), drift_of(channel)];
        get(&pipeline, &CLEANED);
    }
    pipeline.choices.analysis.imfs.truncate(1);
    assert!(matches!(pipeline.get_instantly(&CLEANED), Some(Ok(_))));
}

#[test]
fn earlier_choices_keep_no_samples_alive_and_give_the_same_result_again() {
    let mut pipeline = separated();
    pipeline.choices.analysis.rejection = Rejection::of([1]);
    let earlier = pipeline.choices.clone();
    let values = output(&pipeline).after.channels[0].values();
    let filtered = match output(&pipeline).before.channels[0].samples.clone() {
        crate::recording::Samples::Double(values) => Arc::downgrade(&values),
        _ => panic!("a short recording is filtered into memory"),
    };

    pipeline.choices.analysis.preprocessing[0].step = Step::Filter(Filter::HighPass(1.0));
    pipeline.choices.set_fit(pipeline.fit(&Progress::default()).unwrap());
    output(&pipeline);
    assert_eq!(filtered.strong_count(), 0);
    assert_eq!(output(&pipeline.with(earlier)).after.channels[0].values(), values);
}

#[test]
fn threads_that_want_one_result_share_it_even_if_one_is_cancelled() {
    let pipeline = eeg();
    let cancelled = Progress::default();
    cancelled.cancel();
    let [first, second] = std::thread::scope(|scope| {
        scope.spawn(|| pipeline.get(&REDUCTION, &cancelled).is_ok());
        [(); 2].map(|()| scope.spawn(|| get(&pipeline, &REDUCTION))).map(|thread| thread.join().unwrap())
    });
    assert!(Arc::ptr_eq(&first, &second));
}

#[test]
fn errors_tell_their_kinds_apart() {
    let mut pipeline = eeg();
    pipeline.choices.analysis.imfs.push(drift_of("nowhere"));
    assert!(matches!(pipeline.output(&Progress::default()), Err(Error::NotFound(_))));
    pipeline.choices.analysis.preprocessing.push(ListedStep { on: true, step: Step::Keep(vec!["Cz".into()]) });
    assert!(matches!(pipeline.fit(&Progress::default()), Err(Error::NotEnoughData(_))));
}

/// Each of the first checks, and ever fewer of the later ones, until the job gets through.
fn cancel_everywhere(job: impl Fn(&Progress) -> Result<()>) {
    let mut number = 1;
    while let Err(error) = job(&Progress::cancelled_at_check(number)) {
        assert!(matches!(error, Error::Cancelled), "at check {number}: {error}");
        number += 1 + number / 8;
    }
    assert!(number > 1);
}

#[test]
fn a_separation_that_is_cancelled_at_any_moment_says_so() {
    let noise = crate::testing::gaussian_matrix(3, 600, 1);
    let value = |k: usize, t: f64| noise[(k, (t * 100.0).round() as usize)].powi(3);
    let recording = crate::testing::recording(&["Fz", "Cz", "Pz"], 100.0, 600, value);
    for method in crate::Method::ALL.into_iter().filter(|method| method.is_linear()) {
        let settings = crate::FitSettings { method, ..Default::default() };
        cancel_everywhere(|progress| Decomposition::fit(&recording, &settings, progress).map(drop));
    }
}

#[test]
fn an_automatic_cleaning_that_is_cancelled_at_any_moment_says_so() {
    for demo in [crate::Demo::Eeg, crate::Demo::Mcg] {
        let recording = demo.simulate_for(10, 1).recording;
        cancel_everywhere(|progress| {
            let mut pipeline = Pipeline::new(Loaded::in_memory(recording.clone()), Analysis::default());
            Plan::auto().apply(&mut pipeline, progress)?;
            pipeline.get(&stages::HARM, progress).map(drop)
        });
    }
}

/// Twenty minutes in a file, filtered and cleaned.
fn long_eeg(folder: &std::path::Path) -> Pipeline {
    let (path, progress) = (folder.join("long.edf"), Progress::default());
    let recording = Demo::Eeg.simulate_for(1200, 1).recording;
    recording.save(&path, &progress).unwrap();
    let read = crate::ReadOptions { max_loaded_bytes: Some(0), ..Default::default() };
    let mut pipeline = Pipeline::new(Loaded::file(&path, &read, &progress).unwrap(), eeg().choices.analysis);
    pipeline.choices.analysis.cleaners.extend(Cleaner::all_for(crate::Modality::Eeg));
    pipeline
}

#[test]
fn a_page_that_is_cleaned_ahead_is_that_of_the_whole_cleaning_and_so_is_one_of_a_reopened_analysis() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let pipeline = long_eeg(folder.path());
    let page = |recording: &Recording, [start_s, end_s]: [f64; 2]| {
        let range = (256.0 * start_s) as usize..(256.0 * end_s) as usize;
        Vec::from_iter(recording.channels.iter().flat_map(|channel| channel.samples.to_vec(range.clone())))
    };
    // The second lies across the border of two blocks.
    let spans_s = [[1140.0, 1200.0], [480.0, 540.0], [0.0, 60.0]];
    assert!(pipeline.has_output_within());
    let ahead = spans_s.map(|span_s| pipeline.output_within(span_s, &progress).unwrap());
    let whole = output(&pipeline);
    get(&pipeline, &FINGERPRINT);
    let saved = folder.path().join("long.demix");
    pipeline.to_saved().write(&saved, &Default::default()).unwrap();
    let reopened = Pipeline::open(&saved, None, &progress).unwrap();
    for (span_s, ahead) in spans_s.into_iter().zip(ahead) {
        let expected = page(&whole.after, span_s);
        assert!(largest_difference(&expected, &page(&whole.before, span_s)) > 50.0);
        assert!(page(&ahead.after, span_s) == expected, "{span_s:?}");
        assert!(ahead.cleaning.counts()[0] < whole.cleaning.counts()[0] / 2);
        let early = reopened.output_within(span_s, &progress).unwrap();
        assert!(largest_difference(&page(&early.after, span_s), &expected) < 0.01, "{span_s:?}");
    }
    assert!(reopened.get_instantly(&PREPROCESSED).is_none());
    let again = output(&reopened);
    assert!(page(&again.after, [0.0, 1200.0]) == page(&whole.after, [0.0, 1200.0]));
    assert_eq!(again.cleaning.remarks, whole.cleaning.remarks);

    // Another recording that claims to be older gives no result, and one that is newer is refused at once.
    let path = folder.path().join("long.edf");
    Demo::Eeg.simulate_for(1200, 2).recording.save(&path, &progress).unwrap();
    assert!(matches!(Pipeline::open_at_once(&saved, &progress), Err(Error::MissingRecording { .. })));
    std::fs::File::options().write(true).open(&path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    let deceived = Pipeline::open_at_once(&saved, &progress).unwrap();
    assert!(matches!(deceived.output(&progress), Err(Error::MissingRecording { .. })));
}

#[test]
fn a_long_cleaning_is_exported_alike_on_any_number_of_threads_and_to_within_a_step() {
    let folder = tempfile::tempdir().unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let path = folder.path().join(format!("{threads}.edf"));
        let after = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let after = output(&long_eeg(folder.path())).after;
            after.save(&path, &Progress::default()).unwrap();
            after
        });
        assert!(after.channels[0].samples.summary_before_cleaning().is_some());
        let read = Recording::open(&path, &Default::default(), &Progress::default()).unwrap();
        assert!(largest_difference(&read.channels[0].values(), &after.channels[0].values()) < 0.02);
        std::fs::read(path).unwrap()
    });
    assert!(one == three);
}
