//! Writing MAT-files of level 5, uncompressed, which MATLAB, Octave and SciPy all read.

use std::fs::File;
use std::io::Write;

use super::{class, element};
use crate::error::ensure;
use crate::formats::binary::write_frames;
use crate::recording::{Annotation, Channel, Segment};
use crate::{Progress, Recording, Result};

pub const VERSION_NAME: &str = "demix_format";
pub const VERSION: f64 = 1.0;
const FIELD_NAME_BYTES: usize = 32;

/// An array that has yet to get its name.
pub struct Unnamed {
    class: u32,
    shape: [usize; 2],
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
        let shape = if bytes.is_empty() { [0, 0] } else { [rows, bytes.len() / 8 / rows] };
        Self { class: class::DOUBLE, shape, content: padded(element::DOUBLE, &bytes) }
    }

    pub fn row(values: impl IntoIterator<Item = f64>) -> Self {
        Self::matrix(1, values)
    }

    pub fn text(text: &str) -> Self {
        let shape = [usize::from(!text.is_empty()), text.chars().count()];
        Self { class: class::CHAR, shape, content: padded(element::UTF8, text.as_bytes()) }
    }

    pub fn texts<'a>(texts: impl ExactSizeIterator<Item = &'a str>) -> Self {
        let shape = [1, texts.len()];
        Self { class: class::CELL, shape, content: texts.flat_map(|text| Self::text(text).named("")).collect() }
    }

    pub fn structs<const N: usize>(fields: [&str; N], elements: Vec<[Self; N]>) -> Self {
        if elements.is_empty() {
            return Self::row(None);
        }
        let names: String = fields.iter().map(|name| format!("{name:\0<FIELD_NAME_BYTES$}")).collect();
        let mut content = padded(element::INT32, &(FIELD_NAME_BYTES as u32).to_le_bytes());
        content.extend(padded(element::INT8, names.as_bytes()));
        content.extend(elements.iter().flatten().flat_map(|value| value.named("")));
        Self { class: class::STRUCT, shape: [1, elements.len()], content }
    }

    pub fn named(&self, name: &str) -> Vec<u8> {
        self.followed_by(name, 0)
    }

    /// The start of an array whose last `more` bytes are written after it.
    fn followed_by(&self, name: &str, more: usize) -> Vec<u8> {
        let flags = padded(element::UINT32, &u64::from(self.class).to_le_bytes());
        let shape = padded(element::INT32, self.shape.map(|side| (side as u32).to_le_bytes()).as_flattened());
        let body = [&flags[..], &shape, &padded(element::INT8, name.as_bytes()), &self.content].concat();
        [tag(element::MATRIX, body.len() + more), body].concat()
    }
}

/// Writes `variables`, and then the channels as the rows of `data`, in floats of `N` bytes.
pub fn write_file<const N: usize>(
    file: &mut File,
    variables: &[(&str, Unnamed)],
    channels: &[Channel],
    encode: impl Fn(usize, f64) -> [u8; N] + Sync,
    progress: &Progress,
) -> Result<()> {
    let shape = [channels.len(), channels[0].len()];
    let len = shape[0] * shape[1] * N;
    ensure!(len < (1 << 31) - 256, "the recording is too large for this format, which ends at 2 GB; use .vhdr or .bdf");
    file.write_all(format!("{:116}\0\0\0\0\0\0\0\0\0\x01IM", "MATLAB 5.0 MAT-file, written by Demix").as_bytes())?;
    variables.iter().try_for_each(|(name, value)| file.write_all(&value.named(name)))?;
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
    let variables = [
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
    write_file(file, &variables, channels, |_, value| value.to_le_bytes(), progress)
}
