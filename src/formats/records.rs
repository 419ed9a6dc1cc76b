//! Files of fixed-size records, in which the place of every sample can be computed.
//!
//! A reader describes its file's layout. A short recording is then loaded, and a long one is read on demand.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::binary::{Coding, Stored};
use super::{ReadOptions, SampleType, limits};
use crate::recording::{Column, DataFile, Pages};
use crate::{Progress, Result};

/// Loading goes through the file in steps of this size, which stay in the cache while each channel picks its samples.
const STEP_BYTES: u64 = 2 << 20;

pub struct Records {
    pub fields: Vec<Field>,
    record_bytes: u64,
    runs: Vec<Run>,
    count: usize,
}

/// One channel's samples within a record.
#[derive(Debug, Clone, Copy)]
pub struct Field {
    pub coding: Coding,
    pub start: u64,
    pub per_record: usize,
}

/// Records that follow each other in a file.
#[derive(Debug)]
struct Run {
    file: Arc<DataFile>,
    offset: u64,
    records: Range<usize>,
    /// If the run is turned, so that each field has a row of its own: the samples in a row.
    row_len: Option<usize>,
}

/// One channel of the file, with its stored numbers changed to `(number + shift) * gain`.
#[derive(Debug)]
pub struct FileColumn {
    field: Field,
    record_bytes: u64,
    runs: Arc<[Run]>,
    pub shift: f64,
    pub gain: f64,
}

impl Records {
    /// Each record holds so many samples of one channel, then so many of the next.
    pub fn of(fields: impl IntoIterator<Item = (Coding, usize)>) -> Self {
        let mut end = 0;
        let place = |(coding, per_record): (Coding, usize)| {
            let start = end;
            end += (per_record * coding.bytes()) as u64;
            Field { coding, start, per_record }
        };
        let fields = fields.into_iter().map(place).collect();
        Self { fields, record_bytes: end, runs: Vec::new(), count: 0 }
    }

    /// `len` samples of `count` channels from `offset` on: taking turns if `interleaved`, and else one after another.
    pub fn matrix(
        file: Arc<DataFile>,
        offset: u64,
        coding: Coding,
        [count, len]: [usize; 2],
        interleaved: bool,
    ) -> Self {
        let [per_record, records] = if interleaved { [1, len] } else { [len, 1] };
        Self::of(vec![(coding, per_record); count]).then(file, offset, records)
    }

    /// Adds `count` records, which the caller has checked that the file holds.
    pub fn then(self, file: Arc<DataFile>, offset: u64, count: usize) -> Self {
        self.with_run(file, offset, count, None)
    }

    /// For fields of one sample: adds the first `count` samples of a block that has a row of `row_len` for each field.
    pub fn then_rows(self, file: Arc<DataFile>, offset: u64, row_len: usize, count: usize) -> Self {
        self.with_run(file, offset, count, Some(row_len))
    }

    fn with_run(mut self, file: Arc<DataFile>, offset: u64, count: usize, row_len: Option<usize>) -> Self {
        self.runs.extend((count > 0).then(|| Run { file, offset, records: self.count..self.count + count, row_len }));
        self.count += count;
        self
    }

