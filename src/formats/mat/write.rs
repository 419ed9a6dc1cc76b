//! Writing MAT-files of level 5, uncompressed, which MATLAB, Octave and SciPy all read.

use std::fs::File;
use std::io::Write;

use super::{Value, class, element};
use crate::error::ensure;
use crate::formats::binary::write_frames;
use crate::formats::cleanings;
use crate::recording::{Annotation, Channel, Segment};
use crate::{Progress, Recording, Result};

pub const VERSION_NAME: &str = "demix_format";
pub const VERSION: f64 = 1.0;
const FIELD_NAME_BYTES: usize = 64;

/// An array that has yet to get its name.
pub struct Unnamed {
    class: u32,
    shape: Vec<usize>,
    content: Vec<u8>,
}

fn tag(kind: u32, len: usize) -> Vec<u8> {
    [kind.to_le_bytes(), (len as u32).to_le_bytes()].concat()
}

fn padded(kind: u32, bytes: &[u8]) -> Vec<u8> {
    // MATLAB expects up to 4 bytes within the tag.
    let small = (1..=4).contains(&bytes.len()).then(|| (kind | (bytes.len() as u32) << 16).to_le_bytes().to_vec());
    let mut all = [&small.unwrap_or_else(|| tag(kind, bytes.len())), bytes].concat();
    all.resize(all.len().next_multiple_of(8), 0);
    all
}

impl Unnamed {
    pub fn matrix(rows: usize, values: impl IntoIterator<Item = f64>) -> Self {
        let bytes: Vec<u8> = values.into_iter().flat_map(f64::to_le_bytes).collect();
        let shape = if bytes.is_empty() { vec![0, 0] } else { vec![rows, bytes.len() / 8 / rows] };
        Self { class: class::DOUBLE, shape, content: padded(element::DOUBLE, &bytes) }
    }

    pub fn row(values: impl IntoIterator<Item = f64>) -> Self {
        Self::matrix(1, values)
    }

    pub fn text(text: &str) -> Self {
        let shape = vec![usize::from(!text.is_empty()), text.chars().count()];
        Self { class: class::CHAR, shape, content: padded(element::UTF8, text.as_bytes()) }
    }

    pub fn texts<'a>(texts: impl ExactSizeIterator<Item = &'a str>) -> Self {
        Self::cells(texts.map(Self::text))
    }

    pub fn cells(cells: impl ExactSizeIterator<Item = Self>) -> Self {
        Self {
            class: class::CELL,
            shape: vec![1, cells.len()],
            content: cells.flat_map(|cell| cell.named("")).collect(),
        }
    }

    pub fn structs<const N: usize>(fields: [&str; N], elements: Vec<[Self; N]>) -> Self {
        let values = elements.iter().flatten().flat_map(|value| value.named(""));
        Self::structs_of_bytes(&fields, elements.len(), values.collect())
    }

    /// `values` are arrays without names: all fields of the first element, then those of the second.
    pub fn structs_of_bytes(fields: &[&str], count: usize, values: Vec<u8>) -> Self {
        if count == 0 {
            return Self::row(None);
        }
        let mut names = Vec::new();
        for (index, name) in fields.iter().enumerate() {
            names.extend(name.bytes().take(FIELD_NAME_BYTES - 1));
            names.resize((index + 1) * FIELD_NAME_BYTES, 0);
        }
        let width = padded(element::INT32, &(FIELD_NAME_BYTES as u32).to_le_bytes());
        Self {
            class: class::STRUCT,
            shape: vec![1, count],
            content: [width, padded(element::INT8, &names), values].concat(),
        }
    }

    /// What was read, to be written again. Numbers become doubles, and cells and structures a row.
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Numbers(array) if array.shape.len() >= 2 => {
                Self { shape: array.shape.clone(), ..Self::row(array.numbers()) }
            }
            Value::Numbers(array) => Self::row(array.numbers()),
            Value::Text(rows) => Self::text(&rows.join("\n")),
            Value::Cells(cells) => Self::cells(cells.iter().map(Self::of)),
            Value::Structs(fields) => {
                let names: Vec<&str> = fields.iter().map(|(name, _)| name.as_str()).collect();
                let of_element = |element: usize| {
                    fields
                        .iter()
                        .flat_map(move |(_, all)| Self::of(all.get(element).unwrap_or(&Value::Other)).named(""))
                };
                Self::structs_of_bytes(&names, value.elements(), (0..value.elements()).flat_map(of_element).collect())
            }
            Value::Other => Self::row(None),
        }
    }

    pub fn named(&self, name: &str) -> Vec<u8> {
        self.followed_by(name, 0)
    }

    /// The start of an array whose last `more` bytes are written after it.
    fn followed_by(&self, name: &str, more: usize) -> Vec<u8> {
        let flags = padded(element::UINT32, &u64::from(self.class).to_le_bytes());
        let sides: Vec<u8> = self.shape.iter().flat_map(|&side| (side as u32).to_le_bytes()).collect();
        let shape = padded(element::INT32, &sides);
        let body = [&flags[..], &shape, &padded(element::INT8, name.as_bytes()), &self.content].concat();
        [tag(element::MATRIX, body.len() + more), body].concat()
    }
}

