//! Numbers and lists as they appear in messages.

/// "1 channel", "3 channels".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A list short enough for one message.
pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > SHOWN + 1 {
        format!("{} and {} more", items[..SHOWN].join(", "), items.len() - SHOWN)
    } else {
        items.join(", ")
    }
}

/// At most `decimals` decimals, without trailing zeros.
pub fn decimal(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

/// At least `digits` significant digits, with an exponent only for very large or small values.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return decimal(value, 0);
    }
    let magnitude = value.abs().log10().floor() as i32;
    if (-4..7).contains(&magnitude) {
        decimal(value, (digits as i32 - 1 - magnitude).max(0) as usize)
    } else {
        format!("{value:.*e}", digits.saturating_sub(1))
    }
}

/// The largest of 1, 2 or 5 times a power of ten that is at most `value`.
pub fn round_down(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    [5.0, 2.0, 1.0].into_iter().map(|step| step * decade).find(|&step| step <= value * 1.000_001).unwrap_or(decade)
}

/// "12.5 s", "2 min 5 s", "8 h 0 min".
pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..120 => format!("{} s", decimal(seconds, 3)),
        120..3600 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole % 3600 / 60),
    }
}

/// The start of a user's text, safe to quote in one line.
pub fn excerpt(text: &str) -> String {
    clipped(text, 40)
}

pub fn clipped(text: &str, longest: usize) -> String {
    let mut start: String = text.chars().take(longest).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(longest).is_some() {
        start.push('…');
    }
    start
}

/// Such as "1.5 to 3 s".
pub fn span([start_s, end_s]: [f64; 2]) -> String {
    format!("{} to {} s", decimal(start_s, 2), decimal(end_s, 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_naturally() {
        assert_eq!([decimal(100.0, 3), decimal(-0.0001, 2), decimal(2.50, 2)], ["100", "0", "2.5"]);
        assert_eq!(
            [significant(0.012345, 2), significant(1234.5, 2), significant(2e-12, 2)],
            ["0.012", "1234", "2.0e-12"]
        );
        assert_eq!([duration(9.5), duration(125.0), duration(28_800.0)], ["9.5 s", "2 min 5 s", "8 h 0 min"]);
        assert_eq!(list(1..=12), "1, 2, 3, 4, 5, 6, 7, 8 and 4 more");
    }
}
