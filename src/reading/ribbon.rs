//! Placing labels along a time axis, in a few rows, so that none covers another.

/// A text that occurs more often is a code, which need not stand at each of its marks.
const MAX_RARE: usize = 3;

pub struct Label<'a> {
    pub text: &'a str,
    pub x: f32,
    /// With the room that it needs after it.
    pub width: f32,
}

/// A row and a left edge.
pub type Place = (usize, f32);

/// A place for each of the labels, which are in order. With the texts that found no room at all.
pub fn stagger<'a>(labels: &[Label<'a>], right: f32, rows: usize) -> (Vec<Option<Place>>, Vec<&'a str>) {
    let mut counts = std::collections::BTreeMap::new();
    labels.iter().for_each(|label| *counts.entry(label.text).or_insert(0) += 1);
    let mut unplaced = counts.clone();
    let mut free_from = vec![f32::NEG_INFINITY; rows];
    let place = |label: &Label<'a>| {
        let wanted = label.x.min(right - label.width);
        let is_repeat = counts[label.text] > MAX_RARE && !unplaced.contains_key(label.text);
        let left_in = |row: usize| wanted.max(free_from[row]);
        let row = (0..if is_repeat { 1 } else { rows }).min_by(|&a, &b| left_in(a).total_cmp(&left_in(b)))?;
        let left = left_in(row);
        (left == wanted || (!is_repeat && left + label.width <= right)).then(|| {
            free_from[row] = left + label.width;
            unplaced.remove(label.text);
            (row, left)
        })
    };
    (labels.iter().map(place).collect(), unplaced.into_keys().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remark_among_a_hundred_codes_has_its_place_and_nothing_overlaps() {
        let mut labels: Vec<Label> =
            (0..100u8).map(|k| Label { text: "S 1", x: f32::from(k) * 5.0, width: 20.0 }).collect();
        for (text, x) in [("Eyes closed", 200.0), ("Seizure onset", 202.0), ("Nurse comes", 203.0), ("End", 499.0)] {
            labels.insert(labels.partition_point(|label| label.x < x), Label { text, x, width: 70.0 });
        }
        let (places, left_out) = stagger(&labels, 500.0, 2);
        assert!(left_out.is_empty());
        let mut ends = [0.0; 2];
        for (label, (row, left)) in labels.iter().zip(places).filter_map(|(label, place)| Some((label, place?))) {
            assert!(ends[row] <= left && left + label.width <= 500.0);
            ends[row] = left + label.width;
        }
        assert_eq!(stagger(&labels[40..46], 100.0, 1).1.len(), 3);
    }
}
