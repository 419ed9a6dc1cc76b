//! MAT-files of version 7.3, which are HDF5: a structure is a group, a cell refers to an object elsewhere, and
//! dimensions are listed last first.

use std::collections::HashMap;
use std::path::Path;

use hdf5_pure::{AttrValue, DType, Dataset, Datatype, DatatypeByteOrder, File, Group, Object};

use super::value::{Array, Budget, Pieces, Value};
use crate::error::{ensure, invalid};
use crate::formats::SampleType::*;
use crate::formats::binary::Coding;
use crate::formats::limits;
use crate::formats::matrix::bytes_of;
use crate::{Error, Progress, Result};

struct Walker<'a> {
    file_size: u64,
    budget: Budget,
    progress: &'a Progress,
}

fn explain(error: hdf5_pure::Error) -> Error {
    invalid!("its HDF5 structure is damaged or unusual ({error}); save it again with MATLAB's -v7")
}

fn class_of(attributes: &HashMap<String, AttrValue>) -> Option<&str> {
    attributes.get("MATLAB_class")?.as_str()
}

pub fn read(path: &Path, size: u64, progress: &Progress) -> Result<Value> {
    let file = File::open_streaming(path).map_err(explain)?;
    Walker { file_size: size, budget: Budget::for_file(size), progress }.group(&file.root(), 0)
}

impl Walker<'_> {
    fn group(&mut self, group: &Group, depth: usize) -> Result<Value> {
        limits::depth(depth)?;
        let mut fields = Vec::new();
        for name in group.datasets().map_err(explain)? {
            let dataset = group.dataset(&name).map_err(explain)?;
            let has_class = class_of(&dataset.attrs().map_err(explain)?).is_some();
            // In an array of structures, a field is a list of references without a class.
            fields.push(match self.dataset(&dataset, depth + 1)? {
                Value::Cells(elements) if !has_class => (name, elements),
                value => (name, vec![value]),
            });
        }
        for name in group.groups().map_err(explain)?.into_iter().filter(|name| !name.starts_with('#')) {
            self.budget.spend_items(1)?;
            let inner = group.group(&name).map_err(explain)?;
            if class_of(&inner.attrs().map_err(explain)?).is_none_or(|class| class == "struct") {
                fields.push((name, vec![self.group(&inner, depth + 1)?]));
            }
        }
        Ok(Value::Structs(fields))
    }

    fn dataset(&mut self, dataset: &Dataset, depth: usize) -> Result<Value> {
        limits::depth(depth)?;
        self.progress.check()?;
        self.budget.spend_items(1)?;
        let attributes = dataset.attrs().map_err(explain)?;
        let shape: Vec<usize> = dataset.shape().map_err(explain)?.iter().rev().map(|&side| side as usize).collect();
        let is_unusable = ["MATLAB_empty", "MATLAB_object_decode"].iter().any(|name| attributes.contains_key(*name));
        let dtype = dataset.dtype().map_err(explain)?;
        let kind = match dtype {
            _ if is_unusable || shape.contains(&0) => return Ok(Value::Other),
            DType::F32 => Float32,
            DType::F64 => Float64,
            DType::I8 => Int8,
            DType::I16 => Int16,
            DType::I32 => Int32,
            DType::I64 => Int64,
            DType::U8 => Uint8,
            DType::U16 => Uint16,
            DType::U32 => Uint32,
            DType::U64 | DType::ObjectReference => Uint64,
            _ => return Ok(Value::Other),
        };
        let big_endian = matches!(
            dataset.datatype().map_err(explain)?,
            Datatype::FixedPoint { byte_order: DatatypeByteOrder::BigEndian, .. }
                | Datatype::FloatingPoint { byte_order: DatatypeByteOrder::BigEndian, .. }
        );
        let coding = Coding { kind, big_endian };
        let len = self.budget.spend_bytes(bytes_of(&shape, coding))?;
        ensure!(
            dataset.element_size().map_err(explain)? == coding.bytes() as u64,
            "the file is damaged: an array is of no known type"
        );
        // A chunk is unpacked whole, however little of it the array uses.
        if let Some(chunk) = dataset.chunk_shape().map_err(explain)? {
            self.budget.spend_bytes(bytes_of(&chunk.iter().map(|&side| side as usize).collect::<Vec<_>>(), coding))?;
            // The crate allocates what a chunk claims before it looks at the file.
            let claimed =
                dataset.chunks().map_err(explain)?.iter().map(|chunk| chunk.storage_size).fold(0, u64::saturating_add);
            ensure!(claimed <= self.file_size, "the file is damaged: an array's chunks claim more than it holds");
        }
        if dtype == DType::ObjectReference {
            self.budget.spend_items(len as usize / coding.bytes())?;
            let cell = |object: &Object| match object {
                Object::Group(group) => self.group(group, depth + 1),
                Object::Dataset(dataset) => self.dataset(dataset, depth + 1),
                _ => Ok(Value::Other),
            };
            return dataset.dereference().map_err(explain)?.iter().map(cell).collect::<Result<_>>().map(Value::Cells);
        }

        let (slices, mut bytes) = (shape.last().map_or(1, |&side| side as u64), Pieces::default());
        let together = (Pieces::BYTES / (len / slices)).max(1);
        for first in (0..slices).step_by(together as usize) {
            self.progress.check()?;
            bytes.push(dataset.read_raw_rows(first, together).map_err(explain)?);
        }
        let array = Array { shape, coding, bytes };
        if class_of(&attributes) != Some("char") {
            return Ok(Value::Numbers(array));
        }
        let units: Vec<u16> = array.numbers().into_iter().map(|unit| unit as u16).collect();
        Ok(Value::text(&units, array.shape.first().copied().unwrap_or(1)))
    }
}
