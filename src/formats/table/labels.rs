//! Columns of text, such as a state or a marker: each run of one text is an annotation.

use crate::Annotation;

/// The rows at which the text changes, with the new text. An empty one means none.
#[derive(Debug, Clone, Default)]
pub struct Runs(Vec<(usize, String)>);

impl Runs {
    pub fn push(&mut self, row: usize, text: &str) {
        if self.0.last().is_none_or(|(_, last)| last != text) {
            self.0.push((row, text.into()));
        }
    }

    /// `later` counts its rows from `first_row`.
    pub fn append(&mut self, later: &Self, first_row: usize) {
        later.0.iter().for_each(|(row, text)| self.push(first_row + row, text));
    }

    /// Each text with the rows, of `rows` in all, that hold it.
    pub fn spans(&self, rows: usize) -> impl Iterator<Item = (std::ops::Range<usize>, &str)> {
        let ends = self.0.iter().skip(1).map(|&(row, _)| row).chain([rows]);
        self.0
            .iter()
            .zip(ends)
            .filter(|((_, text), _)| !text.is_empty())
            .map(|((row, text), end)| (*row..end, text.as_str()))
    }

    /// `None` for a column that changes in most rows, as names of samples do. A text in one row is a moment.
    pub fn annotations(&self, time_s: impl Fn(usize) -> f64, rate_hz: f64, rows: usize) -> Option<Vec<Annotation>> {
        let annotation = |(run, text): (std::ops::Range<usize>, &str)| {
            let duration_s = (run.len() > 1).then(|| time_s(run.end - 1) + 1.0 / rate_hz - time_s(run.start));
            Annotation::new(time_s(run.start), duration_s, text)
        };
        (self.spans(rows).count() <= (rows / 2).max(8)).then(|| self.spans(rows).map(annotation).collect())
    }
}
