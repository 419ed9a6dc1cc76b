//! How samples are held: as the file stored them, in memory or still in the file, or computed on demand.
//!
//! Converting everything to f64 on loading was rejected. It takes four times the memory of an EDF, and an
//! export could no longer return the very integers that were read.

use std::fmt::Debug;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::block::{read_into, subtract_rows};
use super::{DataFile, Pages, Summary};
use crate::rows::{Rows, blocks};

const BLOCK_LEN: usize = 8192;

#[derive(Debug, Clone)]
pub enum Samples {
    Digital(Arc<Digital>, Calibration),
    Single(Arc<Vec<f32>>),
    Double(Arc<Vec<f64>>),
    Zeros(usize),
    InFile(InFile),
    /// One row of a computed block.
    Derived(Arc<dyn Derived>, usize),
    /// The first less the second. Unlike a derived block it is open to view, so that channels which went through
    /// different cleaners still share the reading of what they have in common.
    Difference(Arc<[Samples; 2]>),
}

#[derive(Debug)]
pub enum Digital {
    Narrow(Vec<i16>),
    Wide(Vec<i32>),
    InFile(InFile),
}

/// One channel of a file that is read on demand.
pub trait Column: Debug + Send + Sync {
    fn len(&self) -> usize;
    fn copy_to(&self, range: Range<usize>, out: &mut [f64], pages: &mut Pages);
    /// Each at least once.
    fn files(&self) -> Vec<Arc<DataFile>>;
    /// What its type of number can hold, if that is an integer.
    fn limits(&self) -> Option<[i32; 2]>;
}

/// Some of a column's samples.
#[derive(Debug, Clone)]
pub struct InFile {
    column: Arc<dyn Column>,
    range: Range<usize>,
}

impl InFile {
    pub fn new(column: impl Column + 'static) -> Self {
        Self { range: 0..column.len(), column: Arc::new(column) }
    }

    fn slice(&self, range: Range<usize>) -> Self {
        Self { column: self.column.clone(), range: self.range.start + range.start..self.range.start + range.end }
    }

    fn copy_to(&self, range: Range<usize>, out: &mut [f64], pages: &mut Pages) {
        self.column.copy_to(self.range.start + range.start..self.range.start + range.end, out, pages);
    }

    fn to_vec(&self, range: Range<usize>) -> Vec<f64> {
        let mut values = vec![0.0; range.len()];
        self.copy_to(range, &mut values, &mut Pages::default());
        values
    }

    pub(super) fn len(&self) -> usize {
        self.range.len()
    }

    /// Empty, and of the smallest type that holds its integers.
    pub(super) fn room(&self) -> Digital {
        match self.column.limits().is_some_and(|limits| limits.iter().all(|&limit| i16::try_from(limit).is_ok())) {
            true => Digital::Narrow(Vec::with_capacity(self.len())),
            false => Digital::Wide(Vec::with_capacity(self.len())),
        }
    }

    pub(super) fn append_to(&self, held: &mut Digital, range: Range<usize>, pages: &mut Pages) {
        // Adding this leaves a whole number in the lowest bits. Unlike a cast, that suits vector instructions.
        let whole = |value: &f64| (value + (3u64 << 51) as f64).to_bits() as i32;
        let mut buffer = [0.0; 1024];
        for block in blocks(range, buffer.len()) {
            let values = &mut buffer[..block.len()];
            self.copy_to(block, values, pages);
            match held {
                Digital::Narrow(all) => all.extend(values.iter().map(|value| whole(value) as i16)),
                Digital::Wide(all) => all.extend(values.iter().map(whole)),
                Digital::InFile(_) => {}
            }
        }
    }

    fn lies_within(&self, limits: &RangeInclusive<i32>) -> bool {
        let holds = |block| self.to_vec(block).iter().all(|&value| limits.contains(&(value as i32)));
        self.column.limits().is_some_and(|own| own.iter().all(|limit| limits.contains(limit)))
            || blocks(0..self.range.len(), BLOCK_LEN).into_iter().all(holds)
    }
}

