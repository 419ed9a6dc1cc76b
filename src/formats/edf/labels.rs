//! Channel names as the labels of a header.

use encoding_rs::{Encoding, UTF_8};

use super::header::{LABEL_WIDTH, encode};
use crate::Recording;
use crate::formats::text;
use crate::recording::{in_latin, is_east_asian};

/// Names as they will be written. One that had to change and now equals another gets its number.
pub fn labels(recording: &Recording, encoding: Option<&'static Encoding>) -> Vec<String> {
    let fit = |name: &str, width| text::decode_as(encoding.unwrap_or(UTF_8), &encode(name, width, encoding));
    let writable = |k: usize, name: &str| {
        if fit(name, usize::MAX) == name {
            return name.to_owned();
        }
        let known = in_latin(name).replace(is_east_asian, "");
        if known.contains(|letter: char| letter.is_ascii_alphabetic()) {
            known.trim().into()
        } else {
            format!("Ch{}", k + 1)
        }
    };
    let names = recording.channels.iter().enumerate();
    let fitted: Vec<String> = names.map(|(k, channel)| fit(&writable(k, &channel.name), LABEL_WIDTH)).collect();
    let label = |(k, label): (usize, &String)| {
        let clashes = *label != recording.channels[k].name && fitted.iter().filter(|other| *other == label).count() > 1;
        let number = format!("~{}", k + 1);
        if clashes || label.to_lowercase().ends_with("df annotations") {
            fit(label, LABEL_WIDTH - number.len()) + &number
        } else {
            label.clone()
        }
    };
    fitted.iter().enumerate().map(label).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::{recording, sine};
    use crate::{Progress, ReadOptions, Recording};

    #[test]
    fn japanese_names_become_distinct_labels_of_the_same_kinds() {
        let names = ["Fp1（左前頭極）", "Ｆｐ２", "左眼電位", "右眼電位", "心電図", "心電", "予備", "予備２"];
        let written = recording(&names, 100.0, 200, |k, t| sine(k as f64 + 1.0, t));
        let folder = tempfile::tempdir().unwrap();
        let (path, progress) = (folder.path().join("a.edf"), Progress::default());
        let warnings = written.save(&path, &progress).unwrap().warnings.join(" ");
        assert!(warnings.contains("左眼電位 to L EOG"), "{warnings}");
        let read = Recording::open(&path, &ReadOptions::default(), &progress).unwrap();
        assert_eq!(read.names(0..8), "Fp1, Fp2, L EOG, R EOG, ECG~5, ECG~6, Ch7, Ch8");
        assert!(read.channels.iter().zip(&written.channels).take(6).all(|(a, b)| a.kind == b.kind));
    }
}
