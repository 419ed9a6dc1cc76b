//! The stages, in their order: what each depends on, and how it is made.
//!
//! ```text
//! loaded ─▶ PREPROCESSED ─▶ FOUND ─▶ SUBTRACTED ─▶ CLEANED ─▶ INTERPOLATED ─▶ output ─▶ EPOCHS ─▶ WAVES
//!    │           │            │ mains     ▲            │                        ▲
//! SUSPECTS   ANNOTATED        ▼           │      HARM, QUALITY,                 └─ ANNOTATED
//!                │        REDUCTION ─▶ COMPONENTS   FINGERPRINT
//!             EVENTS             fit      └─▶ LABELS
//! ```

use std::sync::Arc;

use super::{Analysis, Choices, ListedStep, Pipeline, Stage, place};
use crate::cleaning::{Cleaner, Cleaning, Fingerprint, Kind, Pass, Proposal, Search, Stored, difference};
use crate::decomposition::Reduction;
use crate::error::invalid;
use crate::evoked::{Epochs, Events, EvokedSettings, Waves};
use crate::labels::{ComponentLabel, label_components};
use crate::preprocessing::{Preprocessed, clipped, interpolate_bad};
use crate::quality::{Harm, Quality, shares_removed, signal_to_noise_db};
use crate::recording::{bare_label, misplaced_electrodes};
use crate::screening::{Suspect, screen};
use crate::{Decomposition, Error, Progress, Recording, Result, Step};

fn without_fit(analysis: Analysis) -> Choices {
    Choices { analysis, fit: None }
}

/// Channels and spans that look bad, in the recording as it was loaded.
pub static SUSPECTS: Stage<Vec<Suspect>> = Stage {
    inputs: |choices| {
        let mut inputs = Choices::default();
        inputs.analysis.marks.kinds = choices.analysis.marks.kinds.clone();
        inputs
    },
    run: |pipeline, progress| {
        let mut recording = pipeline.loaded.recording.clone();
        recording.set_kinds(&pipeline.analysis().marks.kinds)?;
        screen(&recording, progress)
    },
    is_instant: |_| false,
};

/// The recording with its positions and bad marks, after its steps.
pub static PREPROCESSED: Stage<Preprocessed> = Stage {
    inputs: |choices| without_fit(choices.analysis.for_preprocessing()),
    run: |pipeline, progress| preprocess(&pipeline.loaded.recording, pipeline.analysis(), progress),
    is_instant: |choices| choices.analysis.preprocessing.is_empty(),
};

pub(super) fn preprocess(recording: &Recording, analysis: &Analysis, progress: &Progress) -> Result<Preprocessed> {
    let mut marked = recording.clone();
    marked.set_kinds(&analysis.marks.kinds)?;
    analysis.marks.apply(&mut marked)?;
    let matched = place(&mut marked, &analysis.positions)?;
    let mut preprocessed = Preprocessed::run(&marked, &analysis.steps(), progress)?;
    for added in analysis.steps().iter().filter_map(Step::added_reference).map(|label| bare_label(label)) {
        let placement = analysis.positions.iter().find(|(label, _)| bare_label(label) == added);
        let channel = preprocessed.recording.channels.iter_mut().find(|own| bare_label(&own.name) == added);
        channel.into_iter().zip(placement).for_each(|(own, (_, place))| own.position_m = Some(place.position_m()));
    }
    let outside = analysis.marks.annotations.iter().filter(|mark| clipped(mark, &marked.span_s()).is_none());
    preprocessed.notes.extend(
        outside.filter(|mark| mark.marks_bad_data()).map(|mark| {
            format!("The bad span from {} to {} s lies outside the recording.", mark.onset_s, mark.end_s())
        }),
    );
    preprocessed.notes.extend(matched.into_iter().chain(misplaced_electrodes(&marked.channels)));
    Ok(preprocessed)
}

