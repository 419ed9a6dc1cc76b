//! Reading the texts of a PDF that Demix wrote, through its own maps from glyphs to letters.

use std::collections::BTreeMap;
use std::io::Read;

/// The bytes of a string, which is in hexadecimal or has escapes.
fn bytes_of(string: &str) -> Vec<u8> {
    let inner = &string[1..string.len() - 1];
    if string.starts_with('<') {
        return (0..inner.len()).step_by(2).map(|at| u8::from_str_radix(&inner[at..at + 2], 16).unwrap()).collect();
    }
    let mut rest = inner.bytes();
    let next = || {
        let byte = rest.next()?;
        Some(match if byte == b'\\' { rest.next()? } else { return Some(byte) } {
            digit @ b'0'..=b'7' => {
                [digit, rest.next()?, rest.next()?].iter().fold(0, |sum, digit| 8 * sum + (digit - b'0'))
            }
            letter => b"btn fr".iter().position(|&own| own == letter).map_or(letter, |place| 8 + place as u8),
        })
    };
    std::iter::from_fn(next).collect()
}

/// One text on each line.
pub fn pdf_text(path: &std::path::Path) -> String {
    let bytes = std::fs::read(path).unwrap();
    let hex = |text: &str| u32::from_str_radix(text.strip_prefix('<')?.strip_suffix('>')?, 16).ok();
    let pair =
        |line: &str| line.split_once(' ').and_then(|(code, letter)| Some((hex(code)?, char::from_u32(hex(letter)?)?)));
    let map = |part: &str| part.split("endcmap").next().unwrap().lines().filter_map(pair).collect();
    let fonts: Vec<BTreeMap<u32, char>> =
        String::from_utf8_lossy(&bytes).split("endcodespacerange").skip(1).map(map).collect();
    let (mut text, mut font) = (String::new(), 0);
    for start in (0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"\nstream\nx")) {
        let mut content = Vec::new();
        flate2::read::ZlibDecoder::new(&bytes[start + 8..]).read_to_end(&mut content).unwrap();
        for line in String::from_utf8(content).unwrap_or_default().lines() {
            if let Some(rest) = line.strip_prefix("/F") {
                font = rest.split(' ').next().unwrap().parse().unwrap();
            } else if let Some(string) = line.strip_suffix(" Tj") {
                text.extend(
                    bytes_of(string)
                        .chunks(2)
                        .map(|code| fonts[font][&(256 * u32::from(code[0]) + u32::from(code[1]))]),
                );
            } else if line == "ET" {
                text.push('\n');
            }
        }
    }
    text
}