    /// A channel for each field.
    pub fn read(self, options: &ReadOptions, progress: &Progress) -> Result<Vec<Stored>> {
        let Self { fields, record_bytes, runs, count } = self;
        let runs: Arc<[Run]> = runs.into();
        let column = |field| FileColumn { field, record_bytes, runs: runs.clone(), shift: 0.0, gain: 1.0 };
        let columns: Vec<FileColumn> = fields.into_iter().map(column).collect();
        let bytes = record_bytes * count as u64;
        if options.reads_on_demand(bytes) {
            let frames = columns.iter().map(|column| column.field.per_record).max().unwrap_or(0).max(1);
            runs.iter().for_each(|run| run.file.enlarge_cache(record_bytes / frames as u64));
            return Ok(columns.into_iter().map(Stored::InFile).collect());
        }
        limits::memory(bytes)?;
        let mut loaded: Vec<Stored> = columns.iter().map(|own| Stored::new(own.kind(), own.len())).collect();
        let steps = if count == 1 { 1 } else { bytes.div_ceil(STEP_BYTES) as usize };
        for step in 0..steps {
            loaded.par_iter_mut().zip(&columns).try_for_each(|(stored, column)| {
                let range = column.len() * step / steps..column.len() * (step + 1) / steps;
                let coding = column.field.coding;
                column.visit(range, &mut Pages::default(), |bytes, stride| stored.extend(coding, bytes, stride));
                progress.advance(step, steps)
            })?;
        }
        runs.iter().try_for_each(|run| run.file.verify())?;
        Ok(loaded)
    }
}

impl FileColumn {
    pub fn kind(&self) -> SampleType {
        self.field.coding.kind
    }

    /// Gives `visit` the samples of `range` in pieces: bytes in which one starts after every so many.
    fn visit(&self, range: Range<usize>, pages: &mut Pages, mut visit: impl FnMut(&[u8], usize)) {
        let Field { coding, start, per_record } = self.field;
        let width = coding.bytes();
        let first = self.runs.partition_point(|run| run.records.end * per_record <= range.start);
        let mut next = range.start;
        for run in self.runs[first..].iter().take_while(|run| run.records.start * per_record < range.end) {
            let end = range.end.min(run.records.end * per_record);
            let (start, record_bytes) =
                run.row_len.map_or((start, self.record_bytes), |len| (start * len as u64, width as u64));
            let stride = if per_record == 1 { record_bytes as usize } else { width };
            while next < end {
                let record = (next / per_record - run.records.start) as u64;
                let place = next % per_record;
                let offset = run.offset + record * record_bytes + start + (place * width) as u64;
                let bytes = pages.from(&run.file, offset);
                let in_a_row = if per_record == 1 { end - next } else { (per_record - place).min(end - next) };
                let count = in_a_row.min((bytes.len() - width) / stride + 1);
                visit(&bytes[..(count - 1) * stride + width], stride);
                next += count;
            }
        }
    }
}

impl Column for FileColumn {
    fn len(&self) -> usize {
        self.runs.last().map_or(0, |run| run.records.end) * self.field.per_record
    }

    fn copy_to(&self, range: Range<usize>, out: &mut [f64], pages: &mut Pages) {
        let mut done = 0;
        self.visit(range, pages, |bytes, stride| done += self.field.coding.decode(bytes, stride, &mut out[done..]));
        if (self.shift, self.gain) != (0.0, 1.0) {
            out.iter_mut().for_each(|value| *value = (*value + self.shift) * self.gain);
        }
        // As it would be if it were loaded.
        if self.kind() == SampleType::Float32 {
            out.iter_mut().for_each(|value| *value = f64::from(*value as f32));
        }
        if self.limits().is_none() {
            out.iter_mut().for_each(|value| *value = if value.is_infinite() { f64::NAN } else { *value });
        }
    }

    fn files(&self) -> Vec<Arc<DataFile>> {
        self.runs.chunk_by(|a, b| Arc::ptr_eq(&a.file, &b.file)).map(|runs| runs[0].file.clone()).collect()
    }

    fn limits(&self) -> Option<[i32; 2]> {
        let [low, high] = match self.kind() {
            SampleType::Int8 => [i8::MIN.into(), i8::MAX.into()],
            SampleType::Uint8 => [0, u8::MAX.into()],
            SampleType::Int16 => [i16::MIN.into(), i16::MAX.into()],
            SampleType::Uint16 => [0, u16::MAX.into()],
            SampleType::Int24 => [-0x80_0000, 0x7f_ffff],
            SampleType::Int32 => [i32::MIN, i32::MAX],
            _ => return None,
        };
        Some([low + self.shift as i32, high + self.shift as i32])
    }
}
