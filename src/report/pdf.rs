//! Drawings as the pages of a PDF, in the colours of print. One unit of a drawing is a point, 1/72 of an inch.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};

use super::{Anchor, Drawing, Shape};
use crate::Result;

pub const FONT_SIZE: f32 = 8.0;
const FONT: Name = Name(b"F1");

/// A page, compressed, so that a long span takes little memory.
pub struct Sheet {
    size: [f32; 2],
    content: Vec<u8>,
}

/// Nearly that of Helvetica, which every reader has and which is therefore not embedded.
pub fn text_width(text: &str) -> f32 {
    let width = |letter: char| match letter {
        ' ' | '.' | ',' | ':' | ';' | '/' | 'I' | 'f' | 't' | 'i' | 'j' | 'l' | '·' => 0.27,
        '-' | '(' | ')' | 'r' => 0.33,
        'm' | 'M' | 'W' => 0.85,
        'A'..='Z' => 0.69,
        _ => 0.55,
    };
    FONT_SIZE * text.chars().map(width).sum::<f32>()
}

/// Whether that font has every letter.
pub fn can_show(text: &str) -> bool {
    !encoding_rs::WINDOWS_1252.encode(text).2
}

fn encoded(text: &str) -> Vec<u8> {
    let byte = |letter: char| {
        let mut buffer = [0; 4];
        let (bytes, _, is_foreign) = encoding_rs::WINDOWS_1252.encode(letter.encode_utf8(&mut buffer));
        if is_foreign || letter.is_control() { b'?' } else { bytes[0] }
    };
    text.chars().map(byte).collect()
}

impl Sheet {
    /// Of its lines, texts and boxes.
    pub fn of(drawing: &Drawing) -> Result<Self> {
        let height = drawing.size[1];
        let place = |[x, y]: [f32; 2]| [x, height - y].map(|part| (100.0 * part).round() / 100.0);
        let mut content = Content::new();
        content.set_line_join(LineJoinStyle::RoundJoin);
        for shape in &drawing.shapes {
            match shape {
                Shape::Line { points, ink, width, .. } => {
                    let [red, green, blue] = ink.in_print().map(|part| f32::from(part) / 255.0);
                    content.set_stroke_rgb(red, green, blue).set_line_width(*width);
                    for (index, [x, y]) in points.iter().copied().map(place).enumerate() {
                        if index == 0 {
                            content.move_to(x, y)
                        } else {
                            content.line_to(x, y)
                        };
                    }
                    content.stroke();
                }
                Shape::Text { at, anchor, text, ink } => {
                    let [red, green, blue] = ink.in_print().map(|part| f32::from(part) / 255.0);
                    let share = match anchor {
                        Anchor::Start => 0.0,
                        Anchor::Middle => 0.5,
                        Anchor::End => 1.0,
                    };
                    let [x, y] = place([at[0] - share * text_width(text), at[1] + 0.35 * FONT_SIZE]);
                    content.set_fill_rgb(red, green, blue).begin_text().set_font(FONT, FONT_SIZE);
                    content.next_line(x, y).show(Str(&encoded(text))).end_text();
                }
                Shape::Box { frame, ink } => {
                    let [red, green, blue] = ink.in_print().map(|part| f32::from(part) / 255.0);
                    let [x, y] = place(frame.at(0.0, 1.0));
                    content.set_fill_rgb(red, green, blue).rect(x, y, frame.width(), frame.height()).fill_nonzero();
                }
                Shape::Dot { .. } | Shape::Field { .. } => {}
            }
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&content.finish())?;
        Ok(Self { size: drawing.size, content: encoder.finish()? })
    }
}

/// It asks to be printed at its true size.
pub fn document(sheets: &[Sheet]) -> Vec<u8> {
    let [catalog, tree, font] = [1, 2, 3].map(Ref::new);
    let page_id = |index: usize| Ref::new(4 + 2 * index as i32);
    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree).viewer_preferences().pair(Name(b"PrintScaling"), Name(b"None"));
    pdf.pages(tree).kids((0..sheets.len()).map(page_id)).count(sheets.len() as i32);
    pdf.type1_font(font).base_font(Name(b"Helvetica")).encoding_predefined(Name(b"WinAnsiEncoding"));
    for (index, Sheet { size, content }) in sheets.iter().enumerate() {
        let content_id = page_id(index).next();
        let mut page = pdf.page(page_id(index));
        page.media_box(Rect::new(0.0, 0.0, size[0], size[1])).parent(tree).contents(content_id);
        page.resources().fonts().pair(FONT, font);
        page.finish();
        pdf.stream(content_id, content).filter(Filter::FlateDecode);
    }
    pdf.finish()
}
