//! An array of numbers as a recording: which side is time, and whether there are epochs.

use std::io::Read;
use std::sync::Arc;

use super::binary::{Coding, Signals, Stored, take_exactly};
use super::records::Records;
use super::{Orientation, ReadOptions, assemble, limits};
use crate::error::{Question, ensure};
use crate::recording::{Channel, DataFile};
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

    /// The number of channels, their samples in each epoch, and whether they take turns.
    fn arrangement(&self, orientation: Orientation) -> Result<(usize, usize, bool)> {
        let in_rows = orientation == Orientation::Rows;
        let (count, len) = if in_rows { (self.rows, self.columns) } else { (self.columns, self.rows) };
        Ok((limits::channels(count as f64)?, len, in_rows == self.column_major))
    }

    /// For an array at `offset` of a file. `None` if its epochs take turns, so that it has no records.
    pub fn records(
        &self,
        file: Arc<DataFile>,
        offset: u64,
        coding: Coding,
        orientation: Orientation,
    ) -> Result<Option<Records>> {
        let (count, len, interleaved) = self.arrangement(orientation)?;
        let [per_record, records] = if interleaved { [1, len * self.epochs] } else { [len, self.epochs] };
        Ok((!self.epochs_vary_fastest)
            .then(|| Records::of(vec![(coding, per_record); count]).then(file, offset, records)))
    }

    /// `bytes` holds the whole array.
    pub fn load(
        &self,
        mut bytes: impl Read,
        coding: Coding,
        orientation: Orientation,
        progress: &Progress,
    ) -> Result<Vec<Stored>> {
        let (count, len, interleaved) = self.arrangement(orientation)?;
        let mut signals = Signals::new(coding, count, len * self.epochs);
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
        Ok(signals.channels)
    }

    /// The channels are numbered and have no unit.
    pub fn recording(&self, signals: Vec<Stored>, orientation: Orientation, rate_hz: f64) -> Result<Recording> {
        let (_, len, _) = self.arrangement(orientation)?;
        let channels = (signals.into_iter().enumerate())
            .map(|(k, stored)| Ok(Channel::new(assemble::numbered(k), "", rate_hz, stored.scaled(1.0)?)));
        let mut recording = Recording { channels: channels.collect::<Result<_>>()?, ..Recording::default() };
        recording.origin.channels_in_rows = Some(orientation == Orientation::Rows);
        assemble::cut_into_epochs(&mut recording, len);
        Ok(recording)
    }
}
