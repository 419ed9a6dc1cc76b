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
    foot tongue spike spikes seizure onset offset calibration montage beat rhythm square rt predicted \
    stim pulse flash photic din";
/// As in `MLC11`, `UPPT001` or `STI101`.
const MAX_CODE_LETTERS: usize = 4;

/// For the text of an annotation, such as `T0`, `Stimulus/S 12` or `Sleep stage W`.
pub fn is_event_code(text: &str) -> bool {
    let Some(runs) = runs(text) else { return false };
    let is_lone = |place: usize| runs.get(place + 1).is_none_or(|next| !is_number(next));
    let letters = runs.iter().enumerate().filter(|(place, run)| is_word(run) && run.len() == 1 && is_lone(*place));
    // Two lone letters may be initials.
    has_usual_words(&runs, |word, _| word.len() == 1) && letters.count() <= 1 && has_one_number(&runs, 3)
}

/// For a text that marks many events. No name or record number does that, so it may be longer, as `AB1024` is.
pub fn is_recurring_code(text: &str) -> bool {
    let is_code = |word: &str, is_numbered: bool| word.len() == 1 || (is_numbered && is_capital_code(word));
    runs(text).is_some_and(|runs| has_usual_words(&runs, is_code) && has_one_number(&runs, 5))
}

/// For a channel's label, unit, transducer or filters. Those abound in abbreviations, which are written unlike names.
pub fn is_plain_label(text: &str) -> bool {
    let Some(runs) = runs(text) else { return false };
    let is_like_name =
        |word: &str| word.len() > 1 && word.starts_with(char::is_uppercase) && !word[1..].contains(char::is_uppercase);
    let is_abbreviation = |word: &str, is_numbered: bool| {
        (word.len() <= 3 && !is_like_name(word)) || (is_numbered && (word.len() <= 2 || is_capital_code(word)))
    };
    let states_band = runs.iter().any(|run| run.eq_ignore_ascii_case("hz"));
    // Numbers in a row make dates and telephone numbers. Two may be a fraction, a band, or as in `MLC11-2908`.
    let is_harmless_row = |place: usize| match runs.get(place + 1..place + 3) {
        Some([between, next]) if !is_word(between) && is_number(next) => {
            let is_last = runs.get(place + 4).is_none_or(|third| !is_number(third) || is_word(&runs[place + 3]));
            is_last && ((between == "." && runs[place].len() == 1) || states_band || follows_word(&runs, place))
        }
        _ => true,
    };
    let mut numbers = runs.iter().enumerate().filter(|(_, run)| is_number(run));
    has_usual_words(&runs, is_abbreviation) && numbers.all(|(place, run)| run.len() <= 4 && is_harmless_row(place))
}

/// Letters, digits, and what lies between them. `None` for other scripts, whose words are not known.
fn runs(text: &str) -> Option<Vec<String>> {
    let text = Some(text.replace(['µ', 'μ'], "u").replace(['°', '²', '√'], " ")).filter(|text| text.is_ascii())?;
    let class = |byte: &u8| (byte.is_ascii_alphabetic(), byte.is_ascii_digit());
    Some(text.as_bytes().chunk_by(|a, b| class(a) == class(b)).map(|run| String::from_utf8_lossy(run).into()).collect())
}

fn is_word(run: &str) -> bool {
    run.starts_with(char::is_alphabetic)
}

fn is_number(run: &str) -> bool {
    run.starts_with(char::is_numeric)
}

fn follows_word(runs: &[String], place: usize) -> bool {
    place > 0 && is_word(&runs[place - 1])
}

fn is_capital_code(word: &str) -> bool {
    word.len() <= MAX_CODE_LETTERS && !word.contains(char::is_lowercase)
}

fn is_electrode(word: &str) -> bool {
    [word.to_owned(), format!("{word}1")].iter().any(|name| electrode_position(name).is_some())
}

/// `is_code` is also told whether a number follows the word.
fn has_usual_words(runs: &[String], is_code: impl Fn(&str, bool) -> bool) -> bool {
    let is_harmless = |(place, run): (usize, &String)| {
        let word = run.to_lowercase();
        !is_word(run)
            || is_code(run, runs.get(place + 1).is_some_and(|next| is_number(next)))
            || is_electrode(run)
            || is_known_word(&word)
            || USUAL_WORDS.split(' ').any(|usual| usual == word)
    };
    runs.iter().enumerate().all(is_harmless) && !has_month(runs)
}

/// At most one, beside those of electrodes. Two are enough for a date.
fn has_one_number(runs: &[String], max_digits: usize) -> bool {
    let is_of_electrode = |place: usize| {
        follows_word(runs, place) && electrode_position(&format!("{}{}", runs[place - 1], runs[place])).is_some()
    };
    let mut numbers = (0..runs.len()).filter(|&place| is_number(&runs[place]) && !is_of_electrode(place));
    numbers.next().is_none_or(|place| runs[place].len() <= max_digits) && numbers.next().is_none()
}

fn has_month(runs: &[String]) -> bool {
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
        for text in ["AB12345", "(617) 555-0142", "555 0142", "03/1964", "12/25", "25.12", "MRN 00412"] {
            assert!(!is_event_code(text) && !is_plain_label(text), "{text}");
        }
        assert!(["BAD lee", "J. S.", "JS64", "4711", "T1 12/25"].iter().all(|text| !is_event_code(text)));
        assert!(is_recurring_code("32769") && is_recurring_code("AB1024") && !is_recurring_code("12/25"));
        assert!(!is_plain_label("Quill1"));
    }
}
