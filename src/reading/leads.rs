//! A montage worked out for one recording: which channels make each lead, and which leads cannot be made.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector3;

use super::electrodes::{Electrodes, Input, canonical, is_ear, spelled};
use super::montage::REFERENTIAL;
use super::{Montage, Scales};
use crate::error::ensure;
use crate::recording::{Channel, KindBasis, computed, electrode_position, read_block};
use crate::rows::Rows;
use crate::{ChannelKind, Recording, Result, words};

/// A Laplacian takes an electrode's nearest neighbours, as Hjorth's does: three, and a fourth if that is as near.
const MIN_NEIGHBOURS: usize = 3;
const MAX_NEIGHBOUR_DISTANCE: f64 = 1.35;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
    Neither,
}

/// Channels with their weights in a mean.
type Reference = Vec<(usize, f64)>;

#[derive(Debug, Clone)]
pub struct Lead {
    pub name: String,
    /// Leads of one chain follow each other, and have one number.
    pub chain: usize,
    pub side: Side,
    /// The channel from which the reference is subtracted. A lead that is a channel as recorded has no reference.
    pub active: usize,
    reference: Option<Arc<Reference>>,
    is_inverted: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Derivation {
    pub leads: Vec<Lead>,
    /// What was left out, in plain words.
    pub notes: Vec<String>,
    /// Whether the leads are simply the recording's channels.
    pub is_as_recorded: bool,
}

impl Lead {
    fn of_channel(recording: &Recording, index: usize) -> Self {
        let name = recording.channels[index].name.clone();
        Self { name, chain: 0, side: Side::Neither, active: index, reference: None, is_inverted: false }
    }

    /// The channels that a user would blame for a bad lead: not those of a wide average.
    pub fn electrodes(&self) -> Vec<usize> {
        let named =
            self.reference.iter().filter(|reference| reference.len() <= 2).flat_map(|reference| reference.iter());
        std::iter::once(self.active).chain(named.map(|&(index, _)| index)).collect()
    }
}

impl Montage {
    /// For the screen. The eye, heart and muscle leads follow the montage's own.
    pub fn derive(&self, recording: &Recording) -> Derivation {
        let mut derivation = Builder::new(recording).build(self);
        let is_other_lead =
            |channel: &Channel| matches!(channel.kind, ChannelKind::Eog | ChannelKind::Ecg | ChannelKind::Emg);
        if !matches!(self, Self::Own(_)) {
            derivation.append(recording, is_other_lead);
        }
        derivation
    }

    /// The leads, then every channel that is no scalp electrode, so that no trigger is lost. With what was left out.
    pub fn for_export(&self, recording: &Recording) -> Result<(Recording, Vec<String>)> {
        let builder = Builder::new(recording);
        let may_be_as_recorded = *self == Self::Recorded || builder.electrodes.is_bipolar();
        let mixed = builder.electrodes.mixed_references();
        let mut derivation = builder.build(self);
        ensure!(
            !derivation.is_as_recorded || may_be_as_recorded,
            NotFound: "no lead of the montage can be made from these channels{}: {}",
            mixed.map(|references| format!(", which have the references {references}")).unwrap_or_default(),
            recording.names(0..recording.channels.len())
        );
        derivation.append(recording, |channel| channel.kind != ChannelKind::Eeg || channel.position_m.is_none());
        let mut leads = derivation.apply(recording);
        if !derivation.is_as_recorded {
            leads.origin.new_reference = Some(String::new());
        }
        Ok((leads, derivation.notes))
    }
}

impl Derivation {
    fn append(&mut self, recording: &Recording, is_wanted: impl Fn(&Channel) -> bool) {
        let chain = self.leads.last().map_or(0, |last| last.chain + 1);
        let is_unused = |index: &usize| self.leads.iter().all(|lead| !lead.electrodes().contains(index));
        let wanted = (0..recording.channels.len()).filter(|&index| is_wanted(&recording.channels[index]));
        let more: Vec<Lead> =
            wanted.filter(is_unused).map(|index| Lead { chain, ..Lead::of_channel(recording, index) }).collect();
        self.leads.extend(more);
    }