/// That recording with the user's other annotations, which change no sample.
pub static ANNOTATED: Stage<Recording> = Stage {
    inputs: |choices| {
        let mut analysis = choices.analysis.for_preprocessing();
        analysis.marks = choices.analysis.marks.clone();
        without_fit(analysis)
    },
    run: |pipeline, progress| {
        let marks = &pipeline.analysis().marks;
        let [added, deleted] = [&marks.annotations, &marks.deleted]
            .map(|all| Vec::from_iter(all.iter().filter(|mark| !pipeline.analysis().changes_samples(mark))));
        Ok(pipeline.get(&PREPROCESSED, progress)?.with_annotations(&added, &deleted))
    },
    is_instant: |_| true,
};

/// Only what the automatic cleaners' findings depend on.
pub(super) fn for_finding(analysis: &Analysis) -> Analysis {
    let mut inputs = Analysis { cleaners: analysis.cleaners.clone(), ..analysis.for_preprocessing() };
    inputs.examples = analysis.examples.clone();
    inputs.fit.modality = analysis.fit.modality;
    inputs.empty_room = analysis.empty_room.clone().filter(|_| analysis.cleaners.contains(&Cleaner::Environment));
    inputs
}

/// What the automatic cleaners and the examples propose. Those of an EEG or MEG share one pass. Any other builds on
/// this stage without itself, so only what changed is found again.
pub static FOUND: Stage<Proposal> = Stage {
    inputs: |choices| without_fit(for_finding(&choices.analysis)),
    run: |pipeline, progress| {
        let stored = pipeline.opened.as_ref().and_then(|opened| opened.findings_of(pipeline.analysis()));
        let mut earlier = pipeline.analysis().clone();
        let example = earlier.examples.pop();
        if example.is_none() && earlier.cleaners.iter().all(|cleaner| cleaner.works_in_blocks()) {
            return found_in_one_pass(pipeline, stored, progress);
        }
        let cleaner = if example.is_none() { earlier.cleaners.pop_last() } else { None };
        pipeline.with_analysis(earlier).get(&FOUND, progress)?.then(|recording| {
            let search = Search { cleaner, recording, stored: stored.and_then(<[Stored]>::last), progress };
            let analysis = pipeline.analysis();
            match (cleaner, example) {
                (Some(cleaner), _) => cleaner.run(search, analysis.empty_room.as_ref()),
                (_, Some(example)) => example.run(analysis.examples.len(), search, analysis.modality_of(recording)),
                (None, None) => Err(Error::Internal),
            }
        })
    },
    is_instant: |choices| !choices.analysis.finds_anything(),
};

fn found_in_one_pass(pipeline: &Pipeline, stored: Option<&[Stored]>, progress: &Progress) -> Result<Proposal> {
    let (analysis, recording) = (pipeline.analysis(), &pipeline.get(&PREPROCESSED, progress)?.recording);
    if stored.is_some() && pipeline.focus_s.is_none() {
        pipeline.confirm(progress)?;
    }
    let pass = Pass { recording, modality: analysis.modality_of(recording), focus_s: pipeline.focus_s, progress };
    let cleaners = Vec::from_iter(analysis.cleaners.iter().copied());
    let proposal = Proposal::of_pass(&pass, &cleaners, stored)?;
    // That spares a separation a pass of its own.
    if let Some(first) = proposal.first().filter(|_| cleaners[0].precedes_separation()) {
        pipeline.with(before_separation(analysis)).put(&FOUND, first.clone());
    }
    Ok(proposal)
}

/// The choices under which [`FOUND`] gives what a separation learns from.
pub(super) fn before_separation(analysis: &Analysis) -> Choices {
    let mut analysis = for_finding(analysis);
    analysis.cleaners.retain(|cleaner| cleaner.precedes_separation());
    analysis.examples.clear();
    analysis.empty_room = None;
    without_fit(analysis)
}

/// The present cleaners on the marks and steps that the components were made with, even if those are out of date.
pub fn as_fitted(choices: &Choices) -> Choices {
    let Some(fit) = &choices.fit else { return choices.clone() };
    let mut analysis = choices.analysis.clone();
    analysis.revert_to(&fit.made_with);
    Choices { analysis, fit: Some(fit.clone()) }
}

/// The channels and times to fit, and their SVD.
pub static REDUCTION: Stage<Reduction> = Stage {
    inputs: |choices| {
        let fit = choices.analysis.fit.for_reduction();
        without_fit(Analysis { fit, ..before_separation(&choices.analysis).analysis })
    },
    run: |pipeline, progress| {
        let input = pipeline.get(&FOUND, progress)?;
        Reduction::run(&input.after, &pipeline.analysis().fit, progress)
    },
    is_instant: |_| false,
};

