//! Everything that the rules look at, for each component and for the recording.

use rayon::prelude::*;

use super::map::{self, Shape};
use super::spectrum::{self, Bands};
use crate::decomposition::Decomposition;
use crate::detect::beats::{Pulse, QRS_HEIGHT};
use crate::detect::blinks::{self, Blinks, Bursts};
use crate::detect::machines::{Cycles, Repetition, find_machine};
use crate::detect::movement::{self, find_movements};
use crate::detect::{Signal, Signals};
use crate::dsp::series::{Band, dot};
use crate::recording::Channel;
use crate::rows::Rows;
use crate::stats::ratio;
use crate::{ChannelKind, Modality, Progress, Result};

/// The eyes' signals lie below this.
const EYE_HZ: f64 = 10.0;
/// An amplifier that rings after each blink gives less than this.
const MIN_RHYTHMICITY: f64 = 0.35;

#[derive(Debug)]
pub struct Measures {
    pub shape: Shape,
    pub bands: Bands,
    pub blinks: Blinks,
    /// Whether those are clear, and come with a burst of muscle in most components.
    pub is_pulled: bool,
    /// Of its part below 10 Hz. Blinks have none, and a seizure or rhythmic delta has much.
    pub rhythmicity: f64,
    pub beats: Option<Pulse>,
    pub repetition: Repetition,
    /// The share of the power that comes again with each of its own beats.
    pub own_beat_share: f64,
    /// The same for the beats of [`Context::pulse`].
    pub pulse_share: f64,
    /// The same for the cycles of [`Context::machine`].
    pub machine_share: f64,
    /// The share of its slow power that comes while it and the heart lead are disturbed together, and how alike they are then.
    pub movement: [f64; 2],
    /// The eye lead that it follows best, and their correlation.
    pub eye_lead: Option<(String, f64)>,
}

impl Measures {
    pub fn is_rhythmic(&self) -> bool {
        self.rhythmicity >= MIN_RHYTHMICITY
    }

    pub fn is_mechanical(&self) -> bool {
        self.repetition.is_exact() || self.machine_share >= 0.8
    }
}

pub struct Context {
    /// Whether the heart is what was recorded.
    pub cardiac: bool,
    pub is_magnetic: bool,
    /// Whether the largest component is rhythmic and slow, so that the others may hold parts of a seizure.
    pub has_slow_rhythm: bool,
    pub sensors: usize,
    pub duration_s: f64,
    /// The clearest heartbeat, from a heart lead if there is one.
    pub pulse: Option<Pulse>,
    pub pulse_lead: Option<String>,
    pub machine: Option<Cycles>,
    /// Whether the only thing that beats like a heart repeats exactly, as under a pacemaker.
    pub maybe_paced: bool,
}

