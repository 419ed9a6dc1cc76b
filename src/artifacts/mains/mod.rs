//! Mains hum, as lines whose frequency, size and phase wander.
//!
//! Each line is shifted down to 0 Hz. There the frequency that the channels share is followed, and then each
//! channel's own size and phase. A notch was rejected, since it rings beside every spike.

mod follow;
mod lanes;
mod lines;

use std::io;

use super::section::{Section, within};
use super::series::strongest;
use super::tiles::{Model, Request};
use super::{Fit, Mark};
use crate::rows::Rows;
use follow::{MARGIN_S, write_hum};
use lines::Line;

#[derive(Debug)]
struct Hum {
    lines: Vec<Line>,
    /// The section's rows that have any of them.
    rows: Vec<usize>,
    rate_hz: f64,
}

pub fn fit(section: &Section) -> Fit {
    let lines = match lines::find(section) {
        Ok(lines) if lines.is_empty() => return Fit::default(),
        Ok(lines) => lines,
        Err(reason) => return Fit::standing_back(reason),
    };
    let size = |row: usize| lines.iter().map(|line| line.sizes[row].powi(2)).sum::<f32>().sqrt();
    let sizes: Vec<f32> = (0..section.rows.len()).map(size).collect();
    let mut rows = strongest(&sizes, 0.0);
    rows.retain(|&row| sizes[row] > 0.0);
    let mark = Mark {
        range: 0..section.len(),
        rows: rows.clone(),
        reason: "mains hum",
        size: sizes[rows[0]],
        is_left_in: false,
    };
    rows.sort_unstable();
    Fit { model: Some(Box::new(Hum { lines, rows, rate_hz: section.rate_hz })), marks: vec![mark], ..Fit::default() }
}

impl Model for Hum {
    fn changes(&self, row: usize) -> bool {
        self.rows.contains(&row)
    }

    fn reads_input(&self) -> bool {
        true
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let (input, start) = request.input(self.rows.iter().copied(), (MARGIN_S * self.rate_hz) as usize);
        let wanted = request.range.start - start..request.range.end - start;
        let hums = |line: &Line| self.rows.iter().map(|&row| line.sizes[row] > 0.0).collect();
        let lines: Vec<_> = self.lines.iter().map(|line| (line.hz, hums(line))).collect();
        let mut removed = request.zeros();
        for run in input.runs.iter().filter(|run| !within(run, &wanted).is_empty()) {
            let humming = removed.iter_mut().enumerate().filter(|(row, _)| self.rows.binary_search(row).is_ok());
            let mut targets: Vec<&mut [f32]> = humming.map(|(_, values)| &mut values[within(run, &wanted)]).collect();
            write_hum(&input, run, &wanted, &lines, &mut targets);
        }
        Ok(Some(removed))
    }
}
