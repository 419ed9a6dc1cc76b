//! The one place where bytes become text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-16, by its byte-order mark or by the zero bytes of ASCII.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let ascii_at = |place: usize| {
        let printable = |pair: &&[u8]| pair[1 - place] == 0 && (pair[place] >= 32 || pair[place].is_ascii_whitespace());
        start.chunks_exact(2).filter(printable).filter(|pair| pair[place].is_ascii()).count() * 20 >= start.len() * 9
    };
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => Some(encoding).filter(|&encoding| encoding != UTF_8),
        None if ascii_at(0) => Some(UTF_16LE),
        None => ascii_at(1).then_some(UTF_16BE),
    }
}

pub fn looks_like_text(start: &[u8]) -> bool {
    let is_control = |&byte: &u8| byte < 32 && !byte.is_ascii_whitespace() && byte != END_OF_FILE as u8;
    wide_encoding(start).is_some() || start.iter().filter(|byte| is_control(byte)).count() * 50 <= start.len()
}

/// DOS programs end a text with it.
const END_OF_FILE: char = '\x1a';

/// The encoding of text that has no mark: UTF-8 if it is valid as that, and otherwise the likeliest code page.
pub fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let Err(fault) = std::str::from_utf8(bytes) else { return UTF_8 };
    let bytes = &bytes[fault.valid_up_to().saturating_sub(4096)..];
    let bytes = &bytes[..bytes.len().min(1 << 16)];
    // A few labels are too little for statistics, so the two commonest cases are settled first: a Greek mu
    // in an East Asian code page, and lone accents or micro signs.
    let has_mu = |encoding: &&'static Encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes).is_some_and(|text| text.contains('μ'))
    };
    if let Some(encoding) = [SHIFT_JIS, GBK].into_iter().find(has_mu) {
        return encoding;
    }
    if bytes.split(u8::is_ascii).all(|run| matches!(run, [] | [0xa0..=0xff])) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    // A micro sign before a V would make a rare character of an East Asian code page.
    let has_micro = bytes.windows(3).any(|three| three[0].is_ascii_punctuation() && three[1..] == *b"\xb5V");
    Some(detector.guess(None, Utf8Detection::Deny))
        .filter(|found| found.is_single_byte() || !has_micro)
        .unwrap_or(WINDOWS_1252)
}

pub fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// A field of a binary header, which ends at its first zero.
pub fn field(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    decode_as(guess_encoding(bytes), bytes).trim().into()
}

/// A whole file. A guessed code page is noted, since names may then be spelled wrongly.
pub fn decode(bytes: Vec<u8>, notes: &mut Vec<String>) -> String {
    let mut text = match wide_encoding(&bytes) {
        Some(encoding) => decode_as(encoding, &bytes),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let encoding = guess_encoding(error.as_bytes());
            notes.push(format!("The text is not UTF-8 and was read as {}.", encoding.name()));
            decode_as(encoding, error.as_bytes())
        }),
    };
    text.truncate(text.trim_end_matches([END_OF_FILE, '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text
}

/// The start of a file for people to look at: its lines, or else its bytes in hexadecimal and as letters.
pub fn preview_text(start: Vec<u8>) -> String {
    let dump = |bytes: &[u8]| {
        let letter = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { '·' };
        let digits: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
        format!("{digits:48}  {}", bytes.iter().map(letter).collect::<String>())
    };
    let lines: Vec<String> = if looks_like_text(&start) {
        let shortened = |line: &str| line.replace('\t', "  ").chars().take(120).collect();
        decode(start, &mut Vec::new())
            .split(['\n', '\r'])
            .filter(|line| !line.is_empty())
            .take(20)
            .map(shortened)
            .collect()
    } else {
        start.chunks(16).take(20).map(dump).collect()
    };
    lines.join("\n")
}

/// A small text file that is no part of a recording. The job will not write over it.
pub fn read_input(path: &std::path::Path, guard: &crate::guard::Guard) -> crate::Result<String> {
    guard.protect([path]);
    read_text(path)
}

/// A small text file, in any encoding.
pub fn read_text(path: &std::path::Path) -> crate::Result<String> {
    crate::error::ensure!(std::fs::metadata(path)?.is_file(), "it is a folder or a device, not a file");
    super::limits::size(std::fs::metadata(path)?.len(), super::limits::HEADER_BYTES)?;
    Ok(decode(std::fs::read(path)?, &mut Vec::new()))
}
