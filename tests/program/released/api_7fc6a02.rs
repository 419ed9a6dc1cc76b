//! A program written against this release. It must keep compiling, and give no error when run.

use demix::{
    Annotation, Channel, ChannelKind, Contrast, Decomposition, Demo, Error, Filter, FitSettings, HiddenUnit, Lags,
    Method, Modality, NetworkSettings, Orientation, Progress, Question, ReadOptions, Recording, Rejection, SampleType,
    Saved, Simulation, Step,
};

#[allow(dead_code)]
type Named = (Error, HiddenUnit, Lags, Orientation, Question, SampleType);

pub fn run(path: &std::path::Path) -> demix::Result<()> {
    let progress = Progress::default();
    let simulation: Simulation = Demo::Eeg.simulate(1);
    let steps = [Step::Filter(Filter::Notch(None)), Step::Filter(Filter::HighPass(1.0))];
    let recording = simulation.recording.preprocess(&steps, &progress)?;

    let mut settings = FitSettings::default();
    settings.modality = Some(Modality::Eeg);
    settings.components = Some(12);
    settings.highpass_hz = Some(1.0);
    settings.method = Method::Sobi;
    settings.contrast = Contrast::default();
    settings.networks = NetworkSettings::default();
    (settings.channels, settings.lags, settings.max_iterations) = (None, None, None);
    (settings.keep_outliers, settings.deflation, settings.seed) = (false, false, 1);
    let fit = Decomposition::fit(&recording, &settings, &progress)?;
    assert!(fit.converged() && fit.variance_shares().len() == 12 && fit.components().channels().len() == 12);

    let mut rejection: Rejection = fit.suggest(&progress)?;
    rejection.components.extend(Rejection::of([1]).components);
    rejection.within.insert(12, vec![[1.0, 2.0]]);
    (rejection.drop_remainder, rejection.refine) = (false, false);
    let saved: Saved = fit.clean(&rejection)?.save(path, &progress)?;

    let again = Recording::open(path, &ReadOptions::default(), &progress)?;
    let (first, _): (&Channel, &[Annotation]) = (&again.channels()[0], again.annotations());
    assert!(first.kind() == ChannelKind::Eeg && first.values().len() as f64 == first.rate_hz() * again.duration_s());
    let notes: Vec<String> = [again.notes(), fit.notes(), &saved.warnings].concat();
    println!("{} {} {} {} {notes:?}", first.name(), first.unit(), progress.stage(), progress.fraction());
    progress.cancel();
    Ok(())
}
