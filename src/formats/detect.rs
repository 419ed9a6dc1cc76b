//! Tells formats apart by content, and names those that Demix knows but does not read.

use std::path::{Path, PathBuf};

use super::format::extension;
use super::{
    brainvision, companions, curry, egi, fif, gdf, kit, mat, neuroscan, nihon_kohden, npy, persyst, text, wfdb, xdf,
};
use crate::Result;
use crate::error::{ensure, invalid};

pub enum Content {
    Edf,
    Wav,
    BrainVision,
    Wfdb,
    Matlab,
    Fif,
    Kit,
    Npy,
    Xdf,
    Egi,
    Gdf,
    NihonKohden,
    Persyst,
    Neuroscan,
    Curry,
    Table,
    Unknown,
}

const MAGICS: [(&[u8], Content); 6] = [
    (b"\xffBIOSEMI", Content::Edf),
    (b"RIFF", Content::Wav),
    (fif::MAGIC, Content::Fif),
    (npy::MAGIC, Content::Npy),
    (xdf::MAGIC, Content::Xdf),
    (b"MATLAB 5.0", Content::Matlab),
];
/// A file with one of these names is of that format or damaged.
const TELLING_EXTENSIONS: [&str; 11] = ["cnt", "edf", "bdf", "gdf", "wav", "vhdr", "fif", "npy", "xdf", "con", "sqd"];

/// What it is, the bytes that it starts with if those tell, its extensions, and what to do.
const UNSUPPORTED: &[(&str, &[u8], &[&str], &str)] = &[
    ("a Neuroscan file of epochs or averages", neuroscan::MAGIC, &[], "open the .cnt file that it was made from"),
    ("a part of a CTF recording", b"MEG4", &["meg4", "res4"], "put it back into its .ds folder, and open that"),
    ("an MFF packed into one file", b"", &["mff", "mfz"], "unpack it into a folder whose name ends in .mff"),
    ("an EGI file", b"", &["egi"], "export it as MFF, simple binary or EDF from Net Station"),
    ("a Biopac file", b"", &["acq"], "export it from AcqKnowledge as EDF, or as text with its header"),
    ("a LabChart file", b"", &["adicht", "adidat"], "export it from LabChart as text with its header"),
    ("a LabVIEW TDMS file", b"TDSm", &["tdms"], "write it as a measurement file of text, .lvm"),
    ("a Natus or Nicolet file", b"", &["e", "erd"], "export it as EDF from the recorder's software"),
    ("an NWB file", b"", &["nwb"], "save its samples as .npy with PyNWB"),
    ("a part of a Curry recording", b"", &curry::COMPANIONS, "put its .cdt or .dat file beside it"),
    ("a Micromed file", b"* MICROMED", &["trc"], "export it as EDF from the recorder's software"),
    ("an HDF5 file", b"\x89HDF", &[], "save its samples as .npy or .mat"),
    ("a zip archive of NumPy arrays", b"", &["npz"], "unpack it, and open one of its .npy files"),
    ("a spreadsheet", b"\xd0\xcf\x11\xe0", &["xls", "xlsx", "ods"], "save the sheet as CSV"),
    ("a zip archive", b"PK\x03\x04", &[], "unpack it first"),
    ("a gzip archive", b"\x1f\x8b\x08", &[], "unpack it first"),
    ("a picture", b"\x89PNG", &["jpg", "jpeg"], "open the file of samples that it was made from"),
    ("a PDF document", b"%PDF", &[], "open the file of samples that it was made from"),
];

/// The header that belongs to `path`, if that is only the samples or the markers of a recording.
pub fn header_of(path: &Path) -> Option<PathBuf> {
    let beside = |extension| companions::with_extension(path, extension);
    let folder = |kind| path.parent().filter(|folder| extension(folder) == kind).map(PathBuf::from);
    let own = match extension(path).as_str() {
        "eeg" if nihon_kohden::starts_as_recording(path) => None,
        "res4" | "meg4" => folder("ds"),
        "bin" | "xml" => folder("mff"),
        other if curry::COMPANIONS.contains(&other) => curry::samples_of(path),
        "eeg" | "vmrk" | "seg" => beside("vhdr"),
        "fdt" => beside("set"),
        "dat" => beside("vhdr")
            .filter(|header| brainvision::uses(header, path))
            .or_else(|| beside("lay").filter(|header| persyst::uses(header))),
        "hea" => return None,
        other if nihon_kohden::COMPANIONS.contains(&other) => {
            beside("eeg").filter(|samples| nihon_kohden::starts_as_recording(samples))
        }
        _ => None,
    };
    own.or_else(|| beside("hea").filter(|header| wfdb::uses(header, path)))
}