    /// `recording` has the channels of the one that it was derived for.
    pub fn apply(&self, recording: &Recording) -> Recording {
        let mut channels: Vec<Channel> =
            self.leads.iter().map(|lead| recording.channels[lead.active].clone()).collect();
        let mut result = recording.with_channels(channels.clone());
        let is_derived = |&place: &usize| self.leads[place].reference.is_some() || self.leads[place].is_inverted;
        for group in result.rate_groups_among((0..channels.len()).filter(is_derived)) {
            let leads: Vec<Lead> = group.iter().map(|&place| self.leads[place].clone()).collect();
            let inputs = recording.channels.clone();
            let len = channels[group[0]].len();
            let samples = computed(leads.len(), len, move |rows, range| {
                read(&inputs, &rows.iter().map(|&row| &leads[row]).collect::<Vec<_>>(), range)
            });
            for (place, samples) in group.into_iter().zip(samples) {
                let channel = &mut channels[place];
                channel.samples = samples;
                channel.preferred_calibration = None;
                channel.kind_basis = KindBasis::User;
                channel.bad = self.leads[place].electrodes().iter().any(|&index| recording.channels[index].bad);
            }
        }
        channels.iter_mut().zip(&self.leads).for_each(|(channel, lead)| channel.name = lead.name.clone());
        result.channels = channels;
        result
    }

    /// For the leads of `shown`, from the scales of their electrodes, so that nothing need be read.
    pub fn scales(&self, shown: &Recording, electrodes: &Scales) -> Scales {
        Scales::with_swings(shown, self.leads.iter().map(|lead| electrodes.swings[lead.active]).collect())
    }
}

/// A missing sample drops out of a mean, and so spoils only the leads that have no other.
fn read(inputs: &[Channel], leads: &[&Lead], range: Range<usize>) -> Rows<f64> {
    let references = leads.iter().filter_map(|lead| lead.reference.as_ref());
    let mut indices: Vec<usize> = references.flat_map(|all| all.iter().map(|&(index, _)| index)).collect();
    indices.extend(leads.iter().map(|lead| lead.active));
    indices.sort_unstable();
    indices.dedup();
    let block = read_block(&indices.iter().map(|&index| inputs[index].clone()).collect::<Vec<_>>(), range.clone());
    let values = |index: usize| block.row(indices.partition_point(|&other| other < index));
    let mean_in_base_unit = |reference: &Reference| -> Vec<f64> {
        let mut sums = vec![0.0; range.len()];
        let mut weights = vec![0.0; range.len()];
        for &(index, weight) in reference {
            let factor = weight * inputs[index].unit.factor();
            for ((sum, total), value) in sums.iter_mut().zip(&mut weights).zip(values(index)) {
                *sum += if value.is_nan() { 0.0 } else { factor * value };
                *total += if value.is_nan() { 0.0 } else { weight };
            }
        }
        sums.into_iter().zip(weights).map(|(sum, total)| sum / total).collect()
    };
    let mut out = Rows::zeros(leads.len(), range.len());
    let mut latest: Option<(&Arc<Reference>, Vec<f64>)> = None;
    for (row, lead) in out.iter_mut().zip(leads) {
        row.copy_from_slice(values(lead.active));
        if let Some(reference) = &lead.reference {
            latest.take_if(|(known, _)| !Arc::ptr_eq(known, reference));
            let (_, mean) = latest.get_or_insert_with(|| (reference, mean_in_base_unit(reference)));
            let factor = inputs[lead.active].unit.factor().recip();
            row.iter_mut().zip(mean).for_each(|(value, mean)| *value -= *mean * factor);
        }
        if lead.is_inverted {
            row.iter_mut().for_each(|value| *value = -*value);
        }
    }
    out
}

struct Builder<'a> {
    recording: &'a Recording,
    electrodes: Electrodes,
}

impl<'a> Builder<'a> {
    fn new(recording: &'a Recording) -> Self {
        Self { recording, electrodes: Electrodes::of(recording) }
    }

