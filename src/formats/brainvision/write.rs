//! Writing the three files, with 32-bit floats in the channels' own units.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{as_field, markers};
use crate::error::{ensure, invalid};
use crate::formats::binary::write_frames;
use crate::formats::cleanings;
use crate::formats::joined::Joined;
use crate::formats::output::Pending;
use crate::guard::{Complete, Guard};
use crate::{Progress, Recording, Result, words};

/// The files of samples and of markers that go with a header.
pub fn parts(header: &Path) -> [PathBuf; 2] {
    ["eeg", "vmrk"].map(|extension| header.with_extension(extension))
}

/// The channels share a rate.
pub fn write(
    recording: &Recording,
    path: &Path,
    header: Pending,
    guard: &Guard,
    warnings: &mut Vec<String>,
    progress: &Progress,
) -> Result<Complete> {
    let [data_path, marker_path] = parts(path);
    let name = |path: &Path| {
        let name =
            path.file_name().and_then(|name| name.to_str()).filter(|name| !name.contains(['\n', '\r', '\\', ':']));
        name.map(String::from)
            .ok_or_else(|| invalid!("a BrainVision header cannot hold this name; choose a plainer one"))
    };
    let names = [name(&data_path)?, name(&marker_path)?];
    let (mut data, mut marks) = (Pending::create(&data_path, guard)?, Pending::create(&marker_path, guard)?);
    // Other systems name their recordings .eeg too.
    ensure!(
        path.exists() || !data_path.exists(),
        "it would replace {}, which is not part of it; choose another name",
        names[0]
    );

    let (channels, joined) = (&recording.channels, Joined::new(recording));
    warnings.extend(joined.warning().filter(|_| joined.start.is_none()));

    let file = data.file_for_samples()?;
    write_frames(channels, file, |_, value| (value as f32).to_le_bytes(), |_| Vec::new(), progress)?;
    let entries = markers::write(&joined, channels);
    marks.file().write_all(as_file("Marker File,", &names[0], &format!("\n[Marker Infos]\n{entries}")).as_bytes())?;

    let description = describe(recording);
    let text = |names: &[String]| as_file("Header File", &names[0], &format!("MarkerFile={}\n{description}", names[1]));
    Complete::with_header(header, vec![data, marks], &names, text)
}

fn as_file(kind: &str, data_name: &str, rest: &str) -> String {
    let title = format!("Brain Vision Data Exchange {kind} Version 1.0\n; Written by Demix");
    format!("{title}\n\n[Common Infos]\nCodepage=UTF-8\nDataFile={data_name}\n{rest}").replace('\n', "\r\n")
}

fn describe(recording: &Recording) -> String {
    let channels = &recording.channels;
    let mut text = format!(
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={}\nDataPoints={}\nSamplingInterval={}\n\n\
         [Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n",
        channels.len(),
        channels[0].len(),
        1e6 / channels[0].rate_hz
    );
    for (k, channel) in channels.iter().enumerate() {
        // No unit would mean µV.
        let unit = if channel.unit().is_empty() { "n/a".into() } else { channel.unit.to_string() };
        text += &format!("Ch{}={},,1,{}\n", k + 1, as_field(&channel.name), as_field(&unit));
    }
    // MNE takes a channel without coordinates for no electrode, so a partial list would do harm.
    let mut electrodes =
        channels.iter().filter(|c| matches!(c.kind, crate::ChannelKind::Eeg | crate::ChannelKind::Unknown));
    if channels.iter().any(|c| c.position_m.is_some()) && electrodes.all(|c| c.position_m.is_some()) {
        text += "\n[Coordinates]\n";
        for (k, channel) in channels.iter().enumerate() {
            let [x, y, z] = channel.position_m.unwrap_or_default();
            let entry = [x.hypot(y).hypot(z) * 1e3, x.hypot(y).atan2(z).to_degrees(), y.atan2(x).to_degrees()];
            text += &format!("Ch{}={}\n", k + 1, entry.map(|value| words::decimal(value, 4)).join(","));
        }
    }
    if !recording.origin.cleanings.is_empty() {
        text += &format!("\n[Comment]\n{}\n", cleanings::added_to("", recording));
    }
    text
}