pub struct Components {
    pub decomposition: Decomposition,
    /// What was separated. Held so that the pipeline still finds it.
    pub(super) _input: Arc<Proposal>,
}

/// The fit, applied to the recording that it was made from.
pub static COMPONENTS: Stage<Components> = Stage {
    inputs: |choices| {
        let fitted = as_fitted(choices);
        Choices { analysis: before_separation(&fitted.analysis).analysis, fit: fitted.fit }
    },
    run: |pipeline, progress| {
        let fit = pipeline.choices.fit.as_ref().ok_or_else(|| invalid!("there are no components yet"))?;
        let input = pipeline.get(&FOUND, progress)?;
        Ok(Components { decomposition: fit.model.apply(&input.after, progress)?, _input: input })
    },
    is_instant: |_| false,
};

pub static LABELS: Stage<Vec<ComponentLabel>> = Stage {
    inputs: |choices| (COMPONENTS.inputs)(choices),
    run: |pipeline, progress| label_components(&pipeline.get(&COMPONENTS, progress)?.decomposition, progress),
    is_instant: |_| false,
};

/// All that is decided, but for the protection. It builds on itself without the last step that was chosen by hand.
pub(super) static SUBTRACTED: Stage<Cleaning> = Stage {
    inputs: |choices| {
        let rejects = !choices.analysis.rejection.is_empty();
        let Choices { analysis, fit } =
            if rejects { as_fitted(choices) } else { without_fit(choices.analysis.clone()) };
        let mut inputs = for_finding(&analysis);
        inputs.decisions = analysis.decisions.about(|kind| rejects || kind != Kind::Component);
        inputs.strength = if analysis.has_strengths() { analysis.strength } else { Default::default() };
        inputs.rejection = if rejects { analysis.rejection } else { Default::default() };
        inputs.separated_spans = analysis.separated_spans;
        inputs.imfs = analysis.imfs;
        inputs.protected_s = analysis.protected_s;
        Choices { analysis: inputs, fit }
    },
    run: subtract,
    is_instant: |Choices { analysis, .. }| {
        analysis.imfs.is_empty()
            && analysis.rejection.is_instant()
            && analysis.separated_spans.last().is_none_or(|span| span.rejected.is_empty())
    },
};

fn subtract(pipeline: &Pipeline, progress: &Progress) -> Result<Cleaning> {
    let Analysis { rejection, decisions, strength, protected_s, .. } = pipeline.analysis();
    let mut earlier = pipeline.analysis().clone();
    if let Some(step) = earlier.imfs.pop() {
        let number = earlier.imfs.len() + 1;
        let earlier = pipeline.with_analysis(earlier).get(&SUBTRACTED, progress)?;
        return earlier.without_imfs(&step, number, &pipeline.imf_cache, progress);
    }
    if let Some(span) = earlier.separated_spans.pop() {
        return span.subtract(
            pipeline.with_analysis(earlier).get(&SUBTRACTED, progress)?,
            pipeline.analysis(),
            progress,
        );
    }
    let decided = Cleaning::decided(pipeline.get(&FOUND, progress)?, decisions, strength, protected_s);
    if rejection.is_empty() {
        return Ok(decided);
    }
    let fitted = &pipeline.get(&COMPONENTS, progress)?.decomposition;
    let stored = pipeline.opened.as_ref().and_then(|opened| opened.findings_of_components(&pipeline.choices));
    Arc::new(decided).without_components(rejection, fitted, stored, &pipeline.imf_cache, progress)
}

/// The recording without all that is to go.
pub static CLEANED: Stage<Cleaning> = Stage {
    inputs: |choices| (SUBTRACTED.inputs)(choices),
    run: |pipeline, progress| {
        let mut cleaning = pipeline.get(&SUBTRACTED, progress)?.protected()?;
        let opened = pipeline.opened.as_ref().filter(|_| pipeline.focus_s.is_none());
        cleaning.remarks.extend(opened.and_then(|opened| opened.remark_on(&cleaning, &pipeline.choices)));
        Ok(cleaning)
    },
    is_instant: |_| true,
};

