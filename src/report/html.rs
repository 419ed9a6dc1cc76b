//! Blocks as one HTML file that needs no other.

use super::Plot;
use super::blocks::{Block, Row, Tone};
use super::svg::escaped;
use crate::Result;
use crate::quality::Verdict;

/// `kind` is such as "Cleaning report".
pub fn page(kind: &str, title: &str, blocks: &[Block]) -> Result<String> {
    let (head, title, version) = (include_str!("page.html"), escaped(title), env!("CARGO_PKG_VERSION"));
    let body = blocks.iter().map(block).collect::<Result<String>>()?;
    Ok(format!(
        "{head}<title>{kind}: {title}</title>\n</head>\n<body>\n<small>{kind}, by Demix {version}</small>\n\
         <h1>{title}</h1>\n{body}</body>\n</html>\n"
    ))
}

fn block(block: &Block) -> Result<String> {
    Ok(match block {
        Block::Verdict(judgement) => {
            let (title, reasons) = (judgement.verdict.title(), escaped(&judgement.reasons.join(" ")));
            format!("<p class=\"verdict {}\"><strong>{title}</strong> {reasons}</p>\n", title.to_lowercase())
        }
        Block::Heading(text) => format!("<h2>{}</h2>\n", escaped(text)),
        Block::Text(Tone::Plain, text) => format!("<p>{}</p>\n", escaped(text)),
        Block::Text(Tone::Note, text) => format!("<p class=\"note\">{}</p>\n", escaped(text)),
        Block::Text(Tone::Warning, text) => format!("<p class=\"warning\">{}</p>\n", escaped(text)),
        Block::Facts(rows) => {
            let row = |(name, value): &(&str, String)| format!("<tr><th>{name}</th><td>{}</td></tr>\n", escaped(value));
            format!("<table>\n{}</table>\n", String::from_iter(rows.iter().map(row)))
        }
        Block::Table(columns, rows) => {
            let title = |(title, share): &(String, f32)| {
                format!("<th style=\"width:{:.0}%\">{}</th>", 100.0 * share, escaped(title))
            };
            let titles = String::from_iter(columns.iter().map(title));
            format!("<table>\n<tr>{titles}</tr>\n{}</table>\n", String::from_iter(rows.iter().map(row)))
        }
        Block::Plots(plots) => plots.iter().map(figure).collect::<Result<String>>()? + "\n",
        Block::Signature(statement) => format!(
            "<div class=\"signed\"><p>{}</p><p class=\"signature\"><small>Signature and date</small></p></div>\n",
            escaped(statement)
        ),
    })
}

fn row(row: &Row) -> String {
    let cell = |(column, text): (usize, &String)| {
        let opening = match row.verdict.filter(|(own, _)| *own == column) {
            Some((_, Verdict::Within)) => "<td class=\"within\">✓ ",
            Some((_, Verdict::Uncertain)) => "<td class=\"uncertain\">? ",
            Some((_, Verdict::Outside)) => "<td class=\"outside\">✗ ",
            _ => "<td>",
        };
        let is_explained = column == 0 && !row.explanation.is_empty();
        let below =
            if is_explained { format!("<br><small>{}</small>", escaped(&row.explanation)) } else { String::new() };
        format!("{opening}{}{below}</td>", escaped(text))
    };
    format!("<tr>{}</tr>\n", String::from_iter(row.cells.iter().enumerate().map(cell)))
}

fn figure(Plot { name, caption, drawing }: &Plot) -> Result<String> {
    let caption =
        caption.as_ref().map(|text| format!("<figcaption>{}</figcaption>", escaped(text))).unwrap_or_default();
    let button = format!("<button name=\"{name}\" onclick=\"save(this)\">Save as SVG</button>");
    Ok(format!("<figure>{caption}{}{button}</figure>", drawing.svg(name)?))
}
