//! Eight samples as one number, so that the networks read as scalar formulas and run in vector instructions.
//!
//! The elementary functions are written out, because those of the standard library take one value at a time.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use crate::rows::Rows;

pub const WIDTH: usize = 8;

#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [f64; WIDTH]);

/// Unrolled, which keeps it usable in unoptimised builds too.
macro_rules! each {
    ($k:ident => $value:expr) => { each!($k => $value; 0 1 2 3 4 5 6 7) };
    ($k:ident => $value:expr; $($lane:literal)*) => { Lanes([$({ let $k: usize = $lane; $value }),*]) };
}

macro_rules! operator {
    ($name:ident, $method:ident, $sign:tt) => {
        impl $name for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(k => self.0[k] $sign other.0[k])
            }
        }
        impl $name<f64> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                each!(k => self.0[k] $sign other)
            }
        }
    };
}

operator!(Add, add, +);
operator!(Sub, sub, -);
operator!(Mul, mul, *);
operator!(Div, div, /);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Lanes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        each!(k => -self.0[k])
    }
}

impl Lanes {
    pub const ZERO: Self = Self::all(0.0);
    pub const ONE: Self = Self::all(1.0);

    #[inline(always)]
    pub const fn all(value: f64) -> Self {
        Self([value; WIDTH])
    }

    /// Zeros fill what `values` leaves.
    pub fn load(values: &[f64]) -> Self {
        let mut lanes = Self::ZERO;
        lanes.0[..values.len()].copy_from_slice(values);
        lanes
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }

    /// `yes` where this is below `other`, and `no` elsewhere, also for NaN.
    #[inline(always)]
    pub fn if_below(self, other: Self, yes: Self, no: Self) -> Self {
        each!(k => if self.0[k] < other.0[k] { yes.0[k] } else { no.0[k] })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.if_below(other, self, other)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        each!(k => self.0[k].abs())
    }

    #[inline(always)]
    pub fn with_sign_of(self, other: Self) -> Self {
        each!(k => self.0[k].copysign(other.0[k]))
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        each!(k => self.0[k].ln())
    }

    /// Arguments beyond ±600 count as ±600, so that the result is never 0 or infinite.
    #[inline(always)]
    pub fn exp(self) -> Self {
        // Adding 1.5 × 2⁵² rounds to a whole number and leaves it, with the exponent's bias, in the low bits.
        const MAGIC: f64 = 6_755_399_441_055_744.0 + 1023.0;
        let x = self.abs().min(Self::all(600.0)).with_sign_of(self);
        let shifted = x * std::f64::consts::LOG2_E + MAGIC;
        let r = x - (shifted - MAGIC) * std::f64::consts::LN_2;
        // Padé's approximant of order 5, good to 1e-15 for |r| ≤ ½ ln 2.
        let square = r * r;
        let (even, odd) = ((square * 30.0 + 3360.0) * square + 30240.0, ((square + 420.0) * square + 15120.0) * r);
        (even + odd) / (even - odd) * each!(k => f64::from_bits(shifted.0[k].to_bits() << 52))
    }

    #[inline(always)]
    pub fn tanh(self) -> Self {
        let e = (self * 2.0).exp();
        (e - 1.0) / (e + 1.0)
    }

    #[inline(always)]
    pub fn atan(self) -> Self {
        // Three halvings of the angle bring its tangent below 0.2, where the series is short.
        let mut x = self;
        for _ in 0..3 {
            x = x / (each!(k => (x.0[k] * x.0[k] + 1.0).sqrt()) + 1.0);
        }
        let mut series = Self::ZERO;
        for power in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
            series = Self::all(1.0 / power) - series * x * x;
        }
        series * x * 8.0
    }
}

pub fn zeros(len: usize) -> Vec<Lanes> {
    vec![Lanes::ZERO; len]
}

/// The first eight samples of every row, then the next eight, and so on.
pub fn pack(rows: &Rows<f64>) -> Vec<Lanes> {
    let at = |start: usize| rows.iter().map(move |row| Lanes::load(&row[start..row.len().min(start + WIDTH)]));
    (0..rows.len()).step_by(WIDTH).flat_map(at).collect()
}

pub fn unpack(packed: &[Lanes], count: usize, len: usize) -> Rows<f64> {
    Rows::from_fn(count, len, |row, t| packed[t / WIDTH * count + row].0[t % WIDTH])
}

/// Replaces a square matrix by its inverse, and returns its determinant.
///
/// Lanes cannot pivot each in their own way. They need not: the matrices here are positive definite or near the
/// identity.
#[inline(always)]
pub fn invert(matrix: &mut [Lanes], size: usize) -> Lanes {
    let mut determinant = Lanes::ONE;
    for k in 0..size {
        let pivot = std::mem::replace(&mut matrix[k * size + k], Lanes::ONE);
        let reciprocal = Lanes::ONE / pivot;
        determinant = determinant * pivot;
        for j in 0..size {
            matrix[k * size + j] = matrix[k * size + j] * reciprocal;
        }
        for i in (0..k).chain(k + 1..size) {
            let factor = std::mem::replace(&mut matrix[i * size + k], Lanes::ZERO);
            for j in 0..size {
                let change = factor * matrix[k * size + j];
                matrix[i * size + j] -= change;
            }
        }
    }
    determinant
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_functions_agree_with_the_standard_library() {
        let x = Lanes([-500.0, -7.3, -0.35, 0.0, 1e-3, 0.9, 22.0, 310.0]);
        for (k, value) in x.0.into_iter().enumerate() {
            assert!((x.exp().0[k] / value.exp() - 1.0).abs() < 1e-12, "{value}");
            assert!((x.tanh().0[k] - value.tanh()).abs() < 1e-13 && (x.atan().0[k] - value.atan()).abs() < 1e-13);
        }
    }
}