pub static FINGERPRINT: Stage<Fingerprint> = Stage {
    inputs: |choices| (CLEANED.inputs)(choices),
    run: |pipeline, progress| Ok(Fingerprint::of(&*pipeline.get(&CLEANED, progress)?)),
    is_instant: |_| false,
};

/// The result of it all. `after` and `removed` add up to `before`.
#[derive(Clone)]
pub struct Output {
    pub before: Recording,
    pub after: Recording,
    pub removed: Recording,
    pub cleaning: Arc<Cleaning>,
    /// Why the bad channels are not interpolated. The rest can still be shown, but not exported.
    pub failure: Option<Error>,
}

impl Output {
    pub(super) fn with_annotations_of(&self, annotated: &Recording) -> Self {
        let mut output = self.clone();
        for recording in [&mut output.before, &mut output.after, &mut output.removed] {
            recording.annotations = annotated.annotations.clone();
        }
        output
    }
}

/// The cleaned recording with its bad channels rebuilt, if that is asked for.
pub static INTERPOLATED: Stage<Output> = Stage {
    inputs: |choices| {
        let mut inputs = (CLEANED.inputs)(choices);
        inputs.analysis.interpolate_bad = choices.analysis.interpolate_bad;
        inputs.analysis.interpolate_sensors = choices.analysis.interpolate_sensors;
        inputs
    },
    run: |pipeline, progress| {
        let cleaning = pipeline.get(&CLEANED, progress)?;
        let kinds = pipeline.analysis().interpolated_kinds().iter();
        let (after, failure) = match kinds.copied().try_fold(cleaning.after.clone(), interpolate_bad) {
            Ok(rebuilt) => (rebuilt, None),
            Err(error) => (cleaning.after.clone(), Some(error)),
        };
        let removed = difference(&cleaning.before, &after);
        Ok(Output { before: cleaning.before.clone(), after, removed, cleaning, failure })
    },
    is_instant: |_| true,
};

/// The inputs of [`CLEANED`], and the fit even if no component is rejected, unless it is stale.
fn cleaning_and_fit(choices: &Choices) -> Choices {
    let inputs = (CLEANED.inputs)(choices);
    Choices { fit: inputs.fit.or(choices.fit.clone().filter(|_| !choices.is_stale())), ..inputs }
}

/// What the cleaning of an EEG or MEG may have cost. A heart is judged by [`QUALITY`] alone.
pub static HARM: Stage<Harm> = Stage {
    inputs: |choices| (CLEANED.inputs)(choices),
    run: |pipeline, progress| {
        let cleaning = pipeline.get(&CLEANED, progress)?;
        if pipeline.analysis().modality_of(&cleaning.before).is_cardiac() {
            return Ok(Harm::default());
        }
        Harm::of(&cleaning, progress)
    },
    is_instant: |_| false,
};

/// For each component, the share of its variance that the cleaning takes. Empty if there are none, or they are stale.
pub static SHARES_REMOVED: Stage<Vec<f64>> = Stage {
    inputs: cleaning_and_fit,
    run: |pipeline, progress| {
        if pipeline.choices.fit.is_none() || !pipeline.analysis().removes_anything() {
            return Ok(Vec::new());
        }
        let components = pipeline.get(&COMPONENTS, progress)?;
        shares_removed(&components.decomposition, &*pipeline.get(&CLEANED, progress)?, progress)
    },
    is_instant: |choices| choices.fit.is_none() || !choices.analysis.removes_anything(),
};

pub static QUALITY: Stage<Quality> = Stage {
    inputs: |choices| {
        let mut inputs = cleaning_and_fit(choices);
        inputs.analysis.corrections = choices.analysis.corrections.clone();
        inputs
    },
    run: |pipeline, progress| {
        let cleaning = pipeline.get(&CLEANED, progress)?;
        let components = pipeline.choices.fit.as_ref().map(|_| pipeline.get(&COMPONENTS, progress)).transpose()?;
        let decomposition = components.as_ref().map(|components| &components.decomposition);
        let Analysis { fit, corrections, .. } = pipeline.analysis();
        let mut quality = Quality::measure(&cleaning, decomposition, fit.modality, corrections, progress)?;
        quality.figures.extend_from_slice(&pipeline.get(&HARM, progress)?.figures);
        quality.figures.sort_by_key(|figure| figure.measure);
        Ok(quality)
    },
    is_instant: |_| false,
};

