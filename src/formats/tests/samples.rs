//! Small files of every format that is read. Each holds the same three channels, [`value`], at 100 Hz.
//!
//! Those in `tests/fixtures/foreign` were written by SciPy, NumPy, h5py, MNE and wfdb; the others are built here.

use super::Files;

pub const LEN: usize = 40;

pub fn value(channel: usize, sample: usize) -> f64 {
    (100 * channel + sample * sample % 37) as f64
}

pub fn frames<const N: usize>(encode: impl Fn(f64) -> [u8; N]) -> Vec<u8> {
    (0..3 * LEN).flat_map(|k| encode(value(k % 3, k / 3))).collect()
}

pub fn foreign(names: &[&str]) -> Files {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/foreign");
    names.iter().map(|&name| (name.into(), std::fs::read(folder.join(name)).unwrap())).collect()
}

pub fn wfdb() -> Files {
    foreign(&["wfdb.hea", "wfdb.dat", "wfdb.atr", "wfdb.fqrs"])
}

/// `layout` goes among the common infos, and may start further sections.
pub fn brainvision(layout: &str, data: Vec<u8>) -> Files {
    let header = format!(
        "Brain Vision Data Exchange Header File Version 1.0\r\n[Common Infos]\r\nDataFile=a.eeg\r\nMarkerFile=a.vmrk\r\n\
         NumberOfChannels=3\r\nSamplingInterval=10000\r\n{layout}\r\n[Channel Infos]\r\nCh1=Fp1,,1\r\nCh2=C\\1z,,,mV\r\n\
         Ch3=EOG,,1,µV\r\n[Coordinates]\r\nCh1=1,-90,-72\r\nCh2=1,0,0\r\nCh3=0,0,0\r\n"
    );
    let markers = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n\
        Mk1=New Segment,,1,1,0,20200102030405000000\nMk2=Stimulus,S  1,11,5,0\n\
        Mk3=New Segment,,21,1,0,20200102030407000000\nMk4=Comment,a\\1 b,31,1,0\n";
    vec![("a.vhdr".into(), header.into()), ("a.eeg".into(), data), ("a.vmrk".into(), markers.into())]
}

pub fn brainvision_ascii() -> Files {
    let rows =
        (0..3).map(|k| format!("name {}\n", (0..LEN).map(|t| format!("{},0 ", value(k, t))).collect::<String>()));
    let layout = "DataFormat=ASCII\nDataOrientation=VECTORIZED\n[ASCII Infos]\nDecimalSymbol=,\nSkipColumns=1";
    brainvision(layout, rows.collect::<String>().into())
}

/// A gradiometer at 1 fT a step, an EEG lead at 1 µV, and a trigger.
pub fn kit() -> Files {
    let mut bytes = vec![0; 2000];
    let mut put = |at: usize, field: &[u8]| bytes[at..at + field.len()].copy_from_slice(field);
    let sections = [(0, 0, 16), (1, 512, 800), (4, 1320, 80), (5, 1600, 16), (7, 1700, 4), (8, 1720, 28), (9, 2000, 2)];
    for (section, offset, size) in sections {
        put(16 * section, &[offset, size, 1, 1].map(i32::to_le_bytes).concat());
    }
    let system = [(0, 2), (4, 4), (268, 3), (528, 1_577_934_245), (728, 16), (732, 14)].map(|(at, x)| (512 + at, x));
    let others = [(1320, 2), (1400, -2), (1480, -1), (1700, 1 << 11 | 2), (1720, 1), (1736, LEN as i32)];
    system.into_iter().chain(others).for_each(|(at, number)| put(at, &i32::to_le_bytes(number)));
    for (at, number) in [(512 + 716, 16.384), (1324, 0.1), (1608, 1e-11), (1426, 1e-6), (1724, 100.0)] {
        put(at, &f64::to_le_bytes(number));
    }
    put(1412, b"Cz");
    bytes.extend(frames(|x| (x as i16).to_le_bytes()));
    vec![("a.con".into(), bytes)]
}

pub fn xdf_chunk(tag: u16, stream: u32, content: &[u8]) -> Vec<u8> {
    [&[4][..], &(content.len() as u32 + 6).to_le_bytes(), &tag.to_le_bytes(), &stream.to_le_bytes(), content].concat()
}

/// The streams Amp and Spare, which pause for 2 s halfway, and a marker from a computer whose clock is 50 s behind.
pub fn xdf() -> Files {
    let header = |id, name: &str, count: usize, rate_hz: usize, format: &str| {
        let xml = format!(
            "<?xml version=\"1.0\"?><info><name>{name}</name><type>EEG</type><channel_count>{count}</channel_count>\
             <nominal_srate>{rate_hz}</nominal_srate><channel_format>{format}</channel_format><desc><channels><channel>\
             <label>Fp1</label><unit>microvolts</unit></channel></channels></desc></info>"
        );
        xdf_chunk(2, id, xml.as_bytes())
    };
    let mut chunks = vec![b"XDF:".to_vec(), header(1, "Amp", 3, 100, "float32"), header(2, "Cues", 1, 0, "string")];
    chunks.push(header(3, "Spare", 3, 100, "float32"));
    for (half, first_s) in frames(|x| (x as f32).to_le_bytes()).chunks(12 * LEN / 2).zip([100.0, 102.2]) {
        let mut samples = [&[1, LEN as u8 / 2, 8][..], &f64::to_le_bytes(first_s)].concat();
        samples.extend(half.chunks(12).collect::<Vec<_>>().join(&0));
        chunks.extend([xdf_chunk(3, 1, &samples), xdf_chunk(3, 3, &samples)]);
    }
    chunks.push(xdf_chunk(3, 2, &[&[1, 1, 8][..], &52.3f64.to_le_bytes(), b"\x01\x02go"].concat()));
    chunks.push(xdf_chunk(4, 2, &[55.0, 50.0].map(f64::to_le_bytes).concat()));
    vec![("a.xdf".into(), chunks.concat())]
}