    fn build(&self, montage: &Montage) -> Derivation {
        let is_own = matches!(montage, Montage::Own(_));
        if *montage == Montage::Recorded {
            return self.as_recorded(None);
        } else if self.electrodes.is_bipolar() && !is_own {
            return self.as_recorded(Some("The file is already bipolar, so its leads are as recorded.".into()));
        }
        if let (Montage::Average | Montage::Laplacian, Some(references)) = (montage, self.electrodes.mixed_references())
        {
            return self.as_recorded(Some(format!(
                "The electrodes are recorded against {references}. A mean across those references would move a wave on \
                 one side to the midline, so the leads are as recorded."
            )));
        }
        let chains = match montage {
            Montage::Own(definition) => definition.chains.clone(),
            _ => montage.bipolar_chains().unwrap_or_else(|| self.referential_chains(montage)),
        };
        let mut derivation = Derivation::default();
        let mut left_out = Vec::new();
        for (chain, texts) in chains.iter().enumerate() {
            for text in texts {
                let Some(mut lead) = self.lead(text, is_own) else {
                    left_out.push(text);
                    continue;
                };
                // An electrode that stands in for the reference has no lead.
                if lead.reference.as_ref().is_some_and(|reference| reference[..] == [(lead.active, 1.0)]) {
                    continue;
                }
                let shared = derivation.leads.last().and_then(|last| last.reference.clone());
                lead.reference = shared.filter(|shared| Some(shared) == lead.reference.as_ref()).or(lead.reference);
                derivation.leads.push(Lead { chain, ..lead });
            }
        }
        if derivation.leads.is_empty() {
            let note = "The recording has the electrodes for no lead of this montage, so it is shown as recorded.";
            return self.as_recorded(Some(note.into()));
        }
        derivation.notes.extend((!left_out.is_empty()).then(|| {
            let names = left_out.iter().map(|text| text.as_str()).collect::<Vec<_>>().join(", ");
            format!(
                "Left out, since an electrode is missing or has another reference: {}.",
                words::clipped(&names, 400)
            )
        }));
        derivation
    }

    /// A bipolar file's chains end where a lead does not go on from the one before it.
    fn as_recorded(&self, note: Option<String>) -> Derivation {
        let is_bipolar = self.electrodes.is_bipolar();
        let mut leads: Vec<Lead> = Vec::new();
        for (index, input) in self.electrodes.0.iter().enumerate() {
            let mut lead = Lead::of_channel(self.recording, index);
            if is_bipolar {
                let last = index.checked_sub(1).map(|last| &self.electrodes.0[last]);
                let goes_on = last.is_none_or(|last| match (last.is_scalp, input.is_scalp) {
                    (true, true) => last.reference.as_ref() == Some(&input.active),
                    (was_scalp, is_scalp) => was_scalp == is_scalp,
                });
                lead.chain = leads.last().map_or(0, |last| last.chain) + usize::from(!goes_on);
                lead.side =
                    if input.is_scalp { side([Some(&input.active), input.reference.as_ref()]) } else { Side::Neither };
            }
            leads.push(lead);
        }
        Derivation { leads, notes: Vec::from_iter(note), is_as_recorded: true }
    }

    /// The electrodes of the 10-20 system, and then the file's others on the left, on the right and in the middle.
    fn referential_chains(&self, montage: &Montage) -> Vec<Vec<String>> {
        let mut chains: Vec<Vec<String>> = REFERENTIAL.map(|chain| chain.split(' ').map(String::from).collect()).into();
        let usual: Vec<String> = chains.iter().flatten().map(|name| canonical(name)).collect();
        let is_other = |input: &&Input| !usual.contains(&input.active) && !is_ear(&input.active);
        for wanted in [Side::Left, Side::Right, Side::Neither] {
            let others = self.electrodes.scalp().filter(is_other).filter(|input| self.side_of(input) == wanted);
            chains.push(others.map(|input| input.name.clone()).collect());
        }
        let lead = |name: &String| {
            let reference = match montage {
                Montage::Ears if side([Some(name), None]) == Side::Right || name == "Pz" => "A2",
                Montage::Ears => "A1",
                Montage::Cz => "Cz",
                Montage::Laplacian => "lap",
                _ => "avg",
            };
            (name != reference).then(|| format!("{name}-{reference}"))
        };
        chains.iter().map(|chain| chain.iter().filter_map(lead).collect()).collect()
    }

    fn side_of(&self, input: &Input) -> Side {
        side_at(self.recording.channels[input.index].position_m.filter(|_| input.is_scalp))
    }

    /// With `any`, channels that are not on the scalp may be named too.
    fn lead(&self, text: &str, any: bool) -> Option<Lead> {
        let is_label = |input: &&Input| any && self.recording.channels[input.index].name.eq_ignore_ascii_case(text);
        let alone =
            self.electrodes.0.iter().find(is_label).or_else(|| self.electrodes.named(text, any).first().copied());
        if let Some(input) = alone {
            return Some(Lead { side: self.side_of(input), ..Lead::of_channel(self.recording, input.index) });
        }
        // A label may have a hyphen of its own.
        text.match_indices('-').find_map(|(at, _)| self.difference(text[..at].trim(), text[at + 1..].trim(), any))
    }

