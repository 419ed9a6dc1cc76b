//! One value for each of several channels. A frame is too short to fill a vector, so each lane carries a channel.

use std::ops::{Add, Mul, Sub};

use rustfft::num_complex::Complex32;

pub const WIDTH: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f32; WIDTH]);

/// A complex amplitude in each lane.
#[derive(Clone, Copy, Default)]
pub struct Phasors {
    pub re: Lanes,
    pub im: Lanes,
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