/// Where the empty name lies in an array that was encoded without one. Its tag, its flags and its shape come first.
fn name_at(array: &[u8]) -> usize {
    const SHAPE_AT: usize = 24;
    let shape_bytes = u32::from_le_bytes(std::array::from_fn(|k| array[SHAPE_AT + 4 + k])) as usize;
    SHAPE_AT + 8 + shape_bytes.next_multiple_of(8)
}

/// Such an array with a name.
pub fn renamed(array: &[u8], name: &str) -> Vec<u8> {
    let name_at = name_at(array);
    let body = [&array[8..name_at], &padded(element::INT8, name.as_bytes()), &array[name_at + 8..]].concat();
    [tag(element::MATRIX, body.len()), body].concat()
}

/// The text in such an array, if it is one or is empty.
pub fn text_of(array: &[u8]) -> Option<String> {
    match array[name_at(array) + 8..] {
        [] | [_, 0, 0, 0, 0, 0, 0, 0] => Some(String::new()),
        [kind, 0, small, 0, ref rest @ ..] if u32::from(kind) == element::UTF8 => {
            let text = if small == 0 { &rest[4..] } else { rest };
            Some(String::from_utf8_lossy(text).trim_end_matches('\0').into())
        }
        _ => None,
    }
}

/// Writes `variables`, which are named arrays, and then the channels as the rows of `data`, in floats of `N` bytes.
/// Several `epochs` of one length make a third dimension.
pub fn write_file<const N: usize>(
    file: &mut File,
    variables: &[u8],
    channels: &[Channel],
    epochs: usize,
    encode: impl Fn(usize, f64) -> [u8; N] + Sync,
    progress: &Progress,
) -> Result<()> {
    let mut shape = vec![channels.len(), channels[0].len() / epochs];
    shape.extend((epochs > 1).then_some(epochs));
    let len = channels.len() * channels[0].len() * N;
    ensure!(len < (1 << 31) - 256, "the recording is too large for this format, which ends at 2 GB; use .vhdr or .bdf");
    file.write_all(format!("{:116}\0\0\0\0\0\0\0\0\0\x01IM", "MATLAB 5.0 MAT-file, written by Demix").as_bytes())?;
    file.write_all(variables)?;
    let (class, kind) = if N == 4 { (class::SINGLE, element::SINGLE) } else { (class::DOUBLE, element::DOUBLE) };
    file.write_all(&Unnamed { class, shape, content: tag(kind, len) }.followed_by("data", len.next_multiple_of(8)))?;
    write_frames(channels, file, encode, |_| Vec::new(), progress)?;
    Ok(file.write_all(&[0; 8][..len.next_multiple_of(8) - len])?)
}

/// The channels share a rate. Nothing is lost.
pub fn write(recording: &Recording, file: &mut File, progress: &Progress) -> Result<()> {
    let (channels, rate_hz) = (&recording.channels, recording.channels[0].rate_hz);
    let each_segment = |value: &dyn Fn(&Segment) -> f64| Unnamed::row(recording.timeline.segments().iter().map(value));
    let each_annotation = |value: fn(&Annotation) -> f64| Unnamed::row(recording.annotations.iter().map(value));
    let start = recording.start.map(|start| start.format("%Y-%m-%dT%H:%M:%S%.f").to_string());
    let mut variables = vec![
        (VERSION_NAME, Unnamed::row([VERSION])),
        ("fs", Unnamed::row([rate_hz])),
        ("labels", Unnamed::texts(channels.iter().map(Channel::name))),
        ("units", Unnamed::texts(channels.iter().map(Channel::unit))),
        ("kinds", Unnamed::texts(channels.iter().map(|channel| channel.kind.label()))),
        ("bad", Unnamed::row(channels.iter().map(|channel| f64::from(channel.bad)))),
        ("positions_m", Unnamed::matrix(3, channels.iter().flat_map(|c| c.position_m.unwrap_or([f64::NAN; 3])))),
        ("start", Unnamed::text(&start.unwrap_or_default())),
        ("segment_first_sample", each_segment(&|segment| (segment.stored_s * rate_hz).round() + 1.0)),
        ("segment_start_s", each_segment(&|segment| segment.clock_s)),
        ("annotation_onset_s", each_annotation(|annotation| annotation.onset_s)),
        ("annotation_duration_s", each_annotation(|annotation| annotation.duration_s.unwrap_or(f64::NAN))),
        ("annotation_text", Unnamed::texts(recording.annotations.iter().map(|annotation| annotation.text.as_str()))),
    ];
    if !recording.origin.cleanings.is_empty() {
        variables.push(("cleaning", Unnamed::text(&cleanings::added_to("", recording))));
    }
    let variables: Vec<u8> = variables.iter().flat_map(|(name, value)| value.named(name)).collect();
    write_file(file, &variables, channels, 1, |_, value| value.to_le_bytes(), progress)
}
