//! Text and plots that flow down sheets of A4.

use super::pdf::{FONT_SIZE, POINTS_PER_MM, text_width};
use super::{Anchor, Drawing, Ink, Lettering};

const PAPER: [f32; 2] = [210.0 * POINTS_PER_MM as f32, 297.0 * POINTS_PER_MM as f32];
const MARGIN: f32 = 54.0;
/// It leaves room for US Letter, which is shorter.
const FOOT: f32 = 740.0;
pub const WIDTH: f32 = PAPER[0] - 2.0 * MARGIN;
const LINE: f32 = 1.5 * FONT_SIZE;
/// Of the width, for the first column of a row.
const NAME_SHARE: f32 = 0.267;

#[derive(Default)]
pub struct Flow {
    sheets: Vec<Drawing>,
    y: f32,
}

/// Broken at spaces, or anywhere in a word that is too long, as Japanese is.
fn wrapped(text: &str, width: f32, lettering: Lettering) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for letter in paragraph.chars() {
            line.push(letter);
            if text_width(&line, lettering) > width {
                let rest = line.split_off(line.rfind(' ').map_or(line.len() - letter.len_utf8(), |space| space + 1));
                lines.push(std::mem::replace(&mut line, rest));
            }
        }
        lines.push(line);
    }
    lines
}

impl Flow {
    /// Takes this height, on a new sheet if need be. Gives the sheet, and the top of that room.
    fn take(&mut self, height: f32) -> (&mut Drawing, f32) {
        self.keep_together(height);
        self.y += height;
        let last = self.sheets.len() - 1;
        (&mut self.sheets[last], self.y - height)
    }

    /// Starts a new sheet unless this height is left, and gives whether it did.
    pub fn keep_together(&mut self, height: f32) -> bool {
        let is_full = self.sheets.is_empty() || self.y + height > FOOT;
        if is_full {
            self.sheets.push(Drawing::new(PAPER));
            self.y = MARGIN + LINE;
        }
        is_full
    }

    /// The same for a row of one line with this text below it.
    pub fn keep_row_together(&mut self, below: &str) -> bool {
        self.keep_together((wrapped(below, WIDTH - FONT_SIZE, Lettering::Plain).len() as f32 + 1.2) * LINE)
    }

    pub fn text(&mut self, text: &str, ink: Ink, lettering: Lettering) {
        let height = LINE * lettering.size();
        for line in wrapped(text, WIDTH, lettering) {
            let (sheet, top) = self.take(height);
            sheet.lettered([MARGIN, top + height / 2.0], Anchor::Start, line, ink, lettering);
        }
    }

    pub fn heading(&mut self, text: &str) {
        self.y += LINE;
        self.keep_together(4.0 * LINE);
        self.text(text, Ink::After, Lettering::Bold);
        let (sheet, top) = self.take(LINE / 3.0);
        sheet.stroke([[MARGIN, top], [MARGIN + WIDTH, top]], Ink::Border, 0.5, 1.0);
    }

    pub fn row(&mut self, name: &str, text: &str) {
        self.cells([(name, NAME_SHARE, Ink::Weak), (text, 1.0 - NAME_SHARE, Ink::Text)], false);
    }

    /// Texts side by side, each with its share of the width.
    pub fn cells<'a>(&mut self, cells: impl IntoIterator<Item = (&'a str, f32, Ink)>, is_ruled: bool) {
        let wrap = |(text, share, ink)| (wrapped(text, share * WIDTH - FONT_SIZE / 2.0, Lettering::Plain), share, ink);
        let columns: Vec<(Vec<String>, f32, Ink)> = cells.into_iter().map(wrap).collect();
        for line in 0..columns.iter().map(|(lines, ..)| lines.len()).max().unwrap_or(0) {
            let (sheet, top) = self.take(LINE);
            let mut left = MARGIN;
            for (lines, share, ink) in &columns {
                lines.get(line).inspect(|text| sheet.text([left, top + LINE / 2.0], Anchor::Start, *text, *ink));
                left += share * WIDTH;
            }
        }
        if let Some(sheet) = self.sheets.last_mut().filter(|_| is_ruled) {
            sheet.stroke([[MARGIN, self.y], [MARGIN + WIDTH, self.y]], Ink::Grid, 0.5, 1.0);
        }
        self.y += LINE / 6.0;
    }

    /// Side by side, within this height. Their texts keep the size of the sheet's.
    pub fn drawings<'a>(&mut self, drawings: impl Iterator<Item = &'a Drawing>, scale: f32, height: f32) {
        let (sheet, top) = self.take(height + LINE / 2.0);
        let mut left = MARGIN;
        for drawing in drawings {
            sheet.add_scaled(drawing, scale, [left, top]);
            left += scale * drawing.size[0];
        }
    }

    /// A line to sign on, below what is signed.
    pub fn signature(&mut self, statement: &str) {
        self.y += LINE;
        self.keep_together((wrapped(statement, WIDTH, Lettering::Plain).len() + 5) as f32 * LINE);
        self.text(statement, Ink::Text, Lettering::Plain);
        let (sheet, top) = self.take(4.0 * LINE);
        let y = top + 3.0 * LINE;
        sheet.stroke([[MARGIN, y], [MARGIN + 0.6 * WIDTH, y]], Ink::Weak, 0.5, 1.0);
        sheet.text([MARGIN, y + LINE / 2.0], Anchor::Start, "Signature and date", Ink::Weak);
    }

    pub fn len(&self) -> usize {
        self.sheets.len()
    }

    /// Each sheet gets the `header`, and its number among `count`.
    pub fn finish(mut self, header: &str, count: usize) -> Vec<Drawing> {
        let header = wrapped(header, WIDTH - 70.0, Lettering::Bold);
        for (number, sheet) in (1..).zip(&mut self.sheets) {
            for (above, line) in header.iter().take(3).rev().enumerate() {
                sheet.lettered([MARGIN, MARGIN - above as f32 * LINE], Anchor::Start, line, Ink::Text, Lettering::Bold);
            }
            sheet.text([MARGIN + WIDTH, MARGIN], Anchor::End, format!("Sheet {number} of {count}"), Ink::Weak);
        }
        self.sheets
    }
}

#[test]
fn lines_fit_and_lose_no_letter() {
    let text = "The spike is at T7. ".repeat(9) + &"x".repeat(200);
    let lines = wrapped(&text, 100.0, Lettering::Plain);
    assert!(lines.iter().all(|line| text_width(line.trim_end(), Lettering::Plain) <= 100.0));
    assert_eq!(lines.concat(), text);
}
