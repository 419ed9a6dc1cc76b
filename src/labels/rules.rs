//! From measures to a label. The rules are tried from the most specific, and the first that applies wins.

use super::map::ENOUGH_SENSORS;
use super::measures::{Context, Measures};
use super::spectrum::{FAST_HZ, SLOW_HZ};
use super::{ComponentLabel, Label};
use crate::words;

/// A spectral peak this many times above its flanks is a rhythm.
const RHYTHM: f64 = 2.0;
/// Where the heart is the signal, a component with a greater share of it is never suggested.
const TRACE_OF_HEART: f64 = 0.1;
/// This correlation with an eye lead speaks for the eyes.
const FOLLOWS_EYE_LEAD: f64 = 0.6;
/// From less data, nothing but mains is suggested.
const MIN_DURATION_S: f64 = 8.0;
/// The share of an eye component's map that may get to the next row of electrodes.
const MAX_EYE_REACH: f64 = 0.5;
/// In less MEG than this, the room's chance peaks pass for rhythms.
const MIN_MAGNETIC_BRAIN_S: f64 = 20.0;

/// Of a component's slow power, while the heart lead is disturbed with it.
const MIN_MOVING_SHARE: f64 = 0.4;
/// In a source that correlates so well with itself seconds later, nothing waxes and wanes as in a brain.
const MAX_BRAIN_REPETITION: f64 = 0.6;
/// In times the power beside it. A sharper peak is a sine, also where the time is too short to show repetition.
const MAX_BRAIN_RHYTHM: f64 = 5000.0;

type Rule = fn(&Measures, &Context) -> Option<ComponentLabel>;

pub fn judge(measures: &Measures, context: &Context) -> ComponentLabel {
    let rules: &[Rule] = if context.cardiac {
        &[mains, vibration, drifting_vibration, heart, channel_noise]
    } else {
        &[mains, heart, vibration, drifting_vibration, pull, eye, muscle, movement, channel_noise, brain]
    };
    let mut found = rules.iter().find_map(|rule| rule(measures, context)).unwrap_or_else(|| other(measures));
    let [moving, _] = measures.movement;
    if found.label == Label::Brain && moving > MIN_MOVING_SHARE / 2.0 {
        found.confidence = 0.5;
        found.reason += &format!(", but {} of its slow power comes while the patient moves", percent(moving));
    }
    if found.suggested
        && let Some(doubt) = doubt(found.label, measures, context)
    {
        found.suggested = false;
        found.reason += &format!(", but {doubt}");
    }
    found
}

/// What speaks against removing a component that its rule would suggest.
fn doubt(
    label: Label,
    Measures { repetition, pulse_share, machine_share, .. }: &Measures,
    context: &Context,
) -> Option<String> {
    if context.duration_s < MIN_DURATION_S && label != Label::Mains {
        return Some(format!("{} is too short to be sure", words::duration(context.duration_s)));
    }
    if !context.cardiac {
        return None;
    }
    if label == Label::Vibration && context.maybe_paced {
        return Some("no other heartbeat was found, so it may be a paced heart".into());
    }
    // A machine at the heart's rate seems to follow the beats, but exact repetition leaves far less unexplained.
    let machine =
        label == Label::Vibration && 1.0 - pulse_share > 4.0 * (1.0 - repetition.far.max(*machine_share)) + 0.05;
    (*pulse_share > TRACE_OF_HEART && !machine)
        .then(|| format!("{} of it follows the heartbeat", percent(*pulse_share)))
}

/// The confidence is a half where `value` is just `enough` for the label, and nearly 1 where it is `certain`.
fn verdict(label: Label, [value, enough, certain]: [f64; 3], reason: String, suggested: bool) -> ComponentLabel {
    let confidence = 0.5 + 0.49 * ((value - enough) / (certain - enough)).clamp(0.0, 1.0);
    ComponentLabel { label, confidence: (100.0 * confidence).round() / 100.0, reason, suggested, place: None }
}

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

fn mains(Measures { bands, .. }: &Measures, _: &Context) -> Option<ComponentLabel> {
    (bands.mains >= 0.5).then(|| {
        let reason = format!("{} of its power at {} Hz and its harmonics", percent(bands.mains), bands.mains_hz);
        verdict(Label::Mains, [bands.mains, 0.5, 0.95], reason, bands.mains >= 0.7)
    })
}

fn vibration(
    Measures { repetition, pulse_share, machine_share, .. }: &Measures,
    context: &Context,
) -> Option<ComponentLabel> {
    (repetition.is_exact() && repetition.far > pulse_share.max(machine_share - 0.05)).then(|| {
        let far = repetition.far;
        let later_s = words::decimal(repetition.far_s, 1);
        let reason = format!("repeats exactly, like a machine: {far:.2} correlation with itself {later_s} s later");
        // A brain that is driven by a steady stimulus also repeats, in part.
        let needed = if context.cardiac { 0.8 } else { 0.9 };
        verdict(Label::Vibration, [far, 0.6, 0.98], reason, far >= needed)
    })
}

