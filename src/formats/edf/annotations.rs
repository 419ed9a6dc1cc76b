//! Time-stamped annotation lists (TALs): `+onset[␕duration]␔text␔…␀`.
//!
//! The first list of each record has no text; its onset is the record's own time.

use crate::formats::text;
use crate::{Annotation, words};

const DURATION_MARK: u8 = 21;
const TEXT_MARK: u8 = 20;

#[derive(Debug, Default)]
pub struct Parsed {
    pub annotations: Vec<Annotation>,
    pub unreadable: usize,
}

fn timing(bytes: &[u8]) -> Option<(f64, Option<f64>)> {
    let number = |bytes: &[u8]| {
        let value: f64 = std::str::from_utf8(bytes).ok()?.trim().replace(',', ".").parse().ok()?;
        (value.abs() < 1e10).then_some(value)
    };
    let mut parts = bytes.splitn(2, |&byte| byte == DURATION_MARK);
    Some((number(parts.next()?)?, parts.next().and_then(number).filter(|&duration| duration >= 0.0)))
}

impl Parsed {
    /// Takes in one record's annotation bytes, and gives the record's time if they state it.
    pub fn read(&mut self, bytes: &[u8]) -> Option<f64> {
        let mut stamp = None;
        for (place, list) in bytes.split(|&byte| byte == 0).filter(|list| !list.is_empty()).enumerate() {
            let mut parts: Vec<&[u8]> = list.split(|&byte| byte == TEXT_MARK).collect();
            if place == 0 && parts.get(1).is_some_and(|text| text.is_empty()) {
                stamp = timing(parts[0]).map(|(onset_s, _)| onset_s);
                // Nihon Kohden leaves out the zero byte between the time stamp and the next list.
                if parts.len() > 4 && matches!(parts[2].first(), Some(b'+' | b'-')) && timing(parts[2]).is_some() {
                    parts.drain(..2);
                }
            }
            let Some((onset_s, duration_s)) = timing(parts[0]) else {
                self.unreadable += 1;
                continue;
            };
            let texts = parts[1..].iter().filter(|bytes| !bytes.is_empty());
            let texts = texts.map(|bytes| text::decode_as(text::guess_encoding(bytes), bytes));
            self.annotations.extend(texts.map(|text| Annotation::new(onset_s, duration_s, text)));
        }
        stamp
    }
}

fn list(onset_s: f64, duration_s: Option<f64>, text: &str) -> Vec<u8> {
    let onset = words::decimal(onset_s, 9);
    let mut bytes = if onset.starts_with('-') { onset } else { format!("+{onset}") }.into_bytes();
    if let Some(duration_s) = duration_s {
        bytes.push(DURATION_MARK);
        bytes.extend(words::decimal(duration_s, 9).bytes());
    }
    bytes.push(TEXT_MARK);
    bytes.extend(text.bytes().map(|byte| if matches!(byte, 0 | DURATION_MARK | TEXT_MARK) { b' ' } else { byte }));
    bytes.extend([TEXT_MARK, 0]);
    bytes
}

/// The bytes of each record's annotation signal, unpadded. `shift_s` is added to every time.
///
/// Annotations are dealt evenly over the records, so that a cluster of them does not enlarge every record.
pub fn write(stamps_s: &[f64], annotations: &[Annotation], shift_s: f64) -> Vec<Vec<u8>> {
    let lists: Vec<Vec<u8>> = annotations.iter().map(|a| list(a.onset_s + shift_s, a.duration_s, &a.text)).collect();
    let share = lists.iter().map(Vec::len).sum::<usize>().div_ceil(stamps_s.len().max(1));
    let mut lists = lists.into_iter();
    let record = |stamp_s: &f64| {
        let mut bytes = list(stamp_s + shift_s, None, "");
        let full = bytes.len() + share;
        while bytes.len() < full
            && let Some(list) = lists.next()
        {
            bytes.extend(list);
        }
        bytes
    };
    stamps_s.iter().map(record).collect()
}
