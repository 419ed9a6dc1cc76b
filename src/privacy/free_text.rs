//! Telling codes and the field's usual words from free text, which may name a person or a day.
//!
//! Looking for names was rejected, since any word can be one. Whatever is not known to be harmless is free text.

use crate::recording::{electrode_position, is_known_word};

const USUAL_WORDS: &str = "eeg meg mcg ecg ekg eog emg veog heog ref avg pol ch chan channel input misc aux ext exg \
    lead left right upper lower horizontal vertical chin submental oro rectal mastoid ear ground interpolated active \
    electrode agagcl agcl hz khz hp lp dc ac notch no none filtering sec volt microvolt au count counts residue mode \
    stimulus response comment new segment bad edge boundary marked missing padding acq skip blink blinks artifact \
    artefact movement muscle eye eyes open opened closed close eo ec hv hyperventilation post sleep stage wake awake \
    drowsy rem nrem arousal apnea apnoea hypopnea lights off on start stop end begin recording rec pause resume trial \
    block run target nontarget standard deviant cue fixation rest task baseline correct error button hand hands feet \
    foot tongue spike spikes seizure onset offset calibration montage beat rhythm square rt predicted";
/// A longer run of digits may be a date or a patient's number.
const MAX_DIGITS: usize = 5;
/// As in `MLC11`, `UPPT001` or `STI101`.
const MAX_CODE_LETTERS: usize = 4;

/// For the text of an annotation, such as `T0`, `Stimulus/S 12` or `Sleep stage W`.
pub fn is_event_code(text: &str) -> bool {
    is_plain(text, |word| word.len() == 1)
}

/// For a channel's label, unit, transducer or filters. Those abound in abbreviations, which are written unlike names.
pub fn is_plain_label(text: &str) -> bool {
    let is_like_name =
        |word: &str| word.len() > 1 && word.starts_with(char::is_uppercase) && !word[1..].contains(char::is_uppercase);
    is_plain(text, |word| word.len() <= 3 && !is_like_name(word))
}

fn is_plain(text: &str, is_abbreviation: impl Fn(&str) -> bool) -> bool {
    let text = text.replace(['µ', 'μ'], "u").replace(['°', '²', '√'], " ");
    if !text.is_ascii() {
        return false;
    }
    let class = |byte: &u8| (byte.is_ascii_alphabetic(), byte.is_ascii_digit());
    let runs = text.as_bytes().chunk_by(|a, b| class(a) == class(b));
    let runs: Vec<&str> = runs.filter_map(|run| std::str::from_utf8(run).ok()).collect();
    let is_number = |run: &&str| run.starts_with(|letter: char| letter.is_ascii_digit());
    let is_harmless = |(place, run): (usize, &&str)| {
        let word = run.to_lowercase();
        let is_code = run.len() <= 2 || (run.len() <= MAX_CODE_LETTERS && !run.contains(char::is_lowercase));
        let is_electrode =
            || [run.to_string(), format!("{run}1")].iter().any(|name| electrode_position(name).is_some());
        match class(&run.as_bytes()[0]) {
            (_, true) => run.len() <= MAX_DIGITS,
            (false, false) => true,
            _ if is_code && runs.get(place + 1).is_some_and(is_number) => true,
            _ => {
                is_abbreviation(run)
                    || is_electrode()
                    || is_known_word(&word)
                    || USUAL_WORDS.split(' ').any(|usual| usual == word)
            }
        }
    };
    // Three numbers in a row, or two around a month, as in 2.3.64 and 02MAR1964.
    let is_date = |five: &[&str]| {
        five.iter().step_by(2).all(is_number)
            && [five[1], five[3]].iter().all(|between| between.len() == 1 && *between != " ")
    };
    let has_spaced_date = text
        .split(' ')
        .collect::<Vec<_>>()
        .windows(3)
        .any(|three| three.iter().all(|word| word.parse::<u32>().is_ok()));
    runs.iter().enumerate().all(is_harmless) && !runs.windows(5).any(is_date) && !has_spaced_date && !has_month(&runs)
}

fn has_month(runs: &[&str]) -> bool {
    const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec";
    runs.iter().any(|run| MONTHS.split(' ').any(|month| run.eq_ignore_ascii_case(month)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_and_usual_words_are_plain() {
        for text in ["T0", "769", "Stimulus/S 12", "Sleep stage W", "BAD_missing Fp1", "Eyes closed", "+", "N"] {
            assert!(is_event_code(text), "{text}");
        }
        for label in ["EEG Fpz-Cz", "Fc5.", "MEG 0113", "MLC11-2908", "aVR", "AFF1h", "HP:0.1Hz LP:75Hz", "µV", "fT/cm"]
        {
            assert!(is_plain_label(label), "{label}");
        }
    }

    #[test]
    fn names_dates_and_long_numbers_are_not() {
        for text in
            ["Mrs Quill coughs", "Lee", "Wu", "2.3.64", "1964-03-02", "02MAR1964", "2 3 1964", "19640302", "山田"]
        {
            assert!(!is_event_code(text), "{text}");
            assert!(!is_plain_label(text), "{text}");
        }
        assert!(!is_event_code("BAD lee"));
        assert!(!is_plain_label("Quill1"));
    }
}
