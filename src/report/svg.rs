//! A drawing as SVG, in the colours of print.

use base64::Engine;

use super::drawing::{Anchor, Drawing, Frame, Ink, Lettering, Point, Shape, diverging};
use super::{outlines, png};
use crate::Result;
use crate::dsp::Layout;
use crate::recording::is_east_asian;

/// In the units of a drawing.
pub const FONT_SIZE: f32 = 11.0;

/// Text as text, in HTML and in XML.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' | '<' | '>' | '"' | '\'' => safe += &format!("&#{};", u32::from(letter)),
            _ if letter.is_control() => safe.push(' '),
            _ => safe.push(letter),
        }
    }
    safe
}

fn colour(ink: Ink) -> String {
    let [red, green, blue] = ink.in_print();
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn placed(frame: Frame) -> String {
    format!(
        r#"x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}""#,
        frame.min[0],
        frame.min[1],
        frame.width(),
        frame.height()
    )
}

fn element(shape: &Shape) -> Result<String> {
    Ok(match shape {
        Shape::Line { points, ink, width, opacity } => {
            let points: Vec<String> = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
            let stroke = format!(r#"stroke="{}" stroke-width="{width}" stroke-opacity="{opacity:.2}""#, colour(*ink));
            format!(r#"<polyline {stroke} points="{}"/>"#, points.join(" "))
        }
        Shape::Text { at: [x, y], anchor, text, ink, lettering } => {
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let style = match lettering {
                Lettering::Plain => String::new(),
                Lettering::Upright => format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#),
                _ => format!(r#" font-weight="bold" font-size="{}em""#, lettering.size()),
            };
            let (y, fill) = (y + 3.8 * lettering.size(), colour(*ink));
            format!(
                r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{fill}"{style}>{}</text>"#,
                escaped(text)
            )
        }
        Shape::Box { frame, ink } => format!(r#"<rect {} fill="{}"/>"#, placed(*frame), colour(*ink)),
        Shape::Dot { at: [x, y], radius, ink } => {
            format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{}"/>"#, colour(*ink))
        }
        // SVG has no smooth shading between points, but a small image is enlarged smoothly.
        Shape::Field { frame, values, is_round } => {
            let image =
                png([Layout::SIDE; 2], &values.iter().flat_map(|&value| diverging(value)).collect::<Vec<u8>>())?;
            let data = base64::prelude::BASE64_STANDARD.encode(image);
            let clip = if *is_round { r#" clip-path="url(#round)""# } else { "" };
            format!(
                r#"<image {}{clip} preserveAspectRatio="none" href="data:image/png;base64,{data}"/>"#,
                placed(*frame)
            )
        }
    })
}

impl Drawing {
    pub fn svg(&self, title: &str) -> Result<String> {
        self.svg_of(title, self.size.map(|side| side.to_string()), element)
    }

    /// On white paper of this size. Letters that another system may have no font for are drawn as outlines.
    pub fn svg_to_print(&self, title: &str, size_mm: Point) -> Result<String> {
        self.svg_of(title, size_mm.map(|side| format!("{side}mm")), |shape| match shape {
            Shape::Text { text, ink, .. } if text.contains(is_east_asian) => {
                let path = outlines::of(shape).as_ref().map(outlines::as_svg).unwrap_or_default();
                Ok(format!(r#"<path aria-label="{}" fill="{}" d="{path}"/>"#, escaped(text), colour(*ink)))
            }
            _ => element(shape),
        })
    }

    fn svg_of(&self, title: &str, [wide, high]: [String; 2], element: fn(&Shape) -> Result<String>) -> Result<String> {
        let [width, height] = self.size;
        let title = escaped(title);
        let shapes = self.shapes.iter().map(element).collect::<Result<Vec<String>>>()?.join("\n");
        Ok(format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{wide}" height="{high}" role="img" aria-label="{title}" fill="none" stroke-linejoin="round" font-family="Noto Sans, sans-serif" font-size="{FONT_SIZE}">
<clipPath id="round" clipPathUnits="objectBoundingBox"><circle cx="0.5" cy="0.5" r="0.5"/></clipPath>
{shapes}
</svg>"#
        ))
    }
}
