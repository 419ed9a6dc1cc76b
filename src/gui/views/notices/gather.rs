//! Which notices hold now.

use std::path::PathBuf;

use super::Notice;
use super::Severity::{Fault, Offer, Warning};
use crate::gui::action::Action;
use crate::gui::command::Command;
use crate::gui::session::{Edit, Tab, View, Work};
use crate::gui::widgets::sentence;
use crate::quality::Overall;
use crate::screening::Suspect;
use crate::{Error, words};

const MAX_MAPS: usize = 3;
const MAP_SIZE: [f32; 2] = [52.0, 44.0];

pub fn gather(work: &Work, view: &mut View, recovered: Option<&PathBuf>) -> Vec<Notice> {
    let on_page = view.tab.has_page().then(|| [hum(work, view), missing_leads(work, view)]);
    let general = [
        failure(work),
        leak(work, view),
        verdict(work, view),
        stale(work, view),
        reopened(work),
        harm(work),
        earlier_work(work, recovered),
        own_components(work),
    ];
    let suspects = suspects(work).filter(|_| view.tab.has_page());
    general.into_iter().chain(on_page.into_iter().flatten()).chain([suspects]).flatten().collect()
}

fn failure(work: &Work) -> Option<Notice> {
    let (title, error) = match (work.preparing.error(), work.cleaning_error().or(work.cleaned.output.failure.as_ref()))
    {
        (Some(error), _) => ("The preprocessing is not applied", error),
        (None, error) => ("The cleaning is not complete", error?),
    };
    Some(match error {
        Error::Cancelled => Notice::new(Warning, title, "It was cancelled, so nothing can be exported.").offer(
            "Start again",
            "Run what was cancelled",
            Edit::Retry,
        ),
        _ => Notice::new(Fault, title, sentence(error)).offer("Undo", "Take back the last change", Action::Undo),
    })
}

fn leak(work: &Work, view: &View) -> Option<Notice> {
    let quality = view.quality.measuring.value()?;
    let (leak, text) = quality.leak.as_ref().zip(quality.leak_warning(&work.analysis().limits))?;
    let mut notice = Notice::new(Fault, "Part of the heartbeat is removed", text);
    let maps = leak.losses.iter().take(MAX_MAPS);
    notice
        .maps
        .extend(maps.map(|loss| (format!("Map of what is lost: {}", loss.title()), quality.loss_map(loss, MAP_SIZE))));
    let rejected = leak.components.iter().filter(|(number, _)| work.analysis().rejection.touches(*number));
    let restore = Vec::from_iter(rejected.map(|&(number, _)| Edit::Toggle(number).into()));
    if restore.is_empty() {
        return Some(notice.offer("List what is removed", "Switch off what carries the heart", Action::Artifacts));
    }
    notice.remedies.push((
        if restore.len() == 1 { "Restore it" } else { "Restore them" }.into(),
        "Put back what carries the heart",
        restore,
    ));
    Some(notice)
}

/// The Check tab says so itself, and a leak has a notice of its own.
fn verdict(work: &Work, view: &View) -> Option<Notice> {
    let quality = view.quality.measuring.value().filter(|_| view.tab != Tab::Check)?;
    let limits = &work.analysis().limits;
    let judgement = quality.judgement(limits).filter(|_| quality.leak_warning(limits).is_none())?;
    let notice = Notice::new(Warning, "The cleaning fails its check", judgement.reasons.join(" "));
    (judgement.verdict == Overall::Fail).then_some(notice)
}

/// A view that shows no components minds only if stale ones are rejected.
fn stale(work: &Work, view: &View) -> Option<Notice> {
    let shows_components = matches!(view.tab, Tab::Components | Tab::Inspect | Tab::Matrices | Tab::Scatter | Tab::Emd);
    (work.is_out_of_date() || (shows_components && work.is_stale())).then(|| {
        let text = "These components are from earlier settings or marks. New ones start with nothing rejected.";
        Notice::new(Warning, "The components are out of date", text)
            .offer("Separate again", "With the present settings", Action::Separate)
            .offer("Keep these", "Go back to the settings that made these components", Edit::RevertSettings)
    })
}