/// A simulation's clean signal after the same steps, with every value as it was decided for the recording.
pub static TRUTH: Stage<Recording> = Stage {
    inputs: |choices| (PREPROCESSED.inputs)(choices),
    run: |pipeline, progress| {
        let truth = pipeline.loaded.truth.as_ref().ok_or_else(|| invalid!("only a simulation has a known truth"))?;
        let preprocessed = pipeline.get(&PREPROCESSED, progress)?;
        let steps = preprocessed.settled_steps.iter().map(|step| ListedStep { on: true, step: step.clone() });
        let analysis = Analysis { preprocessing: steps.collect(), ..pipeline.analysis().clone() };
        Ok(preprocess(truth, &analysis, progress)?.recording)
    },
    is_instant: |_| false,
};

/// For a simulation: the signal-to-noise ratio of the signal channels, or of those that are fitted, before and after, in dB.
pub static TRUE_SNR: Stage<[f64; 2]> = Stage {
    inputs: cleaning_and_fit,
    run: |pipeline, progress| {
        let truth = pipeline.get(&TRUTH, progress)?;
        let cleaning = pipeline.get(&CLEANED, progress)?;
        let channels = match pipeline.choices.fit {
            Some(_) => pipeline.get(&COMPONENTS, progress)?.decomposition.selection.fitted.clone(),
            None => cleaning.before.signal_groups().into_iter().next().unwrap_or_default(),
        };
        Ok([&cleaning.before, &cleaning.after].map(|recording| signal_to_noise_db(recording, &truth, &channels)))
    },
    is_instant: |_| false,
};

/// The choices that [`Pipeline::output`] depends on.
pub fn output_inputs(choices: &Choices) -> Choices {
    let Choices { analysis: cleaned, fit } = (CLEANED.inputs)(choices);
    let Analysis { marks, interpolate_bad, interpolate_sensors, fit: settings, .. } = choices.analysis.clone();
    let Analysis { positions, preprocessing, .. } = choices.analysis.for_preprocessing();
    // With these it can be told whether the components are stale.
    let settings = if fit.is_some() { settings } else { cleaned.fit.clone() };
    Choices {
        analysis: Analysis {
            marks,
            interpolate_bad,
            interpolate_sensors,
            positions,
            preprocessing,
            fit: settings,
            ..cleaned
        },
        fit,
    }
}

/// The annotations, and the codes on trigger channels.
pub static EVENTS: Stage<Events> = Stage {
    inputs: |choices| (ANNOTATED.inputs)(choices),
    run: |pipeline, progress| Events::of(&*pipeline.get(&ANNOTATED, progress)?, progress),
    is_instant: |_| false,
};

fn evoked_settings(pipeline: &Pipeline) -> Result<&EvokedSettings> {
    pipeline.analysis().evoked.as_ref().ok_or_else(|| invalid!("no channel and event are chosen"))
}

/// Cut from what an export would hold.
pub static EPOCHS: Stage<Epochs> = Stage {
    inputs: |choices| {
        let mut inputs = output_inputs(choices);
        inputs.analysis.evoked = choices.analysis.evoked.as_ref().map(|all| EvokedSettings::of(all.epochs.clone()));
        inputs
    },
    run: |pipeline, progress| {
        let output = pipeline.output(progress)?;
        let events = pipeline.get(&EVENTS, progress)?;
        Epochs::extract(&output.after, &events, &evoked_settings(pipeline)?.epochs, progress)
    },
    is_instant: |_| false,
};

pub static WAVES: Stage<Waves> = Stage {
    inputs: |choices| {
        let mut inputs = output_inputs(choices);
        inputs.analysis.evoked = choices.analysis.evoked.clone();
        inputs
    },
    run: |pipeline, progress| {
        let EvokedSettings { trials, estimators, .. } = evoked_settings(pipeline)?;
        Waves::of(pipeline.get(&EPOCHS, progress)?, trials, estimators, progress)
    },
    is_instant: |_| false,
};
