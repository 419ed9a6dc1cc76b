//! The filter's inner loops.

use pulp::{Arch, Simd, WithSimd};

use super::transpose::{Job, Shuffles, Square, dispatch};
use super::{LANES, Lanes};
use crate::dsp::biquad::Biquad;
use crate::linalg::Real;

/// A section with its output substituted into its memory, which then waits for one product a sample and not for two.
#[derive(Clone, Copy)]
struct Recurrence {
    direct: f64,
    from_input: [f64; 2],
    from_near: [f64; 2],
}

impl Recurrence {
    #[inline(always)]
    fn new(&Biquad { b: [b0, b1, b2], a: [a1, a2] }: &Biquad) -> Self {
        // These nearly cancel at a low cut-off, so they are rounded only once.
        let from_input = [b0.mul_add(-a1, b1), b0.mul_add(-a2, b2)];
        Self { direct: b0, from_input, from_near: [-a1, -a2] }
    }

    #[inline(always)]
    fn advance<S: Simd>(&self, simd: S, [near, far]: &mut [Lanes; 2], sample: &mut Lanes) {
        let memory = f64::vectors_mut::<S>(near).iter_mut().zip(f64::vectors_mut::<S>(far));
        for (value, (near, far)) in f64::vectors_mut::<S>(sample).iter_mut().zip(memory) {
            let x = *value;
            let before = *near;
            let to_near = simd.mul_add_e_f64s(simd.splat_f64s(self.from_input[0]), x, *far);
            let to_far = simd.mul_f64s(simd.splat_f64s(self.from_input[1]), x);
            *value = simd.mul_add_e_f64s(simd.splat_f64s(self.direct), x, before);
            *near = simd.mul_add_e_f64s(simd.splat_f64s(self.from_near[0]), before, to_near);
            *far = simd.mul_add_e_f64s(simd.splat_f64s(self.from_near[1]), before, to_far);
        }
    }
}

pub fn along_lanes(sections: &[Biquad], memory: &mut [[Lanes; 2]], samples: &mut [Lanes]) {
    // Two sections at a time, so that one works while the other waits for its last result.
    for (sections, memory) in sections.as_chunks().0.iter().zip(memory.as_chunks_mut().0) {
        Arch::new().dispatch(AlongLanes { sections, memory, samples });
    }
}

struct AlongLanes<'a> {
    sections: &'a [Biquad; 2],
    memory: &'a mut [[Lanes; 2]; 2],
    samples: &'a mut [Lanes],
}

impl WithSimd for AlongLanes<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let first = Recurrence::new(&self.sections[0]);
        let second = Recurrence::new(&self.sections[1]);
        let mut memory = *self.memory;
        for sample in self.samples {
            let mut values = *sample;
            first.advance(simd, &mut memory[0], &mut values);
            second.advance(simd, &mut memory[1], &mut values);
            *sample = values;
        }
        *self.memory = memory;
    }
}

/// Takes squares of [`LANES`] samples from the rows, through all the sections and back, so that the shuffles fill the
/// recurrence's waits. The samples after the last whole square are left out.
pub fn along_rows<T: Real, const BACKWARDS: bool>(
    sections: &[Biquad],
    memory: &mut [[Lanes; 2]],
    rows: &mut [&mut [T]],
) {
    let recurrences: Vec<Recurrence> = sections.iter().map(Recurrence::new).collect();
    let mut pieces: [&mut [[T; LANES]]; LANES] = Default::default();
    pieces.iter_mut().zip(rows).for_each(|(pieces, row)| *pieces = row.as_chunks_mut().0);
    dispatch(AlongRows::<T, BACKWARDS> { recurrences: &recurrences, memory, pieces });
}

struct AlongRows<'a, T, const BACKWARDS: bool> {
    recurrences: &'a [Recurrence],
    memory: &'a mut [[Lanes; 2]],
    /// Empty for a spare lane.
    pieces: [&'a mut [[T; LANES]]; LANES],
}

impl<T: Real, const BACKWARDS: bool> Job for AlongRows<'_, T, BACKWARDS> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, shuffles: impl Shuffles) {
        #[repr(align(64))]
        struct Aligned([[Lanes; 2]; 2]);

        let Self { recurrences, memory, pieces } = self;
        let mut memories: Vec<Aligned> = memory.as_chunks().0.iter().copied().map(Aligned).collect();
        let count = pieces[0].len();
        for step in 0..count {
            let index = if BACKWARDS { count - 1 - step } else { step };
            let mut square = Square::default();
            for lane in 0..LANES {
                if let Some(values) = pieces[lane].get(index) {
                    (0..LANES).for_each(|t| square[lane][t] = values[t].to_f64());
                }
            }
            square = shuffles.transposed(square);
            for (&[first, second], Aligned(memory)) in recurrences.as_chunks().0.iter().zip(&mut memories) {
                let mut own = *memory;
                for t in 0..LANES {
                    let sample = &mut square[if BACKWARDS { LANES - 1 - t } else { t }];
                    first.advance(simd, &mut own[0], sample);
                    second.advance(simd, &mut own[1], sample);
                }
                *memory = own;
            }
            square = shuffles.transposed(square);
            for lane in 0..LANES {
                if let Some(values) = pieces[lane].get_mut(index) {
                    shuffles.store(square[lane], values);
                }
            }
        }
        memory.as_chunks_mut().0.iter_mut().zip(memories).for_each(|(to, from)| *to = from.0);
    }
}
