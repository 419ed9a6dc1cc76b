//! Painting the plots that the window shares with the report.

use std::f32::consts::TAU;

use eframe::egui::epaint::TextShape;
use eframe::egui::{Color32, Mesh, Painter, Pos2, Rect, Stroke, Vec2, vec2};

use crate::dsp::Layout;
use crate::gui::theme::{Palette, bold_font, large_font, small_font};
use crate::report::{self, Drawing, Frame, Ink, Lettering, Shape};

/// The same in both themes.
pub fn diverging(value: f32) -> Color32 {
    let [red, green, blue] = report::diverging(value);
    Color32::from_rgb(red, green, blue)
}

fn colour(ink: Ink, palette: &Palette) -> Color32 {
    match ink {
        Ink::Paper => palette.plot,
        Ink::Grid => palette.grid,
        Ink::Border => palette.border,
        Ink::Text => palette.text,
        Ink::Weak => palette.weak,
        Ink::Before => palette.before,
        Ink::After => palette.after,
        Ink::Removed => palette.removed,
        Ink::Mark => palette.annotation,
        Ink::Left => palette.left,
        Ink::Right => palette.right,
        Ink::OnField => Color32::from_gray(0x18),
        Ink::Shade(hundredths) => diverging(f32::from(hundredths) / 100.0),
    }
}

/// The role that a colour of the theme has on paper.
pub fn ink_of(own: Color32, palette: &Palette) -> Ink {
    let inks = [Ink::Before, Ink::After, Ink::Removed, Ink::Mark, Ink::Weak];
    inks.into_iter().find(|&ink| colour(ink, palette) == own).unwrap_or(Ink::Text)
}

pub fn paint_drawing(painter: &Painter, origin: Pos2, drawing: &Drawing, palette: &Palette) {
    let place = |point: [f32; 2]| origin + Vec2::from(point);
    let rect = |frame: &Frame| Rect::from_min_max(place(frame.min), place(frame.max));
    for shape in &drawing.shapes {
        match shape {
            Shape::Line { points, ink, width, opacity } => {
                let stroke = Stroke::new(*width, colour(*ink, palette).gamma_multiply(*opacity));
                painter.line(points.iter().copied().map(place).collect(), stroke);
            }
            Shape::Text { at, anchor, text, ink, lettering } => {
                let font = match lettering {
                    Lettering::Plain | Lettering::Upright => small_font(),
                    Lettering::Bold => bold_font(),
                    Lettering::Title => large_font(),
                };
                let galley = painter.layout_no_wrap(text.clone(), font, colour(*ink, palette));
                let [back, up] = [anchor.share() * galley.size().x, galley.size().y / 2.0];
                painter.add(match lettering {
                    Lettering::Upright => {
                        TextShape::new(place(*at) + vec2(-up, back), galley, palette.text).with_angle(-TAU / 4.0)
                    }
                    _ => TextShape::new(place(*at) - vec2(back, up), galley, palette.text),
                });
            }
            Shape::Box { frame, ink } => _ = painter.rect_filled(rect(frame), 0.0, colour(*ink, palette)),
            Shape::Dot { at, radius, ink } => _ = painter.circle_filled(place(*at), *radius, colour(*ink, palette)),
            Shape::Field { frame, values, is_round } => _ = painter.add(field(rect(frame), values, *is_round)),
        }
    }
}

/// A round field is a mesh of rings, whose colours are read off the square one.
fn field(rect: Rect, values: &[f32], is_round: bool) -> Mesh {
    let rows = 17u32;
    let columns = 33u32;
    let last = Layout::SIDE - 1;
    let mut mesh = Mesh::default();
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let down = row as f32 / (rows - 1) as f32;
        let across = column as f32 / (columns - 1) as f32;
        let share =
            if is_round { Vec2::splat(0.5) + 0.5 * down * Vec2::angled(TAU * across) } else { vec2(across, down) };
        let [(left, x), (top, y)] = [share.x, share.y].map(|share| {
            let step = ((share * last as f32) as usize).min(last - 1);
            (step, share * last as f32 - step as f32)
        });
        let along =
            |row: usize| values[row * Layout::SIDE + left] * (1.0 - x) + values[row * Layout::SIDE + left + 1] * x;
        mesh.colored_vertex(rect.min + share * rect.size(), diverging(along(top) * (1.0 - y) + along(top + 1) * y));
    }
    for corner in (0..(rows - 1) * columns).filter(|corner| corner % columns < columns - 1) {
        mesh.add_triangle(corner, corner + 1, corner + columns);
        mesh.add_triangle(corner + 1, corner + columns, corner + columns + 1);
    }
    mesh
}
