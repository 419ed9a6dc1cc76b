//! Blocks as a PDF.

use super::blocks::{Block, Row, Tone};
use super::flow::{Flow, WIDTH};
use super::pdf::{Sheet, document};
use super::{Ink, Lettering, Plot, contents};
use crate::Result;
use crate::quality::{Overall, Verdict};

/// With a warning if some letters have no font.
pub(super) fn pdf(kind: &str, title: &str, blocks: &[Block]) -> Result<(Vec<u8>, Option<String>)> {
    let mut flow = Flow::default();
    flow.text(kind, Ink::Text, Lettering::Title);
    for (place, block) in blocks.iter().enumerate() {
        match block {
            Block::Verdict(judgement) => {
                let ink = match judgement.verdict {
                    Overall::Pass => Ink::Mark,
                    Overall::Fail => Ink::Right,
                    Overall::Untested => Ink::Removed,
                };
                flow.text(&format!("Verdict: {}", judgement.verdict.title()), ink, Lettering::Title);
                flow.text(&judgement.reasons.join(" "), ink, Lettering::Plain);
            }
            Block::Heading(text) => {
                if let Some(Block::Plots([first, ..])) = blocks.get(place + 1) {
                    flow.keep_together(SCALE * first.drawing.size[1] + 60.0);
                }
                flow.heading(text);
            }
            Block::Text(Tone::Plain, text) => flow.text(text, Ink::Text, Lettering::Plain),
            Block::Text(Tone::Note, text) => flow.text(text, Ink::Weak, Lettering::Plain),
            Block::Text(Tone::Warning, text) => flow.text(text, Ink::Right, Lettering::Bold),
            Block::Facts(rows) => rows.iter().for_each(|(name, text)| flow.row(name, text)),
            Block::Table(columns, rows) => {
                flow.keep_together(50.0);
                let titles = || columns.iter().map(|(title, share)| (title.as_str(), *share, Ink::Weak));
                flow.cells(titles(), true);
                for row in rows {
                    if flow.keep_row_together(&row.explanation) {
                        flow.cells(titles(), true);
                    }
                    set_row(&mut flow, columns, row);
                }
            }
            Block::Plots(plots) => set_plots(&mut flow, plots),
            Block::Signature(statement) => flow.signature(statement),
        }
    }
    let count = flow.len();
    document(&flow.finish(title, count).iter().map(Sheet::of).collect::<Result<Vec<_>>>()?)
}

/// Plots are made for the width of the HTML page.
const SCALE: f32 = WIDTH / contents::WIDTH;

fn set_row(flow: &mut Flow, columns: &[(String, f32)], row: &Row) {
    let ink = |column: usize| match row.verdict.filter(|(own, _)| *own == column) {
        Some((_, Verdict::Within)) => Ink::Mark,
        Some((_, Verdict::Uncertain)) => Ink::Removed,
        Some((_, Verdict::Outside)) => Ink::Right,
        _ => Ink::Text,
    };
    let cells =
        row.cells.iter().zip(columns).enumerate().map(|(k, (text, (_, share)))| (text.as_str(), *share, ink(k)));
    flow.cells(cells, row.explanation.is_empty());
    if !row.explanation.is_empty() {
        flow.cells([(row.explanation.as_str(), 1.0, Ink::Weak)], true);
    }
}

/// Side by side as far as there is room.
fn set_plots(flow: &mut Flow, mut plots: &[Plot]) {
    while !plots.is_empty() {
        let mut width = 0.0;
        let fits = |plot: &&Plot| {
            width += plot.drawing.size[0];
            width <= contents::WIDTH + 1.0
        };
        let (row, rest) = plots.split_at(plots.iter().take_while(fits).count().max(1));
        let height = row.iter().map(|plot| SCALE * plot.drawing.size[1]).fold(0.0, f32::max);
        flow.keep_together(height + 30.0);
        if row.iter().any(|plot| plot.caption.is_some()) {
            let share = |plot: &Plot| plot.drawing.size[0] / contents::WIDTH;
            flow.cells(row.iter().map(|plot| (plot.caption.as_deref().unwrap_or(""), share(plot), Ink::Text)), false);
        }
        flow.drawings(row.iter().map(|plot| &plot.drawing), SCALE, height);
        plots = rest;
    }
}