/// The straight line from stored integers to physical values, by two of its points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Calibration {
    pub digital: [i32; 2],
    pub physical: [f64; 2],
}

/// Signals that are computed together from other signals.
pub trait Derived: Debug + Send + Sync {
    fn len(&self) -> usize;

    /// The given rows over `range`, in the order asked for.
    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64>;

    /// The same into rows that are there already.
    fn read_into(&self, rows: &[usize], range: Range<usize>, out: &mut [&mut [f64]]) {
        out.iter_mut().zip(self.read(rows, range).iter()).for_each(|(to, from)| to.copy_from_slice(from));
    }

    fn subtract_from(&self, rows: &[usize], range: Range<usize>, out: &mut [&mut [f64]]) {
        subtract_rows(&self.read(rows, range), out);
    }

    /// Reading whole blocks of this length, from a multiple of it on, is quickest.
    fn block_len(&self) -> usize {
        1
    }

    /// A row's summary as a signal, if that is known without a pass over it.
    fn summary(&self, _row: usize) -> Option<&Summary> {
        None
    }

    /// Whether it is an artifact that was found in a signal, whose range then hardly grows without it.
    fn is_artifact(&self) -> bool {
        false
    }
}

impl Calibration {
    pub fn identity(digital: [i32; 2]) -> Self {
        Self { digital, physical: digital.map(f64::from) }
    }

    /// The physical size of one digital step; negative for an inverted channel.
    pub fn gain(&self) -> f64 {
        (self.physical[1] - self.physical[0]) / (f64::from(self.digital[1]) - f64::from(self.digital[0]))
    }

    pub fn offset(&self) -> f64 {
        self.physical[0] - self.gain() * f64::from(self.digital[0])
    }
}

impl Digital {
    pub fn lies_within(&self, limits: RangeInclusive<i32>) -> bool {
        match self {
            Self::Narrow(_) => limits.contains(&i16::MIN.into()) && limits.contains(&i16::MAX.into()),
            Self::Wide(values) => values.iter().all(|value| limits.contains(value)),
            Self::InFile(stored) => stored.lies_within(&limits),
        }
    }

    pub fn copy_to(&self, range: Range<usize>, out: &mut [i32]) {
        match self {
            Self::Narrow(values) => convert(&values[range], out, i32::from),
            Self::Wide(values) => out.copy_from_slice(&values[range]),
            Self::InFile(stored) => convert(&stored.to_vec(range), out, |value| value as i32),
        }
    }
}

impl Samples {
    pub fn len(&self) -> usize {
        match self {
            Self::Digital(digital, _) => match &**digital {
                Digital::Narrow(values) => values.len(),
                Digital::Wide(values) => values.len(),
                Digital::InFile(stored) => stored.range.len(),
            },
            Self::Single(values) => values.len(),
            Self::Double(values) => values.len(),
            Self::Zeros(len) => *len,
            Self::InFile(stored) => stored.range.len(),
            Self::Derived(source, _) => source.len(),
            Self::Difference(pair) => pair[0].len(),
        }
    }

