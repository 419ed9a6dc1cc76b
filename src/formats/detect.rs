//! Tells formats apart by content, and names those that Demix knows but does not read.

use std::fs::File;
use std::io::{Read, Seek};

use super::text;
use crate::Result;
use crate::error::{ensure, invalid};

pub enum Content {
    Edf,
    Wav,
    Text,
}

/// Each with the bytes that it starts with, if those tell, and its extensions.
const UNSUPPORTED: &[(&str, &[u8], &[&str])] = &[
    ("a GDF file", b"GDF ", &["gdf"]),
    ("a Nihon Kohden file", b"EEG-", &[]),
    ("a BrainVision file", b"Brain Vision", &["vhdr", "vmrk", "eeg"]),
    ("a MATLAB or EEGLAB file", b"MATLAB ", &["mat", "set", "fdt"]),
    ("a FIF file", b"\0\0\0\x64\0\0\0\x1f", &["fif"]),
    ("a KIT/Yokogawa file", b"", &["con", "sqd"]),
    ("a WFDB header", b"", &["hea"]),
    ("a NumPy file", b"\x93NUMPY", &["npy"]),
    ("an XDF file", b"XDF:", &["xdf"]),
    ("a spreadsheet or a zip archive", b"PK\x03\x04", &["xls"]),
    ("a gzip archive", b"\x1f\x8b", &[]),
];

/// Leaves the file at its start.
pub fn content(file: &mut File, extension: &str) -> Result<Content> {
    let mut start = Vec::new();
    file.take(4096).read_to_end(&mut start)?;
    file.rewind()?;

    // A table may begin with "0" and spaces too, but an EDF header has no line ends.
    let one_line = !start.iter().take(256).any(|byte| matches!(byte, b'\n' | b'\r'));
    let edf_by_name = ["edf", "bdf"].contains(&extension);
    if start.starts_with(b"\xffBIOSEMI") || (start.starts_with(b"0   ") && (one_line || edf_by_name)) {
        return Ok(Content::Edf);
    }
    if start.starts_with(b"RIFF") {
        return Ok(Content::Wav);
    }
    let by_content = UNSUPPORTED.iter().find(|(_, magic, _)| !magic.is_empty() && start.starts_with(magic));
    let is_text = text::looks_like_text(&start);
    let known = by_content.filter(|(_, magic, _)| !is_text || magic.len() > 4);
    if let Some((name, ..)) = known.or_else(|| UNSUPPORTED.iter().find(|(_, _, names)| names.contains(&extension))) {
        return Err(invalid!("it is {name}, which Demix does not read; export or unpack it to EDF, BDF or CSV first"));
    }
    ensure!(
        !edf_by_name && extension != "wav",
        "it is named .{extension} but does not start like a file of that format{}",
        if is_text { "; it holds text, so if it is a table, rename it to .csv" } else { "" }
    );
    ensure!(is_text, "it is not in a format that Demix reads: EDF, BDF, WAV, or a table of text");
    Ok(Content::Text)
}
