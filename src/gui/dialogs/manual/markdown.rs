//! As much of Markdown as the manual uses, drawn with the window's own widgets.

use eframe::egui::{Align, Frame, Image, Layout, RichText, TextureHandle, Ui, vec2};
use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

use crate::gui::theme::{GAP, RADIUS, WIDE, palette};

pub enum Block {
    Heading(HeadingLevel, String),
    /// With the number or bullet of a list's item.
    Text(Option<String>, Vec<Span>),
    Code(String),
    Picture(String),
    Table(Vec<Vec<Vec<Span>>>),
}

#[derive(Clone, Default)]
pub struct Span {
    text: String,
    is_strong: bool,
    is_italic: bool,
    is_code: bool,
    /// Only to another page of the manual.
    link: Option<String>,
}

pub fn parse(text: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut spans: Vec<Span> = Vec::new();
    let mut style = Span::default();
    // The next number of each list that is open, and the mark of the item whose text is still to come.
    let mut lists: Vec<Option<u64>> = Vec::new();
    let mut mark = None;
    let mut rows: Vec<Vec<Vec<Span>>> = Vec::new();
    let plain = |spans: &mut Vec<Span>| spans.drain(..).map(|span| span.text).collect::<String>();
    for event in Parser::new_ext(text, Options::ENABLE_TABLES) {
        if matches!(
            event,
            Event::End(TagEnd::Paragraph | TagEnd::Item) | Event::Start(Tag::List(_) | Tag::CodeBlock(_))
        ) && !spans.is_empty()
        {
            blocks.push(Block::Text(mark.take().or(lists.last().map(|_| String::new())), std::mem::take(&mut spans)));
        }
        match event {
            Event::Text(text) => spans.push(Span { text: text.into_string(), ..style.clone() }),
            Event::Code(text) => spans.push(Span { text: text.into_string(), is_code: true, ..style.clone() }),
            Event::SoftBreak | Event::HardBreak => spans.push(Span { text: " ".into(), ..style.clone() }),
            Event::Start(Tag::Strong) | Event::End(TagEnd::Strong) => style.is_strong ^= true,
            Event::Start(Tag::Emphasis) | Event::End(TagEnd::Emphasis) => style.is_italic ^= true,
            Event::Start(Tag::Link { dest_url, .. }) => {
                style.link = Some(dest_url.into_string()).filter(|link| !link.contains('/'))
            }
            Event::End(TagEnd::Link) => style.link = None,
            Event::Start(Tag::List(first)) => lists.push(first),
            Event::End(TagEnd::List(_)) => _ = lists.pop(),
            Event::Start(Tag::Item) => {
                let number =
                    lists.last_mut().and_then(Option::as_mut).map(|number| std::mem::replace(number, *number + 1));
                mark = Some(number.map_or("•".into(), |number| format!("{number}.")));
            }
            Event::Start(Tag::Image { dest_url, .. }) => blocks.push(Block::Picture(dest_url.into_string())),
            Event::End(TagEnd::Image) => spans.clear(),
            Event::End(TagEnd::Heading(level)) => blocks.push(Block::Heading(level, plain(&mut spans))),
            Event::End(TagEnd::CodeBlock) => blocks.push(Block::Code(plain(&mut spans).trim_end().into())),
            Event::Start(Tag::TableHead | Tag::TableRow) => rows.push(Vec::new()),
            Event::End(TagEnd::TableCell) => {
                rows.last_mut().into_iter().for_each(|row| row.push(std::mem::take(&mut spans)))
            }
            Event::End(TagEnd::Table) => blocks.push(Block::Table(std::mem::take(&mut rows))),
            _ => {}
        }
    }
    blocks
}

/// As a link names a heading.
pub fn anchor_of(heading: &str) -> String {
    heading
        .to_lowercase()
        .chars()
        .filter(|c| c.is_alphanumeric() || [' ', '-'].contains(c))
        .collect::<String>()
        .replace(' ', "-")
}

/// Scrolls to `anchor`, and gives the link that was clicked.
pub fn show(
    ui: &mut Ui,
    blocks: &[Block],
    anchor: Option<&str>,
    picture: &mut dyn FnMut(&Ui, &str) -> Option<TextureHandle>,
) -> Option<String> {
    let mut clicked = None;
    ui.set_max_width(ui.available_width() - WIDE);
    for block in blocks {
        match block {
            Block::Heading(level, text) => {
                ui.add_space(GAP / 2.0);
                let heading = ui.label(RichText::new(text).size(if *level == HeadingLevel::H1 { 22.0 } else { 17.0 }));
                if anchor == Some(&anchor_of(text)) {
                    heading.scroll_to_me(Some(Align::Min));
                }
            }
            Block::Text(mark, spans) => {
                ui.horizontal_top(|ui| {
                    if let Some(mark) = mark {
                        cell(ui, WIDE + 2.0, &[Span { text: mark.clone(), ..Span::default() }], &mut clicked);
                    }
                    cell(ui, ui.available_width(), spans, &mut clicked);
                });
            }
            Block::Code(text) => {
                Frame::new().fill(palette(ui).plot).corner_radius(RADIUS).inner_margin(GAP).show(ui, |ui| {
                    ui.set_width(ui.available_width());
                    ui.add(eframe::egui::Label::new(RichText::new(text).monospace()).selectable(true));
                });
            }
            Block::Picture(path) => {
                if let Some(texture) = picture(ui, path) {
                    let size = texture.size_vec2() * (ui.available_width() / texture.size_vec2().x).min(1.0);
                    ui.add(Image::new((texture.id(), size)).alt_text("A picture of the window"));
                }
            }
            Block::Table(rows) => table(ui, rows, &mut clicked),
        }
    }
    clicked
}

fn table(ui: &mut Ui, rows: &[Vec<Vec<Span>>], clicked: &mut Option<String>) {
    let columns = rows.first().map_or(0, Vec::len);
    let letters = |spans: &Vec<Span>| spans.iter().map(|span| span.text.len()).sum::<usize>();
    let weight = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(letters).max().unwrap_or(0).clamp(8, 70) as f32
    };
    let room = ui.available_width() - GAP * columns as f32;
    let total: f32 = (0..columns).map(weight).sum();
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for row in rows {
            ui.horizontal_top(|ui| {
                row.iter()
                    .enumerate()
                    .for_each(|(column, spans)| cell(ui, room * weight(column) / total, spans, clicked))
            });
            ui.separator();
        }
    });
}

fn cell(ui: &mut Ui, width: f32, spans: &[Span], clicked: &mut Option<String>) {
    ui.allocate_ui_with_layout(vec2(width, 18.0), Layout::left_to_right(Align::Min).with_main_wrap(true), |ui| {
        ui.set_width(width);
        ui.spacing_mut().item_spacing = vec2(0.0, 2.0);
        for span in spans {
            let mut text = RichText::new(&span.text);
            text = if span.is_code { text.code() } else { text };
            text = if span.is_italic { text.italics() } else { text };
            // The font has no bold, so the names of controls stand on a tint, as the controls do.
            text = if span.is_strong { text.background_color(palette(ui).control) } else { text };
            match &span.link {
                Some(link) if ui.link(text.clone()).clicked() => *clicked = Some(link.clone()),
                Some(_) => {}
                None => _ = ui.label(text),
            }
        }
    });
}
