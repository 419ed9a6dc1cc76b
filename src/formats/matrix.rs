//! An array of numbers as a recording: which side is time, and whether there are epochs.

use std::io::Read;

use super::binary::{Coding, Signals, take_exactly};
use super::{Orientation, ReadOptions, assemble, limits};
use crate::error::{Question, ensure};
use crate::recording::Channel;
use crate::{Progress, Recording, Result, words};

/// Rows and columns, repeated for each epoch.
pub struct Matrix {
    rows: usize,
    columns: usize,
    epochs: usize,
    column_major: bool,
    epochs_vary_fastest: bool,
}

/// Which of three dimensions counts epochs: the first in NumPy and the last in MATLAB, however the array is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EpochAxis {
    First,
    Last,
}

pub fn describe_shape(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}

/// The bytes that an array takes, unless that overflows.
pub fn bytes_of(shape: &[usize], coding: Coding) -> Option<u64> {
    shape.iter().try_fold(coding.bytes() as u64, |product, &side| product.checked_mul(side as u64))
}

impl Matrix {
    pub fn new(shape: &[usize], column_major: bool, epoch_axis: EpochAxis) -> Result<Self> {
        let described = describe_shape(shape);
        ensure!(!shape.contains(&0), "the array is empty ({described})");
        let long: Vec<usize> = shape.iter().copied().filter(|&side| side > 1 || shape.len() <= 2).collect();
        let (rows, columns, epochs) = match (&long[..], epoch_axis) {
            (&[rows], _) => (rows, 1, 1),
            (&[rows, columns], _) => (rows, columns, 1),
            (&[rows, columns, epochs], EpochAxis::Last) | (&[epochs, rows, columns], EpochAxis::First) => {
                (rows, columns, epochs)
            }
            _ => (0, 0, 0),
        };
        ensure!(rows * columns > 1, "an array of shape ({described}) is no recording; it takes 1 to 3 dimensions");
        ensure!(
            epochs <= rows.max(columns),
            "the array is {described}, and its longest side would count the epochs; reorder it so that they come {}",
            if epoch_axis == EpochAxis::Last { "last" } else { "first" }
        );
        let epochs_vary_fastest = epochs > 1 && column_major == (epoch_axis == EpochAxis::First);
        Ok(Self { rows, columns, epochs, column_major, epochs_vary_fastest })
    }

    /// As given, or else by the number of `names`, or else by the shape.
    pub fn orient(&self, options: &ReadOptions, names: usize, notes: &mut Vec<String>) -> Result<Orientation> {
        let by_names = match (names == self.rows, names == self.columns) {
            (true, false) => Some(Orientation::Rows),
            (false, true) => Some(Orientation::Columns),
            _ => None,
        };
        let (rows, columns) = (words::count(self.rows, "row"), words::count(self.columns, "column"));
        let by_shape = || {
            let found = Orientation::by_shape(self.rows, self.columns)?;
            notes.push(format!("The array has {rows} and {columns}, so its {} were read as channels.", found.name()));
            Some(found)
        };
        options.channels_in.or(by_names).or_else(by_shape).ok_or_else(|| {
            Question::Orientation.because(format!("the array has {rows} and {columns}, and either may be the channels"))
        })
    }

    /// `bytes` holds the whole array. The channels are numbered and have no unit.
    pub fn read(
        &self,
        mut bytes: impl Read,
        coding: Coding,
        orientation: Orientation,
        rate_hz: f64,
        progress: &Progress,
    ) -> Result<Recording> {
        let in_rows = orientation == Orientation::Rows;
        let (count, len) = if in_rows { (self.rows, self.columns) } else { (self.columns, self.rows) };
        let mut signals = Signals::new(coding, limits::channels(count as f64)?, len * self.epochs);
        let interleaved = in_rows == self.column_major;
        if self.epochs_vary_fastest {
            let all = take_exactly(&mut bytes, (count * len * self.epochs * coding.bytes()) as u64)?;
            for epoch in 0..self.epochs {
                let numbers = all.chunks(coding.bytes()).skip(epoch).step_by(self.epochs);
                let own: Vec<u8> = numbers.flatten().copied().collect();
                signals.read(&mut &own[..], len, interleaved, progress)?;
            }
        } else {
            for _ in 0..self.epochs {
                signals.read(&mut bytes, len, interleaved, progress)?;
            }
        }
        let channels = (signals.channels.into_iter().enumerate())
            .map(|(k, stored)| Ok(Channel::new(assemble::numbered(k), "", rate_hz, stored.scaled(1.0)?)));
        let mut recording = Recording { channels: channels.collect::<Result<_>>()?, ..Recording::default() };
        recording.origin.channels_in_rows = Some(in_rows);
        assemble::cut_into_epochs(&mut recording, len);
        Ok(recording)
    }
}