fn reopened(work: &Work) -> Option<Notice> {
    let notice = Notice::new(Warning, "The result may have changed", &**work.pipeline.warning.as_ref()?);
    Some(if work.finished().is_ok() {
        notice.offer("Save anew", "With what was found now", Action::Save)
    } else {
        notice
    })
}

fn harm(work: &Work) -> Option<Notice> {
    let text = Some(work.harm.value()?.warnings(&work.analysis().limits).join(" ")).filter(|text| !text.is_empty())?;
    let whole = Vec::from_iter(work.analysis().rejection.components.iter().copied());
    let label = match whole.len() {
        0 => {
            let advice = " Look at what is removed there. If it is signal, protect the span or switch its group off.";
            return Some(Notice::new(Warning, "The cleaning may cost signal", text + advice));
        }
        1 => "Reject it only where it occurs",
        _ => "Reject them only where they occur",
    };
    let tooltip = "Leave the rejected components in at all other times, and outside their artifact's band";
    Some(Notice::new(Warning, "The cleaning may cost signal", text).offer(label, tooltip, Edit::Target(whole)))
}

fn earlier_work(work: &Work, recovered: Option<&PathBuf>) -> Option<Notice> {
    let open = |path: &PathBuf| Command::Open(path.clone(), Default::default());
    if let Some(path) = recovered {
        let notice =
            Notice::new(Offer, "Unsaved work was kept", "It is of this recording, and from when Demix last stopped.");
        let notice = notice.offer("Recover", "Open it as it was", open(path));
        return Some(notice.offer("Discard", "Delete it for good", Command::DiscardRecovery(path.clone())));
    }
    let path = work.saved_beside.as_ref().filter(|_| !work.history.can_go(true))?;
    let text = format!("{} lies beside this recording.", path.file_name()?.display());
    Some(Notice::new(Offer, "It has a saved analysis", text).offer("Open the analysis", "Go on from there", open(path)))
}

fn own_components(work: &Work) -> Option<Notice> {
    let is_open = work.pipeline.choices.fit.is_none() && !work.analysis().removes_anything();
    let weights = work.loaded.recording.origin.ica.as_ref().filter(|_| is_open)?;
    let rejected = if weights.rejected.len() == 1 { "1 is".into() } else { format!("{} are", weights.rejected.len()) };
    let text =
        format!("It holds {}, of which {rejected} marked as rejected.", words::count(weights.count(), "ICA component"));
    let action = Action::UseOwnIca;
    Some(Notice::new(Offer, "This dataset has components", text).offer(action.label(), action.tooltip(), action))
}

fn hum(work: &Work, view: &View) -> Option<Notice> {
    let is_as_loaded = work.analysis().steps().is_empty() && !work.analysis().removes_anything();
    let hz = view.reading.hum_hz.filter(|&hz| is_as_loaded && view.reading.display.filters.notch_hz != Some(hz))?;
    let text = format!("Clean takes the {hz} Hz out of the data. A display notch only hides it.");
    let notice = Notice::new(Warning, "Mains hum hides the signal", text);
    Some(notice.offer("Turn the notch on", "It changes only what is on screen", Command::DisplayNotch(hz)))
}

fn missing_leads(work: &Work, view: &mut View) -> Option<Notice> {
    let text = Some(view.reading.page(work.source()).derivation.notes.join(" ")).filter(|text| !text.is_empty())?;
    Some(Notice::new(Offer, "The montage is not complete", text).offer(
        "Next montage",
        "Try another",
        Action::NextMontage,
    ))
}

fn suspects(work: &Work) -> Option<Notice> {
    let name = |index: usize| work.loaded.recording.channels[index].name.clone();
    let names = work.open_suspects().into_iter().filter_map(|suspect| match suspect {
        Suspect::Channel { index, .. } => Some(name(*index)),
        Suspect::Swapped(pair) => Some(pair.map(name).join(" with ")),
        Suspect::Span { .. } => None,
    });
    let text =
        Some(words::list(names)).filter(|names| !names.is_empty())? + " may be flat, noisy, unplugged or swapped.";
    Some(Notice::new(Offer, "Some channels look bad", text).offer(
        "Review them…",
        "See why, and mark them",
        Action::BadChannels,
    ))
}
