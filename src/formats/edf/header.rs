//! The header as a value, and its bytes.

use std::io::Read;

use encoding_rs::Encoding;

use super::Width;
use crate::error::{ensure, invalid};
use crate::formats::text;
use crate::recording::Calibration;
use crate::{Result, words};

/// Version, patient, recording, date, time, header size, reserved, records, record duration, signals.
const MAIN_WIDTHS: [usize; 10] = [8, 80, 80, 8, 8, 8, 44, 8, 8, 4];
/// Label, transducer, unit, physical limits, digital limits, prefilter, samples per record, reserved.
const SIGNAL_WIDTHS: [usize; 10] = [LABEL_WIDTH, 80, 8, 8, 8, 8, 8, PREFILTER_WIDTH, 8, 32];
pub const LABEL_WIDTH: usize = 16;
pub const NUMBER_WIDTH: usize = 8;
pub const PREFILTER_WIDTH: usize = 80;
const BLOCK_BYTES: usize = 256;

#[derive(Debug, Clone)]
pub struct Header {
    pub width: Width,
    pub patient: String,
    pub recording: String,
    pub date: String,
    pub time: String,
    pub reserved: String,
    /// −1 if unknown.
    pub records: i64,
    pub record_s: f64,
    pub signals: Vec<Signal>,
    /// Of text that is not ASCII, as the standard demands and real files ignore.
    pub encoding: Option<&'static Encoding>,
}

#[derive(Debug, Clone)]
pub struct Signal {
    pub label: String,
    pub transducer: String,
    pub unit: String,
    pub calibration: Calibration,
    pub prefilter: String,
    pub per_record: usize,
}

impl Signal {
    pub fn holds_annotations(&self) -> bool {
        ["EDF Annotations", "BDF Annotations"].iter().any(|label| self.label.eq_ignore_ascii_case(label))
    }
}

/// Field `index` of item `item`, in a part of the header where each field is given for all `items` in turn.
fn field<'a>(bytes: &'a [u8], widths: &[usize], items: usize, item: usize, index: usize) -> &'a [u8] {
    let start = widths[..index].iter().sum::<usize>() * items + item * widths[index];
    let padded = &bytes[start..start + widths[index]];
    padded.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii()
}

fn number(bytes: &[u8], what: &str) -> Result<f64> {
    let text = String::from_utf8_lossy(bytes);
    let value = text.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| invalid!("the header is damaged: {what} is \"{}\", not a number", words::excerpt(&text)))
}

fn count(bytes: &[u8], what: &str) -> Result<usize> {
    let value = number(bytes, what)?;
    ensure!((0.0..1e8).contains(&value) && value.fract() == 0.0, "the header is damaged: {what} is {value}");
    Ok(value as usize)
}

/// Units are decoded on their own, since a micro sign often has another encoding than the names.
fn unit(bytes: &[u8]) -> String {
    match bytes {
        // The micro sign of DOS.
        [0xe6, rest @ ..] if rest.is_ascii() => format!("u{}", String::from_utf8_lossy(rest)),
        _ => text::decode_as(text::guess_encoding(bytes), bytes),
    }
}

impl Header {
    pub fn read(reader: &mut impl Read, notes: &mut Vec<String>) -> Result<Self> {
        let mut read_exactly = |len: usize| {
            let mut bytes = Vec::new();
            reader.take(len as u64).read_to_end(&mut bytes)?;
            ensure!(bytes.len() == len, "the file is cut off within its header");
            Ok(bytes)
        };
        let start = read_exactly(BLOCK_BYTES)?;
        let main = |index| field(&start, &MAIN_WIDTHS, 1, 0, index);
        let signals = count(main(9), "the number of signals")?;
        ensure!((1..=9999).contains(&signals), "the header is damaged: it lists {signals} signals");
        let rest = read_exactly(BLOCK_BYTES * signals)?;
        let of_signal = |signal, index| field(&rest, &SIGNAL_WIDTHS, signals, signal, index);

        let texts = (0..signals).flat_map(|signal| [0, 1, 7].map(|index| of_signal(signal, index)));
        let texts = texts.chain([main(1), main(2)]).collect::<Vec<_>>().join(&b' ');
        let encoding = (!texts.is_ascii()).then(|| text::guess_encoding(&texts));
        notes.extend(
            encoding.map(|encoding| format!("The header is not plain ASCII and was read as {}.", encoding.name())),
        );
        let decode = |bytes| text::decode_as(encoding.unwrap_or(encoding_rs::UTF_8), bytes);

        let signal = |k: usize| -> Result<Signal> {
            let label = decode(of_signal(k, 0));
            let limit = |index, name| number(of_signal(k, index), &format!("the {name} of signal {} ({label})", k + 1));
            Ok(Signal {
                transducer: decode(of_signal(k, 1)),
                unit: unit(of_signal(k, 2)),
                calibration: Calibration {
                    physical: [limit(3, "physical minimum")?, limit(4, "physical maximum")?],
                    digital: [limit(5, "digital minimum")? as i32, limit(6, "digital maximum")? as i32],
                },
                prefilter: decode(of_signal(k, 7)),
                per_record: count(of_signal(k, 8), &format!("the samples per record of signal {} ({label})", k + 1))?,
                label,
            })
        };
        let header = Self {
            width: if start[0] == 0xff { Width::Bdf } else { Width::Edf },
            patient: decode(main(1)),
            recording: decode(main(2)),
            date: decode(main(3)),
            time: decode(main(4)),
            reserved: decode(main(6)),
            records: number(main(7), "the number of records").map_or(-1, |records| records as i64),
            record_s: number(main(8), "the duration of a record")?,
            signals: (0..signals).map(signal).collect::<Result<_>>()?,
            encoding,
        };
        if count(main(5), "").ok() != Some(header.size()) {
            notes.push(format!("The header misstates its own size; {} bytes follow from its signals.", header.size()));
        }
        Ok(header)
    }