fn drifting_vibration(measures: &Measures, context: &Context) -> Option<ComponentLabel> {
    let machine = context.machine.as_ref()?;
    let share = measures.machine_share;
    (measures.is_mechanical() && share > measures.pulse_share).then(|| {
        let hz = words::significant(machine.period_s.recip(), 3);
        let drift = words::decimal(100.0 * machine.drift, 1);
        let reason =
            format!("{} of its power follows a machine's cycle of {hz} Hz, which drifts by {drift}%", percent(share));
        verdict(Label::Vibration, [share, 0.8, 0.98], reason, share >= 0.8)
    })
}

fn heart(measures: &Measures, context: &Context) -> Option<ComponentLabel> {
    let Measures { own_beat_share, pulse_share, shape, .. } = measures;
    // In the head, what beats out of step with the heart lead may be a periodic discharge. On the belly it is a foetus.
    let trusted =
        context.cardiac || (context.pulse_lead.is_none() && !measures.is_mechanical() && *own_beat_share >= 0.25);
    let own = measures.beats.as_ref().filter(|_| trusted);
    let (beats, share, source) = match (own, &context.pulse) {
        (Some(own), _) => (own, *own_beat_share, String::new()),
        (None, Some(pulse)) if *pulse_share >= 0.25 => {
            (pulse, *pulse_share, format!(" of {}", context.pulse_lead.as_deref().unwrap_or("another component")))
        }
        _ => return None,
    };
    let reason = format!(
        "{} of its power follows {}{source}, at {:.0} a minute",
        percent(share),
        words::count(beats.times.len(), "heartbeat"),
        beats.per_minute()
    );
    // Without a heart lead, only sharp beats with a far source's broad map are safe to take for the heart's.
    let confirmed = context.pulse_lead.is_some() || (own.is_some() && shape.single < 0.3 && measures.bands.slow < 0.6);
    Some(verdict(Label::Heart, [share, 0.25, 0.8], reason, !context.cardiac && confirmed && share >= 0.6))
}

/// Comes before [`eye`], unless the map or an eye lead speaks for the eyes.
fn pull(Measures { shape, blinks, is_pulled, eye_lead, .. }: &Measures, _: &Context) -> Option<ComponentLabel> {
    let is_ocular = shape.peaks_at_eyes || eye_lead.as_ref().is_some_and(|lead| lead.1 >= FOLLOWS_EYE_LEAD);
    (*is_pulled && blinks.times.len() >= 4 && !is_ocular).then(|| {
        let reason = format!(
            "{} with {} of its power come with bursts of muscle, as when the jaw pulls on the electrodes",
            words::count(blinks.times.len(), "slow peak"),
            percent(blinks.share)
        );
        verdict(Label::Muscle, [blinks.share, 0.3, 1.3], reason, blinks.dominate())
    })
}

fn eye(measures: &Measures, context: &Context) -> Option<ComponentLabel> {
    let Measures { shape, bands, blinks, eye_lead, .. } = measures;
    if measures.is_rhythmic() {
        return None;
    }
    let falls_steeply = context.is_magnetic || shape.reach < MAX_EYE_REACH;
    // A room has slow fields of any shape, and a seizure leaves slow waves in every component.
    let trusts_slow_waves = !context.is_magnetic && !context.has_slow_rhythm;
    let frontal = falls_steeply && shape.peaks_at_eyes && shape.frontal.is_some_and(|ratio| ratio >= 3.0);
    let elsewhere = shape.frontal.is_some_and(|ratio| ratio < 2.0);
    let lone = context.sensors >= ENOUGH_SENSORS && shape.single >= 0.8;
    let blinking = blinks.are_clear();
    let correlation = eye_lead.as_ref().map_or(0.0, |lead| lead.1);

    // Each sign: whether it is there, how strong from 0 to 1, and whether it is enough for a suggestion.
    let signs = [
        (
            correlation >= FOLLOWS_EYE_LEAD && !elsewhere,
            (correlation - FOLLOWS_EYE_LEAD) / 0.3,
            frontal || blinking || bands.slow >= 0.6,
        ),
        (frontal && blinking && !lone, blinks.share / 0.8, true),
        (trusts_slow_waves && frontal && shape.sideways && bands.slow >= 0.2, bands.slow - 0.2, bands.slow >= 0.5),
        (trusts_slow_waves && frontal && bands.slow >= 0.5 && !lone, (bands.slow - 0.5) / 2.0, false),
        (
            shape.frontal.is_none() && blinking && blinks.times.len() >= 4 && bands.slow >= 0.5 && !lone,
            blinks.share - 0.3,
            blinks.dominate(),
        ),
    ];
    let present = || signs.iter().filter(|sign| sign.0);
    let strength = present().map(|sign| sign.1).max_by(f64::total_cmp)?;

    let mut parts = Vec::new();
    if frontal {
        let kind = if shape.sideways { "frontal map with opposite signs at the temples" } else { "frontal map" };
        parts.push(format!("{kind}, strongest in {}", shape.strongest));
    }
    parts.push(if blinking {
        format!("{} with {} of its power", words::count(blinks.times.len(), "blink-shaped peak"), percent(blinks.share))
    } else {
        format!("{} of its power below {SLOW_HZ} Hz", percent(bands.slow))
    });
    parts.extend(
        eye_lead.iter().filter(|lead| lead.1 >= 0.3).map(|(name, r)| format!("{r:.2} correlation with {name}")),
    );
    Some(verdict(Label::Eye, [strength, 0.0, 1.0], parts.join(", "), present().any(|sign| sign.2)))
}

