//! The report as one HTML file that needs no other.

use super::svg::escaped;
use super::{Plot, Report};
use crate::quality::{Figure, Limits, Verdict};
use crate::{Result, words};

fn paragraph(class: &str, text: &str) -> String {
    format!("<p class=\"{class}\">{}</p>\n", escaped(text))
}

fn facts(rows: &[(&str, String)]) -> String {
    let row = |(name, value): &(&str, String)| format!("<tr><th>{name}</th><td>{}</td></tr>\n", escaped(value));
    format!("<table>\n{}</table>\n", rows.iter().map(row).collect::<String>())
}

fn figures(plots: &[Plot]) -> Result<String> {
    let figure = |Plot { name, caption, drawing }: &Plot| {
        let caption =
            caption.as_ref().map(|text| format!("<figcaption>{}</figcaption>", escaped(text))).unwrap_or_default();
        let button = format!("<button name=\"{name}\" onclick=\"save(this)\">Save as SVG</button>");
        Ok(format!("<figure>{caption}{}{button}</figure>", drawing.svg(name)?))
    };
    plots.iter().map(figure).collect()
}

impl Report {
    pub(super) fn html(&self) -> Result<String> {
        let title = escaped(&self.title);
        let mut page =
            format!("{}<title>Cleaning report: {title}</title>\n</head>\n<body>\n", include_str!("page.html"));
        page += &format!("<small>Cleaning report, by Demix {}</small>\n<h1>{title}</h1>\n", env!("CARGO_PKG_VERSION"));
        page.extend(self.leak_warning().map(|warning| paragraph("warning", &warning)));
        page.extend(self.harm_warnings().iter().map(|warning| paragraph("warning", warning)));
        page += &format!("<h2>Recording and steps</h2>\n{}", facts(&self.facts));
        page.extend(self.notes.iter().map(|note| paragraph("note", note)));
        page += &self.quality_table();
        for (heading, plots) in self.sections.iter().filter(|section| !section.1.is_empty()) {
            page += &format!("<h2>{heading}</h2>\n{}\n", figures(plots)?);
        }
        page += &self.left_in_table();
        page += &self.line_table();
        Ok(page + "<p class=\"signature\"><small>Checked by, and date</small></p>\n</body>\n</html>\n")
    }

    fn quality_table(&self) -> String {
        let Some(quality) = self.quality.as_ref().filter(|quality| !quality.figures.is_empty()) else {
            return String::new();
        };
        let mut html = format!(
            "<h2>Quality</h2>\n<p>Measured on {} with {}{}. A figure after ± is a standard error. {}</p>\n",
            words::count(quality.channels.len(), "channel"),
            quality.describe_events(),
            quality
                .describe_groups()
                .map(|groups| format!(": {groups}. The first table is of group A"))
                .unwrap_or_default(),
            Limits::CAVEAT,
        );
        html += &self.figure_table(&quality.figures, true);
        for group in quality.groups.iter().skip(1) {
            html += &format!("<h3>{}</h3>\n{}", group.title(), self.figure_table(&group.figures, false));
        }
        html
    }

    fn figure_table(&self, figures: &[Figure], explains: bool) -> String {
        let row = |figure: &Figure| {
            let measure = figure.measure;
            let verdict = figure.verdict(&self.limits);
            let (class, sign) = match verdict {
                Verdict::Within => ("within", "✓ "),
                Verdict::Uncertain => ("uncertain", "? "),
                Verdict::Outside => ("outside", "✗ "),
                Verdict::NoLimit => ("", ""),
            };
            let explanation =
                format!("<br><small>{} {}</small>", escaped(measure.about()), escaped(&self.shown(&figure.detail)));
            format!(
                "<tr><td>{}{}</td><td>{}</td><td>{}</td><td class=\"{class}\">{sign}{}</td></tr>\n",
                measure.title(),
                if explains { &explanation } else { "" },
                figure.describe(),
                measure.describe_limit(self.limits.of(measure)),
                if verdict == Verdict::NoLimit { "" } else { verdict.describe() },
            )
        };
        format!(
            "<table class=\"figures\">\n<tr><th>Figure</th><th>Value</th><th>Limit</th><th>Verdict</th></tr>\n{}</table>\n",
            figures.iter().map(row).collect::<String>()
        )
    }

    fn left_in_table(&self) -> String {
        const MAX_ROWS: usize = 200;
        if self.left_in.is_empty() {
            return String::new();
        }
        let row = |cells: &[String; 3]| {
            format!("<tr><td>{}</td></tr>\n", cells.each_ref().map(|cell| escaped(cell)).join("</td><td>"))
        };
        let rows: String = self.left_in.iter().take(MAX_ROWS).map(row).collect();
        let more = self.left_in.len().saturating_sub(MAX_ROWS);
        let more =
            if more > 0 { paragraph("note", &format!("The JSON report lists {more} more.")) } else { String::new() };
        format!(
            "<h2>Left in</h2>\n<table>\n<tr><th>Time</th><th>Strongest in</th><th>Why</th></tr>\n{rows}</table>\n{more}"
        )
    }

    fn line_table(&self) -> String {
        let lines = self.quality.as_ref().map_or(&[][..], |quality| &quality.lines.lines);
        let rows = lines.iter().map(|line| {
            let hz = words::significant(line.frequency_hz, 3);
            let db = words::decimal(line.suppression_db, 1);
            format!("<tr><td>{}</td><td>{}</td><td>{hz} Hz</td><td>{db} dB</td></tr>\n", line.source, line.harmonic)
        });
        if lines.is_empty() {
            return String::new();
        }
        format!(
            "<h2>Spectral lines</h2>\n<table>\n<tr><th>Source</th><th>Harmonic</th><th>Frequency</th><th>Suppressed by</th></tr>\n{}</table>\n",
            rows.collect::<String>()
        )
    }
}
