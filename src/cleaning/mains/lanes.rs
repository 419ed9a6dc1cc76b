//! One value for each of several channels. A frame is too short to fill a vector, so each lane carries a channel.

use std::ops::{Add, Mul, Sub};

use rustfft::num_complex::Complex32;

use crate::linalg::vectorised;

pub const WIDTH: usize = 16;
/// Samples that go between rows and lanes while they are in the nearest cache.
pub const BLOCK: usize = 128;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f32; WIDTH]);

/// A complex amplitude in each lane.
#[derive(Clone, Copy, Default)]
pub struct Phasors {
    pub re: Lanes,
    pub im: Lanes,
}

/// One row for each lane.
pub type Block = [[f32; BLOCK]; WIDTH];

/// Four rows at a time, for which the compiler finds vector shuffles, as it does not for all at once.
pub fn into_lanes(rows: &Block, out: &mut [Lanes]) {
    let mut fours = [[0.0; 4]; BLOCK];
    for (quarter, [a, b, c, d]) in rows.as_chunks().0.iter().enumerate() {
        vectorised(
            #[inline(always)]
            || (0..BLOCK).for_each(|t| fours[t] = [a[t], b[t], c[t], d[t]]),
        );
        out.iter_mut().zip(&fours).for_each(|(to, four)| to.0.as_chunks_mut().0[quarter] = *four);
    }
}

pub fn into_rows(samples: &[Lanes], out: &mut Block) {
    let mut fours = [[0.0; 4]; BLOCK];
    for (quarter, [a, b, c, d]) in out.as_chunks_mut().0.iter_mut().enumerate() {
        fours.iter_mut().zip(samples).for_each(|(four, from)| *four = from.0.as_chunks().0[quarter]);
        vectorised(
            #[inline(always)]
            || (0..BLOCK).for_each(|t| [a[t], b[t], c[t], d[t]] = fours[t]),
        );
    }
}

macro_rules! lane_by_lane {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..WIDTH {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul);

impl Mul<f32> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self * Self([factor; WIDTH])
    }
}

impl Add for Phasors {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Phasors {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<T: Copy> Mul<T> for Phasors
where
    Lanes: Mul<T, Output = Lanes>,
{
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }
}

impl Phasors {
    #[inline(always)]
    pub fn turned(self, by: Complex32) -> Self {
        Self { re: self.re * by.re - self.im * by.im, im: self.re * by.im + self.im * by.re }
    }

    /// The sum over the lanes of this times the conjugate of `earlier`.
    #[inline(always)]
    pub fn turn_from(self, earlier: Self) -> Complex32 {
        let re = self.re * earlier.re + self.im * earlier.im;
        let im = self.im * earlier.re - self.re * earlier.im;
        Complex32::new(re.0.iter().sum(), im.0.iter().sum())
    }
}