    /// Whether both are clones of one value. Equal samples from two sources do not count.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Digital(a, own), Self::Digital(b, other)) => Arc::ptr_eq(a, b) && own == other,
            (Self::Single(a), Self::Single(b)) => Arc::ptr_eq(a, b),
            (Self::Double(a), Self::Double(b)) => Arc::ptr_eq(a, b),
            (Self::Zeros(a), Self::Zeros(b)) => a == b,
            (Self::InFile(a), Self::InFile(b)) => Arc::ptr_eq(&a.column, &b.column) && a.range == b.range,
            (Self::Derived(a, own), Self::Derived(b, other)) => Arc::ptr_eq(a, b) && own == other,
            (Self::Difference(a), Self::Difference(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    pub fn is_computed(&self) -> bool {
        matches!(self, Self::Derived(..) | Self::Difference(_))
    }

    /// See [`Derived::block_len`].
    pub fn block_len(&self) -> usize {
        if let Self::Derived(source, _) = self { source.block_len() } else { 1 }
    }

    /// That of a signal before artifacts were taken out of it, if it is known without a pass.
    pub fn summary_before_cleaning(&self) -> Option<&Summary> {
        let Self::Difference(pair) = self else { return None };
        match &**pair {
            [_, removed] if !matches!(removed, Self::Derived(source, _) if source.is_artifact()) => None,
            [Self::Derived(source, row), _] => source.summary(*row),
            [before, _] => before.summary_before_cleaning(),
        }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self::Difference(Arc::new([self.clone(), other.clone()]))
    }

    /// Physical values over `range`. For several channels [`super::read_block`] is faster.
    pub fn copy_to(&self, range: Range<usize>, out: &mut [f64]) {
        self.copy_through(range, out, &mut Pages::default());
    }

    pub(super) fn copy_through(&self, range: Range<usize>, out: &mut [f64], pages: &mut Pages) {
        match self {
            Self::Digital(digital, calibration) => {
                let gain = calibration.gain();
                let offset = calibration.offset();
                match &**digital {
                    Digital::Narrow(values) => convert(&values[range], out, |d| f64::from(d) * gain + offset),
                    Digital::Wide(values) => convert(&values[range], out, |d| f64::from(d) * gain + offset),
                    Digital::InFile(stored) => {
                        stored.copy_to(range, out, pages);
                        pulp::Arch::new().dispatch(
                            #[inline(always)]
                            || out.iter_mut().for_each(|value| *value = *value * gain + offset),
                        );
                    }
                }
            }
            Self::Single(values) => convert(&values[range], out, f64::from),
            Self::Double(values) => out.copy_from_slice(&values[range]),
            Self::Zeros(_) => out.fill(0.0),
            Self::InFile(stored) => stored.copy_to(range, out, pages),
            Self::Derived(..) | Self::Difference(_) => read_into(&[self], range, &mut [out]),
        }
    }

    /// The files that it is read from, unless it is in memory or computed.
    pub fn files(&self) -> Vec<Arc<DataFile>> {
        match self {
            Self::InFile(stored) => stored.column.files(),
            Self::Digital(digital, _) => match &**digital {
                Digital::InFile(stored) => stored.column.files(),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// Only `range`, of the same type where that is stored. What is in a file stays there.
    pub fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Digital(digital, calibration) => {
                let part = match &**digital {
                    Digital::Narrow(values) => Digital::Narrow(values[range].to_vec()),
                    Digital::Wide(values) => Digital::Wide(values[range].to_vec()),
                    Digital::InFile(stored) => Digital::InFile(stored.slice(range)),
                };
                Self::Digital(Arc::new(part), *calibration)
            }
            Self::Single(values) => values[range].to_vec().into(),
            Self::InFile(stored) => Self::InFile(stored.slice(range)),
            _ => self.to_vec(range).into(),
        }
    }

    pub fn to_vec(&self, range: Range<usize>) -> Vec<f64> {
        let mut values = vec![0.0; range.len()];
        blocks(range, BLOCK_LEN)
            .into_iter()
            .zip(values.chunks_mut(BLOCK_LEN))
            .for_each(|(range, out)| self.copy_to(range, out));
        values
    }

    /// Whether each sample is a whole number or missing. It reads them a block at a time.
    pub fn are_whole(&self) -> bool {
        let is_whole = |block| self.to_vec(block).iter().all(|value| value.is_nan() || value.fract() == 0.0);
        blocks(0..self.len(), BLOCK_LEN).into_iter().all(is_whole)
    }

    pub fn at(&self, index: usize) -> f64 {
        let mut value = [0.0];
        self.copy_to(index..index + 1, &mut value);
        value[0]
    }
}

fn convert<A: Copy, B>(from: &[A], to: &mut [B], map: impl Fn(A) -> B) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || to.iter_mut().zip(from).for_each(|(to, &from)| *to = map(from)),
    );
}

impl From<Vec<f64>> for Samples {
    fn from(values: Vec<f64>) -> Self {
        Self::Double(Arc::new(values))
    }
}

impl From<Vec<f32>> for Samples {
    fn from(values: Vec<f32>) -> Self {
        Self::Single(Arc::new(values))
    }
}
