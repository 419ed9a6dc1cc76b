//! The same filter in single precision, for the many bands in which the cleaners look at a block.
//!
//! A vector holds twice as many channels. Direct form I would lose a low edge in so few digits, so each section keeps a
//! level and its step from sample to sample. What is exported as filtered never comes from here.

use pulp::{Arch, Simd, WithSimd};

use super::passes::with_room;
use crate::dsp::{Biquad, Cascade};
use crate::linalg::Real;
use crate::rows::blocks;

/// Rows that are filtered together.
pub const SINGLE_LANES: usize = 16;
pub type Singles = [f32; SINGLE_LANES];

/// So many samples go through all the sections while they are in the nearest cache.
const CHUNK_LEN: usize = 256;
/// The way back starts anew for each tile, from so many settling lengths ahead. A millionth of its start is left then.
const AHEAD_SETTLINGS: f64 = 1.5;
/// A tile stays in the second cache, unless it has to be this many times as long as that lead.
const MIN_TILE_LEN: usize = 2048;
const MIN_TILE_LEADS: usize = 4;

/// `step = damping·step + x − level`, `y = through·level + the change of step`, `level += pull·step`.
#[derive(Clone, Copy)]
struct Section {
    damping: f32,
    pull: f32,
    /// Zero for a high-pass.
    through: f32,
}

#[derive(Clone, Copy)]
struct State {
    level: Singles,
    step: Singles,
}

/// Filters an unbroken signal of `len` samples. Its ends are mirrored, and no tone is carried on.
///
/// `load` fills lanes from some sample on, times a gain. `take` gets the result piece by piece with its first sample,
/// in order, and never before `load` is done with those samples.
pub fn filter_singles(
    cascade: &Cascade,
    len: usize,
    load: impl Fn(usize, f32, &mut [Singles]),
    mut take: impl FnMut(usize, &[Singles]),
) {
    if len == 0 {
        return;
    }
    let sections = &Vec::from_iter(cascade.sections.iter().map(Section::new));
    let gain = cascade.sections.iter().map(|section| section.b[0]).product::<f64>().powi(2) as f32;
    let margin = cascade.settling_len().min(len - 1);
    let lead = ((AHEAD_SETTLINGS * cascade.settling_len() as f64) as usize).min(len).next_multiple_of(8);
    let tile_len = MIN_TILE_LEN.max(MIN_TILE_LEADS * lead);
    with_room(len.min(tile_len + lead) + margin.max(1), |room| {
        let room: &mut [Singles] = bytemuck::cast_slice_mut(room);
        // Both margins lie in the order of the samples that they mirror, and are gone through the other way.
        let (outside, room) = room.split_at_mut(margin.max(1));
        load(margin.min(1), gain, outside);
        let mut forwards = steady(sections, outside[outside.len() - 1]);
        run::<true>(sections, &mut forwards, &mut outside[..margin]);
        let (mut first, mut held) = (0, 0);
        while first < len {
            let is_last = first + room.len() >= len;
            let end = room.len().min(len - first);
            for chunk in blocks(held..end, CHUNK_LEN) {
                load(first + chunk.start, gain, &mut room[chunk.clone()]);
                run::<false>(sections, &mut forwards, &mut room[chunk]);
            }
            let (tile, ahead) = room[..end].split_at_mut(if is_last { end } else { tile_len });
            let mut backwards = if is_last {
                let outside = &mut outside[..margin];
                load(len - 1 - margin, gain, outside);
                run::<true>(sections, &mut forwards, outside);
                let mut states = steady(sections, *outside.first().unwrap_or(&tile[end - 1]));
                run::<false>(sections, &mut states, outside);
                states
            } else {
                let mut states = steady(sections, ahead[lead - 1]);
                for chunk in ahead.rchunks(outside.len()) {
                    outside[..chunk.len()].copy_from_slice(chunk);
                    run::<true>(sections, &mut states, &mut outside[..chunk.len()]);
                }
                states
            };
            tile.rchunks_mut(CHUNK_LEN).for_each(|chunk| run::<true>(sections, &mut backwards, chunk));
            take(first, tile);
            (first, held) = (first + tile.len(), ahead.len());
            room.copy_within(end - held..end, 0);
        }
    });
}

impl Section {
    fn new(&Biquad { b, a }: &Biquad) -> Self {
        let pull = 1.0 + a[0] + a[1];
        Self { damping: a[1] as f32, pull: pull as f32, through: ((2.0 + b[1] / b[0]) / pull) as f32 }
    }
}

/// As if the input had always been at this `level`.
fn steady(sections: &[Section], mut level: Singles) -> Vec<State> {
    let state = |section: &Section| {
        let next = level.map(|x| x * section.through);
        State { level: std::mem::replace(&mut level, next), step: [0.0; SINGLE_LANES] }
    };
    sections.iter().map(state).collect()
}

fn run<const BACKWARDS: bool>(sections: &[Section], states: &mut [State], samples: &mut [Singles]) {
    for (sections, states) in sections.chunks(2).zip(states.chunks_mut(2)) {
        let is_high_pass = sections.iter().all(|section| section.through == 0.0);
        let arch = Arch::new();
        match (sections.len(), is_high_pass) {
            (1, true) => arch.dispatch(Run::<BACKWARDS, 1, true> { sections, states, samples }),
            (1, false) => arch.dispatch(Run::<BACKWARDS, 1, false> { sections, states, samples }),
            (_, true) => arch.dispatch(Run::<BACKWARDS, 2, true> { sections, states, samples }),
            (_, false) => arch.dispatch(Run::<BACKWARDS, 2, false> { sections, states, samples }),
        }
    }
}

struct Run<'a, const BACKWARDS: bool, const COUNT: usize, const IS_HIGH_PASS: bool> {
    sections: &'a [Section],
    states: &'a mut [State],
    samples: &'a mut [Singles],
}

impl<const BACKWARDS: bool, const COUNT: usize, const IS_HIGH_PASS: bool> WithSimd
    for Run<'_, BACKWARDS, COUNT, IS_HIGH_PASS>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let sections: [Section; COUNT] = std::array::from_fn(|index| self.sections[index]);
        let mut states: [State; COUNT] = std::array::from_fn(|index| self.states[index]);
        let samples = self.samples;
        for done in 0..samples.len() {
            let place = if BACKWARDS { samples.len() - 1 - done } else { done };
            let mut sample = samples[place];
            for (section, State { level, step }) in sections.iter().zip(&mut states) {
                let (levels, steps) = (f32::vectors_mut::<S>(level), f32::vectors_mut::<S>(step));
                for (k, value) in f32::vectors_mut::<S>(&mut sample).iter_mut().enumerate() {
                    let damped = simd.mul_add_e_f32s(simd.splat_f32s(section.damping), steps[k], *value);
                    let step = simd.sub_f32s(damped, levels[k]);
                    *value = simd.sub_f32s(step, steps[k]);
                    if !IS_HIGH_PASS {
                        *value = simd.mul_add_e_f32s(simd.splat_f32s(section.through), levels[k], *value);
                    }
                    levels[k] = simd.mul_add_e_f32s(simd.splat_f32s(section.pull), step, levels[k]);
                    steps[k] = step;
                }
            }
            samples[place] = sample;
        }
        self.states.copy_from_slice(&states);
    }
}