/// `start` is the file's first few thousand bytes.
pub fn content(start: &[u8], path: &Path) -> Result<Content> {
    let extension = extension(path);
    let extension = extension.as_str();
    // Its samples have no header, and so may start like anything.
    if curry::holds_samples(path) {
        return Ok(Content::Curry);
    }
    if start.starts_with(neuroscan::MAGIC) && !["eeg", "avg"].contains(&extension) {
        return Ok(Content::Neuroscan);
    }
    ensure!(
        extension != "cnt" || !(start.starts_with(b"RIFF") || start.starts_with(b"RF64")),
        "it is an ANT Neuro file, which Demix does not read; export it as EDF or BrainVision from the recorder's software"
    );
    // A table may begin with "0" and spaces too, but an EDF header has no line ends.
    let one_line = !start.iter().take(256).any(|byte| matches!(byte, b'\n' | b'\r'));
    let is_text = text::looks_like_text(start);
    let is_fixed_width = start.get(168..184).is_none_or(|when| when[2] == when[5] && when[10] == when[13]);
    if start.starts_with(b"0   ") && ((one_line && is_fixed_width) || ["edf", "bdf", "rec"].contains(&extension)) {
        return Ok(Content::Edf);
    }
    // Some headsets put a date where the version belongs.
    let has_edf_dates = start.get(168..184).is_some_and(|when| [2, 5, 10, 13].iter().all(|&at| when[at] == b'.'));
    if start.first().is_some_and(u8::is_ascii_digit) && one_line && has_edf_dates && extension == "edf" {
        return Ok(Content::Edf);
    }
    if gdf::is_header(start) {
        return Ok(Content::Gdf);
    }
    if egi::is_header(start) {
        return Ok(Content::Egi);
    }
    let is_companion = ["21e", "pnt"].contains(&extension) || (extension == "log" && nihon_kohden::is_header(start));
    ensure!(!is_companion, "it is only a part of a Nihon Kohden recording; open its .EEG file");
    if nihon_kohden::is_header(start) {
        return Ok(Content::NihonKohden);
    }
    if let Some((_, content)) = MAGICS.into_iter().find(|(magic, _)| start.starts_with(magic)) {
        return Ok(content);
    }
    if mat::has_header(start) {
        return Ok(Content::Matlab);
    }
    // Raw samples may start with the same small numbers, so the second entry must follow the directory too.
    if start.starts_with(kit::MAGIC)
        && (start.get(16..20) == Some(b"\0\x02\0\0") || ["con", "sqd"].contains(&extension))
    {
        return Ok(Content::Kit);
    }
    let decoded = if is_text { text::decode(start.into(), &mut Vec::new()) } else { String::new() };
    match brainvision::is_header(&decoded) {
        Some(true) => return Ok(Content::BrainVision),
        Some(false) => {
            return Err(invalid!("it holds only the markers of a BrainVision recording; open its .vhdr file"));
        }
        None if extension == "hea" || wfdb::is_header(&decoded) => return Ok(Content::Wfdb),
        None if extension == "lay" || persyst::is_header(&decoded) => return Ok(Content::Persyst),
        None => {}
    }

    let by_name = UNSUPPORTED.iter().find(|(_, _, names, _)| names.contains(&extension));
    let by_content = || {
        let starts_with = |magic: &[u8]| !magic.is_empty() && start.starts_with(magic);
        UNSUPPORTED
            .iter()
            .find(|(_, magic, ..)| starts_with(magic) && (!is_text || start.contains(&0) || *magic == b"%PDF"))
    };
    if let Some((name, .., remedy)) = by_name.or_else(by_content) {
        return Err(invalid!("it is {name}, which Demix does not read; {remedy}"));
    }
    ensure!(
        !TELLING_EXTENSIONS.contains(&extension),
        "it is named .{extension} but does not start like a file of that format{}",
        if is_text { "; it holds text, so if it is a table, rename it to .csv" } else { "" }
    );
    Ok(match extension {
        "bin" => Content::Unknown,
        _ if is_text => Content::Table,
        "mat" | "set" => Content::Matlab,
        _ => Content::Unknown,
    })
}

/// Why a file of no known format may not be raw binary at all.
pub fn orphan_hint(path: &Path) -> &'static str {
    match extension(path).as_str() {
        "dat" => {
            " (if it is from PhysioNet, put its .hea file beside it; if from Persyst or Curry, its .lay or .dap file)"
        }
        "eeg" => " (if it is from BrainVision, put its .vhdr file beside it)",
        "fdt" => " (if it is from EEGLAB, put its .set file beside it)",
        _ if companions::with_extension(path, "hea").is_some() => {
            " (if it is part of a WFDB record, open the .hea file)"
        }
        _ => "",
    }
}

/// Whether it is a folder that may hold recordings, and is not one itself.
pub fn is_collection(path: &Path) -> bool {
    path.is_dir() && !["ds", "mff"].contains(&extension(path).as_str())
}