/// `components` and the eye and heart `leads` are high-passed, and cover the same time.
pub fn measure(
    decomposition: &Decomposition,
    components: Signals,
    leads: &[(&Channel, Signal)],
    progress: &Progress,
) -> Result<(Vec<Measures>, Context)> {
    let signal = |values| Signal::new(values, components.segments, components.rate_hz);
    let leads = |kind| leads.iter().filter(move |(lead, _)| lead.kind == kind);
    let eye_leads: Vec<_> = leads(ChannelKind::Eog).map(|(lead, signal)| (&lead.name, signal.below(EYE_HZ))).collect();
    let sensors = decomposition.recording.pick(&decomposition.selection.fitted);

    let rows = components.data.slices();
    let cardiac = decomposition.modality.is_cardiac();
    let bursts = (!cardiac).then(|| Bursts::new(&rows, components.rate_hz));
    let mut heart_leads =
        leads(ChannelKind::Ecg).filter(|_| decomposition.modality == Modality::Eeg).map(|(_, lead)| &lead.values);
    // Of two electrodes on the chest, only the difference is free of EEG.
    let heart_lead: Option<Vec<f32>> = heart_leads.next().map(|first| match heart_leads.next() {
        Some(second) => first.iter().zip(second).map(|(a, b)| (a - b) as f32).collect(),
        None => first.iter().map(|&value| value as f32).collect(),
    });
    let measure_one = |index: usize| {
        progress.check()?;
        let signal = signal(rows[index]);
        let slow = signal.below(EYE_HZ);
        let beats = Pulse::find(&signal);
        let blinks = blinks::find(&slow);
        let correlations = eye_leads.iter().map(|(name, lead)| (name.to_string(), signal.correlation(lead)));
        Ok(Measures {
            shape: map::measure(&decomposition.topomap(index), &sensors),
            bands: spectrum::measure(&signal),
            is_pulled: blinks.are_clear() && bursts.as_ref().is_some_and(|bursts| bursts.come_with(&blinks.times)),
            blinks,
            rhythmicity: slow.rhythmicity(),
            repetition: Repetition::of(&signal),
            own_beat_share: beats.as_ref().map_or(0.0, |beats| beats.share_of(&signal)),
            pulse_share: 0.0,
            machine_share: 0.0,
            movement: heart_lead.as_ref().map_or([0.0; 2], |lead| movement(rows[index], lead, components)),
            eye_lead: correlations.max_by(|a, b| a.1.total_cmp(&b.1)),
            beats,
        })
    };
    let mut each = (0..rows.len()).into_par_iter().map(measure_one).collect::<Result<Vec<Measures>>>()?;

    // Only a magnetometer feels its cooler, and the search takes time.
    let is_magnetic = matches!(decomposition.modality, Modality::Mcg | Modality::Meg);
    let signals = if is_magnetic { components.normalised() } else { Vec::new() };
    let machine = find_machine(&signals);
    if let Some(machine) = &machine {
        each.iter_mut().zip(&signals).for_each(|(one, signal)| one.machine_share = machine.share_of(signal));
    }

    let beating =
        |exact: bool| each.iter().filter(move |one| one.is_mechanical() == exact).filter_map(|one| one.beats.as_ref());
    let uneven = beating(false).max_by(|a, b| a.height.total_cmp(&b.height)).cloned();
    let maybe_paced = uneven.is_none() && beating(true).any(|beats| beats.height >= QRS_HEIGHT);
    let lead = leads(ChannelKind::Ecg).find_map(|(lead, signal)| Some((lead.name.clone(), Pulse::find(signal)?)));
    let (pulse_lead, pulse) = lead.map_or((None, uneven), |(name, beats)| (Some(name), Some(beats)));
    if let Some(pulse) = &pulse {
        each.iter_mut().zip(&rows).for_each(|(one, row)| one.pulse_share = pulse.share_of(&signal(row)));
    }
    let duration_s = components.data.len() as f64 / components.rate_hz;
    let has_slow_rhythm = each.first().is_some_and(|largest| largest.is_rhythmic() && largest.bands.slow >= 0.5);
    let sensors = sensors.len();
    let context =
        Context { cardiac, is_magnetic, has_slow_rhythm, duration_s, sensors, pulse, pulse_lead, machine, maybe_paced };
    Ok((each, context))
}

fn movement(component: &[f32], lead: &[f32], signals: Signals) -> [f64; 2] {
    let slow = Band::gentle(movement::BAND_HZ, signals.rate_hz).of_one(component, signals.segments);
    let data = Rows::from_fn(1, slow.len(), |_, t| slow[t]);
    let (mut during, mut likeness) = (0.0, 0.0);
    for found in find_movements(Signals { data: &data, ..signals }, lead, signals.segments) {
        let energy = f64::from(dot(&slow[found.span.clone()], &slow[found.span]));
        during += energy;
        likeness += energy * f64::from(found.likeness);
    }
    [ratio(during, dot(&slow, &slow).into()), ratio(likeness, during)]
}