fn muscle(Measures { shape, bands, .. }: &Measures, _: &Context) -> Option<ComponentLabel> {
    // An amplifier's noise is as broad, but steady and anywhere.
    let bursting = bands.bursts >= 2.0;
    let at_rim = shape.at_rim == Some(true);
    (bands.fast >= 0.5 && bands.tilt >= 0.3 && (bursting || at_rim)).then(|| {
        let mut reason = format!("{} of its power spread above {FAST_HZ} Hz", percent(bands.fast));
        if bursting {
            reason += &format!(", in bursts of {:.0} times its resting size", bands.bursts);
        }
        reason += &format!(", strongest in {}", shape.strongest);
        let dominates = bands.fast >= 0.7 && (bursting || shape.single >= 0.25);
        // Beta, whether from a drug or through a skull defect, has a peak or a wider map.
        let is_superficial = bands.fast >= 0.55 && shape.single >= 0.5 && bands.rhythm < RHYTHM;
        let suggested = bands.tilt.max(bands.low_tilt) >= 0.7 && (dominates || is_superficial);
        verdict(Label::Muscle, [bands.fast, 0.5, 0.9], reason, suggested)
    })
}

/// Never suggested, since a seizure can make a patient move in step with it.
fn movement(measures: &Measures, _: &Context) -> Option<ComponentLabel> {
    let [share, likeness] = measures.movement;
    (share >= MIN_MOVING_SHARE && likeness >= 0.5).then(|| {
        let reason = format!("{} of its slow power comes with the same waves in the heart lead", percent(share));
        verdict(Label::Movement, [likeness, 0.5, 0.8], reason, false)
    })
}

fn channel_noise(Measures { shape, bands, .. }: &Measures, context: &Context) -> Option<ComponentLabel> {
    (context.sensors >= ENOUGH_SENSORS && shape.single >= 0.7 && bands.rhythm < RHYTHM).then(|| {
        let reason = format!("{} of its map in {} alone, and no rhythm", percent(shape.single), shape.strongest);
        let suggested = shape.single >= 0.9 && context.sensors >= 2 * ENOUGH_SENSORS;
        verdict(Label::ChannelNoise, [shape.single, 0.7, 0.98], reason, suggested)
    })
}

fn brain(Measures { shape, bands, repetition, .. }: &Measures, context: &Context) -> Option<ComponentLabel> {
    if repetition.far > MAX_BRAIN_REPETITION || bands.rhythm > MAX_BRAIN_RHYTHM {
        return None;
    }
    // An empty room has rhythms and falling spectra too: broad ones, those of one sensor, steady lines, and chance.
    let is_local = shape.is_compact && shape.single < 0.3;
    if context.is_magnetic && !(is_local && repetition.far < 0.3 && context.duration_s >= MIN_MAGNETIC_BRAIN_S) {
        return None;
    }
    if bands.rhythm >= RHYTHM && bands.tilt < 0.5 {
        let hz = words::decimal(bands.rhythm_hz, 1);
        let height = words::significant(bands.rhythm, 2);
        let reason = format!("rhythm at {hz} Hz, {height} times the power beside it, strongest in {}", shape.strongest);
        return Some(verdict(Label::Brain, [bands.rhythm, RHYTHM, 6.0], reason, false));
    }
    (bands.tilt > 0.0 && bands.tilt < 0.2 && bands.slow < 0.85 && shape.single < 0.4).then(|| {
        let reason = format!(
            "power falls with frequency, {} above {FAST_HZ} Hz, and a broad map around {}",
            percent(bands.fast),
            shape.strongest
        );
        verdict(Label::Brain, [-bands.tilt, -0.2, 0.3], reason, false)
    })
}

fn other(Measures { shape, bands, .. }: &Measures) -> ComponentLabel {
    let reason = format!(
        "no clear sign: {} of its power below {SLOW_HZ} Hz and {} above {FAST_HZ} Hz, strongest in {}",
        percent(bands.slow),
        percent(bands.fast),
        shape.strongest
    );
    verdict(Label::Other, [0.0, 0.0, 1.0], reason, false)
}
