//! Annotation files in the MIT format: 16-bit words, each a code of 6 bits and a number of 10.
//!
//! Nothing names these files and they have no signature, so a file counts as one if all of it parses.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::invalid;
use crate::formats::format::{Format, READ_EXTENSIONS, extension};
use crate::formats::{limits, text};
use crate::{Annotation, Result};

/// By code; a space where there is none.
const SYMBOLS: &[u8] = b" NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
const NOTE: u16 = 22;
const SKIP: u16 = 59;
const AUX: u16 = 63;
const USUAL_ANNOTATORS: [&str; 6] = ["atr", "qrs", "fqrs", "ari", "apn", "st"];

/// The sample, the code and the note.
type Entry = (i64, u16, String);

/// `None` if the file is something else. Texts start with the annotator, as in "fqrs N", except for the reference `atr`.
pub fn read(path: &Path, rate_hz: f64) -> Option<Result<Vec<Annotation>>> {
    let annotator = extension(path);
    let is_other = Format::of_path(path).is_ok() || READ_EXTENSIONS.contains(&annotator.as_str());
    path.metadata().ok().filter(|file| !is_other && file.is_file() && file.len() <= limits::HEADER_BYTES)?;
    let prefix = if annotator == "atr" { String::new() } else { format!("{annotator} ") };
    let found = std::fs::read(path).ok().and_then(|bytes| parse(&bytes, rate_hz, &prefix));
    let damaged = || Err(invalid!("the .{annotator} file is damaged or cut off"));
    found.map(Ok).or_else(|| USUAL_ANNOTATORS.contains(&annotator.as_str()).then(damaged))
}

fn parse(mut bytes: &[u8], rate_hz: f64, prefix: &str) -> Option<Vec<Annotation>> {
    let (mut found, mut time) = (Vec::<Entry>::new(), 0i64);
    loop {
        let word = u16::from_le_bytes(bytes.split_off(..2)?.try_into().ok()?);
        let (code, number) = (word >> 10, word & 0x3ff);
        match code {
            0 if number == 0 => break,
            0..50 => {
                time += i64::from(number);
                found.push((time, code, String::new()));
            }
            SKIP => {
                let &[c, d, a, b] = bytes.split_off(..4)? else { return None };
                time += i64::from(i32::from_le_bytes([a, b, c, d]));
            }
            AUX => {
                let padded = bytes.split_off(..usize::from(number).next_multiple_of(2))?;
                found.last_mut()?.2 = text::field(&padded[..number.into()]);
            }
            // The annotation's number, subtype and channel.
            60..AUX => {}
            _ => return None,
        }
    }
    bytes.iter().all(|&byte| byte == 0).then_some(())?;

    let Definitions { rate_hz: own_hz, symbols } = Definitions::take_from(&mut found);
    let annotation = |(time, code, text): Entry| {
        let standard = SYMBOLS.get(usize::from(code)).filter(|&&symbol| symbol != b' ');
        let symbol = match (symbols.get(&code), standard) {
            _ if code == NOTE && !text.is_empty() => String::new(),
            (Some(own), _) => format!("{own} "),
            (None, Some(&symbol)) => format!("{} ", char::from(symbol)),
            (None, None) => format!("[{code}] "),
        };
        Annotation::new(time as f64 / own_hz.unwrap_or(rate_hz), None, format!("{prefix}{symbol}{text}").trim_end())
    };
    Some(found.into_iter().filter(|entry| entry.1 != 0).map(annotation).collect())
}

/// Notes at time 0 may define the file's own time base, and symbols for its own codes.
#[derive(Default)]
struct Definitions {
    rate_hz: Option<f64>,
    symbols: BTreeMap<u16, String>,
}

impl Definitions {
    fn take_from(entries: &mut Vec<Entry>) -> Self {
        let mut definitions = Self::default();
        let mut is_in_list = false;
        entries.retain(|(time, code, text)| {
            if (*time, *code) != (0, NOTE) {
                return true;
            }
            if let Some(title) = text.strip_prefix("## ") {
                is_in_list = title.starts_with("annotation type definitions");
                let rate_hz = title.strip_prefix("time resolution:").and_then(|rate| rate.trim().parse().ok());
                definitions.rate_hz = rate_hz.filter(|hz| limits::RATES_HZ.contains(hz)).or(definitions.rate_hz);
                return false;
            }
            // The code, its symbol and a description.
            let mut words = text.split_whitespace();
            let defined = words.next().and_then(|code| code.parse().ok()).zip(words.next()).filter(|_| is_in_list);
            definitions.symbols.extend(defined.map(|(code, symbol)| (code, symbol.to_owned())));
            !is_in_list
        });
        definitions
    }
}