    fn difference(&self, first: &str, second: &str, any: bool) -> Option<Lead> {
        let lead = |input: &Input, name: String, side, reference: Option<Reference>| Lead {
            name,
            side,
            reference: reference.map(Arc::new),
            ..Lead::of_channel(self.recording, input.index)
        };
        let actives = self.electrodes.named(first, any);
        let pair_side = side([Some(&canonical(first)), Some(&canonical(second))]);
        let is_against =
            |input: &&Input, name: &str| input.reference.as_ref().is_some_and(|own| is_same_place(own, name));
        if let Some(input) = actives.iter().copied().find(|input| is_against(input, second)) {
            let reference = input.reference.as_deref().map(spelled).unwrap_or_default();
            return Some(lead(input, format!("{}-{reference}", input.name), pair_side, None));
        }
        if let Some(input) = self.electrodes.named(second, any).into_iter().find(|input| is_against(input, first)) {
            return Some(Lead { is_inverted: true, ..lead(input, format!("{first}-{}", input.name), pair_side, None) });
        }
        actives.into_iter().find_map(|active| {
            let (name, reference) = self.reference(active, second, any)?;
            let side = if reference.len() == 1 && active.is_scalp { pair_side } else { self.side_of(active) };
            Some(lead(active, format!("{}-{name}", active.name), side, Some(reference)))
        })
    }

    /// What `text` stands for after the hyphen of a lead, and how it is shown.
    fn reference(&self, active: &Input, text: &str, any: bool) -> Option<(String, Reference)> {
        let channels = &self.recording.channels;
        let own = &channels[active.index];
        let suits = |input: &&Input| {
            let other = &channels[input.index];
            input.reference == active.reference && other.rate_hz == own.rate_hz && other.unit.base() == own.unit.base()
        };
        let good = || {
            self.electrodes.scalp().filter(suits).filter(|input| !channels[input.index].bad && !is_ear(&input.active))
        };
        let reference: Reference = match text.to_lowercase().as_str() {
            "avg" | "average" | "lap" | "laplacian" if self.electrodes.mixed_references().is_some() => return None,
            "avg" | "average" => good().map(|input| (input.index, 1.0)).collect(),
            "lap" | "laplacian" => {
                let place = |input: &Input| Some(Vector3::from(channels[input.index].position_m?));
                let distance = |input: &Input| Some((input.index, (place(input)? - place(active)?).norm()));
                neighbours(good().filter_map(distance).filter(|(_, distance)| *distance > 0.0).collect())
            }
            _ => {
                let names = text.trim_start_matches('(').trim_end_matches(')').split('+');
                let find = |name: &str| self.electrodes.named(name.trim(), any).into_iter().find(suits);
                let inputs: Vec<&Input> = names.map(find).collect::<Option<_>>()?;
                let names = inputs.iter().map(|input| input.name.as_str()).collect::<Vec<_>>().join("+");
                let name = if inputs.len() > 1 { format!("({names})") } else { names };
                return Some((name, inputs.iter().map(|input| (input.index, 1.0)).collect()));
            }
        };
        (reference.len() >= MIN_NEIGHBOURS).then(|| (text[..3].to_lowercase(), reference))
    }
}

fn is_same_place(own: &str, name: &str) -> bool {
    let name = canonical(name);
    own == name || (is_ear(own) && is_ear(&name) && own[1..] == name[1..])
}

/// From channels with their distances to their weights.
fn neighbours(mut others: Vec<(usize, f64)>) -> Reference {
    others.sort_by(|a, b| a.1.total_cmp(&b.1));
    let reach = others.first().map_or(0.0, |nearest| MAX_NEIGHBOUR_DISTANCE * nearest.1);
    let near =
        others.into_iter().enumerate().filter(|&(rank, (_, distance))| rank < MIN_NEIGHBOURS || distance <= reach);
    near.take(MIN_NEIGHBOURS + 1).map(|(_, (index, distance))| (index, distance.recip())).collect()
}

fn side_at(position: Option<[f64; 3]>) -> Side {
    match position.map_or(0.0, |[x, y, z]| x / x.hypot(y).hypot(z)) {
        ..-0.05 => Side::Left,
        0.05.. => Side::Right,
        _ => Side::Neither,
    }
}

/// Of a lead between these electrodes. One that crosses the midline has none, and an ear has no say.
fn side(names: [Option<&String>; 2]) -> Side {
    match names.map(|name| side_at(name.filter(|name| !is_ear(name)).and_then(|name| electrode_position(name)))) {
        [Side::Neither, side] | [side, Side::Neither] => side,
        [first, second] if first == second => first,
        _ => Side::Neither,
    }
}
