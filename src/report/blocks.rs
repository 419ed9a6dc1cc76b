//! A report as a run of blocks, which HTML and PDF both set.

use super::{Plot, Report};
use crate::quality::{Figure, Judgement, Limits, Verdict};
use crate::words;

const MAX_LEFT_IN: usize = 200;

pub enum Block<'a> {
    Verdict(&'a Judgement),
    Heading(String),
    Text(Tone, String),
    Facts(Vec<(&'static str, String)>),
    /// Each column has its title, and its share of a sheet's width.
    Table(Vec<(String, f32)>, Vec<Row>),
    Plots(&'a [Plot]),
    /// What the signature below it stands for.
    Signature(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Note,
    Warning,
}

#[derive(Default)]
pub struct Row {
    pub cells: Vec<String>,
    /// In small print, below the first cell.
    pub explanation: String,
    /// The cell in this column shows it.
    pub verdict: Option<(usize, Verdict)>,
}

impl<const N: usize> From<[String; N]> for Row {
    fn from(cells: [String; N]) -> Self {
        Self { cells: cells.into(), ..Self::default() }
    }
}

pub fn table<'a>(columns: &[(&str, f32)], rows: impl IntoIterator<Item = Row>) -> Block<'a> {
    Block::Table(columns.iter().map(|&(title, share)| (title.into(), share)).collect(), rows.into_iter().collect())
}

impl Report {
    pub(super) fn blocks(&self) -> Vec<Block<'_>> {
        let mut blocks = Vec::from_iter(self.judgement.as_ref().map(Block::Verdict));
        let warnings = self.leak_warning().into_iter().chain(self.harm_warnings());
        blocks.extend(warnings.map(|warning| Block::Text(Tone::Warning, warning)));
        let made = [
            ("Date", self.date.clone().unwrap_or_default()),
            ("Operator", self.operator.trim().into()),
            ("Comment", self.comment.trim().into()),
        ];
        let facts = made.into_iter().filter(|(_, text)| !text.is_empty()).chain(self.facts.iter().cloned());
        blocks.extend([Block::Heading("Recording and steps".into()), Block::Facts(facts.collect())]);
        blocks.extend(self.notes.iter().map(|note| Block::Text(Tone::Note, note.clone())));
        blocks.extend(self.quality_blocks());
        for (heading, plots) in self.sections.iter().filter(|section| !section.1.is_empty()) {
            blocks.extend([Block::Heading((*heading).into()), Block::Plots(plots)]);
            blocks.extend((*heading == "Sensors").then(|| self.sensor_table()).flatten());
        }
        blocks.extend(self.left_in_blocks());
        blocks.extend(self.line_blocks());
        blocks.push(Block::Signature(self.statement()));
        blocks
    }

    fn statement(&self) -> String {
        let checksum = self.facts.iter().find(|(name, _)| *name == "SHA-256");
        let checksum = checksum.map(|(_, sum)| format!(" (SHA-256 {})", words::clipped(sum, 17))).unwrap_or_default();
        let by = Some(self.operator.trim()).filter(|name| !name.is_empty()).map(|name| format!(" by {name}"));
        let on = self.date.as_ref().map(|date| format!(" on {date}"));
        let verdict = self.judgement.as_ref().map(|own| format!(" Its verdict is: {}.", own.verdict.title()));
        format!(
            "This is the report on the cleaning of {}{checksum}.{} It was made{}{} with Demix {}, which is not a \
             certified medical device.",
            self.title,
            verdict.unwrap_or_default(),
            by.unwrap_or_default(),
            on.unwrap_or_default(),
            env!("CARGO_PKG_VERSION")
        )
    }

    fn quality_blocks(&self) -> Vec<Block<'_>> {
        let Some(quality) = self.quality.as_ref().filter(|quality| !quality.figures.is_empty()) else {
            return Vec::new();
        };
        let groups = quality.describe_groups().map(|groups| format!(": {groups}. The first table is of group A"));
        let about = format!(
            "Measured on {} with {}{}. A figure after ± is a standard error. {}",
            words::count(quality.channels.len(), "channel"),
            quality.describe_events(),
            groups.unwrap_or_default(),
            Limits::CAVEAT,
        );
        let mut blocks = vec![Block::Heading("Quality".into()), Block::Text(Tone::Plain, about)];
        blocks.push(self.figure_table("Figure", &quality.figures, true));
        blocks.extend(
            quality.groups.iter().skip(1).map(|group| self.figure_table(&group.title(), &group.figures, false)),
        );
        blocks
    }

    fn figure_table(&self, title: &str, figures: &[Figure], explains: bool) -> Block<'_> {
        let row = |figure: &Figure| {
            let (measure, verdict) = (figure.measure, figure.verdict(&self.limits));
            let said = if verdict == Verdict::NoLimit { "" } else { verdict.describe() };
            let cells = [measure.title().into(), figure.describe(), figure.describe_limit(&self.limits), said.into()];
            let explanation = format!("{} {}", measure.about(), self.shown(&figure.detail));
            Row {
                explanation: if explains { explanation } else { String::new() },
                verdict: Some((3, verdict)),
                ..cells.into()
            }
        };
        table(&[(title, 0.5), ("Value", 0.17), ("Limit", 0.13), ("Verdict", 0.2)], figures.iter().map(row))
    }

    /// Two sensors to a row, to save paper.
    fn sensor_table(&self) -> Option<Block<'_>> {
        let quality = self.quality.as_ref()?;
        let cells = |sensor: &crate::quality::Sensor| {
            let in_room = self.empty_room.as_ref().and_then(|room| room.sensor(&sensor.name)).map(|own| own.noise);
            let noise = [sensor.noise, in_room].map(|noise| quality.format_noise(noise));
            [self.shown(&sensor.name), sensor.state().into()].into_iter().chain(noise)
        };
        let (left, right) = quality.array.sensors.split_at(quality.array.sensors.len().div_ceil(2));
        let row = |k: usize| Row {
            cells: cells(&left[k]).chain(right.get(k).into_iter().flat_map(cells)).collect(),
            ..Row::default()
        };
        let (unit, room) = (quality.noise_unit().0, if self.empty_room.is_some() { "Empty room" } else { "" });
        let columns = [("Sensor", 0.13), ("State", 0.13), (unit.as_str(), 0.1), (room, 0.14)];
        Some(table(&[columns, columns].concat(), (0..left.len()).map(row)))
    }

    fn left_in_blocks(&self) -> Vec<Block<'_>> {
        if self.left_in.is_empty() {
            return Vec::new();
        }
        let rows = self.left_in.iter().take(MAX_LEFT_IN).map(|cells| cells.clone().into());
        let mut blocks = vec![
            Block::Heading("Left in".into()),
            table(&[("Time", 0.2), ("Strongest in", 0.25), ("Why", 0.55)], rows),
        ];
        let more = self.left_in.len().saturating_sub(MAX_LEFT_IN);
        blocks.extend((more > 0).then(|| Block::Text(Tone::Note, format!("The JSON report lists {more} more."))));
        blocks
    }

    fn line_blocks(&self) -> Vec<Block<'_>> {
        let lines = self.quality.as_ref().map_or(&[][..], |quality| &quality.lines.lines);
        let rows = lines.iter().map(|line| {
            let (hz, db) = (words::significant(line.frequency_hz, 3), words::decimal(line.suppression_db, 1));
            [line.source.into(), line.harmonic.to_string(), format!("{hz} Hz"), format!("{db} dB")].into()
        });
        let columns = ["Source", "Harmonic", "Frequency", "Suppressed by"].map(|title| (title, 0.25));
        if lines.is_empty() { Vec::new() } else { vec![Block::Heading("Spectral lines".into()), table(&columns, rows)] }
    }
}