    pub fn size(&self) -> usize {
        BLOCK_BYTES * (self.signals.len() + 1)
    }

    /// Where each signal's bytes lie within a record.
    pub fn spans(&self) -> Vec<std::ops::Range<usize>> {
        let spans = self.signals.iter().scan(0, |end, signal| {
            let start = *end;
            *end += signal.per_record * self.width.bytes();
            Some(start..*end)
        });
        spans.collect()
    }

    pub fn record_bytes(&self) -> usize {
        self.spans().last().map_or(0, |span| span.end)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let main = [
            "0".into(),
            self.patient.clone(),
            self.recording.clone(),
            self.date.clone(),
            self.time.clone(),
            self.size().to_string(),
            self.reserved.clone(),
            self.records.to_string(),
            number_text(self.record_s),
            self.signals.len().to_string(),
        ];
        let fields = |signal: &Signal| {
            let Calibration { physical, digital } = signal.calibration;
            [
                signal.label.clone(),
                signal.transducer.clone(),
                signal.unit.clone(),
                number_text(physical[0]),
                number_text(physical[1]),
                digital[0].to_string(),
                digital[1].to_string(),
                signal.prefilter.clone(),
                signal.per_record.to_string(),
                String::new(),
            ]
        };
        let signals: Vec<_> = self.signals.iter().map(fields).collect();
        let of_signals = (0..SIGNAL_WIDTHS.len()).flat_map(|k| signals.iter().map(move |s| (&s[k], SIGNAL_WIDTHS[k])));
        let mut bytes = Vec::with_capacity(self.size());
        for (text, width) in main.iter().zip(MAIN_WIDTHS).chain(of_signals) {
            let end = bytes.len() + width;
            bytes.extend(encode(text, width, self.encoding));
            bytes.resize(end, b' ');
        }
        if self.width == Width::Bdf {
            bytes[..8].copy_from_slice(b"\xffBIOSEMI");
        }
        bytes
    }
}

/// At most `width` bytes. ASCII, unless the file that the text came from had another `encoding`.
pub fn encode(text: &str, width: usize, encoding: Option<&'static Encoding>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for character in text.chars() {
        let alone = character.to_string();
        let own = encoding.map(|encoding| encoding.encode(&alone)).filter(|(_, _, unmappable)| !unmappable);
        let encoded = match (character, own) {
            (c, _) if c.is_ascii_control() => vec![b' '],
            (c, _) if c.is_ascii() => vec![c as u8],
            (_, Some((own, ..))) => own.into_owned(),
            ('µ' | 'μ', None) => vec![b'u'],
            _ => vec![b'_'],
        };
        if bytes.len() + encoded.len() > width {
            break;
        }
        bytes.extend(encoded);
    }
    bytes
}

/// The exact value, in eight characters if any spelling is that short.
pub fn number_text(value: f64) -> String {
    let plain = value.to_string();
    let bare = if value.abs() < 1.0 { plain.replacen("0.", ".", 1) } else { plain.clone() };
    [plain.clone(), bare, format!("{value:e}")].into_iter().find(|text| text.len() <= NUMBER_WIDTH).unwrap_or(plain)
}
