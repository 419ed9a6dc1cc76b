//! Colours as named roles, the one typeface in its three sizes, and the one spacing scale.
//!
//! Blue, vermilion and green follow Okabe and Ito's palette, which colour-blind readers can tell apart.

use eframe::egui::style::ScrollStyle;
use eframe::egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin, Stroke, Style,
    TextStyle, Theme, Ui, vec2,
};

use crate::report::fonts;

const BOLD: &str = "bold";
const SMALL: f32 = 12.0;
const BODY: f32 = 14.0;
const LARGE: f32 = 22.0;

pub const TIGHT: f32 = 4.0;
pub const GAP: f32 = 8.0;
pub const WIDE: f32 = 16.0;
pub const RADIUS: u8 = 5;

pub struct Palette {
    pub panel: Color32,
    pub plot: Color32,
    pub control: Color32,
    pub border: Color32,
    pub grid: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub accent: Color32,
    pub on_accent: Color32,
    pub trace: Color32,
    /// The sides of the head.
    pub left: Color32,
    pub right: Color32,
    pub before: Color32,
    pub after: Color32,
    pub removed: Color32,
    pub annotation: Color32,
    pub warning: Color32,
    pub error: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const LIGHT: Palette = Palette {
    panel: rgb(0xf3f5f7),
    plot: rgb(0xffffff),
    control: rgb(0xe2e6eb),
    border: rgb(0xd0d6dd),
    grid: rgb(0xe9ecf0),
    text: rgb(0x151b22),
    weak: rgb(0x505b68),
    accent: rgb(0x0069a8),
    on_accent: rgb(0xffffff),
    trace: rgb(0x23364a),
    left: rgb(0x12478a),
    right: rgb(0x9c2a22),
    before: rgb(0xa9b1ba),
    after: rgb(0x0060a0),
    removed: rgb(0xc85200),
    annotation: rgb(0x007a59),
    warning: rgb(0x8a5a00),
    error: rgb(0xb3261e),
};

const DARK: Palette = Palette {
    panel: rgb(0x1d2228),
    plot: rgb(0x13171b),
    control: rgb(0x2f3740),
    border: rgb(0x37404a),
    grid: rgb(0x232930),
    text: rgb(0xe4e8ec),
    weak: rgb(0x9ba6b2),
    accent: rgb(0x56b4e9),
    on_accent: rgb(0x06131c),
    trace: rgb(0xbccbd9),
    left: rgb(0x7db9f5),
    right: rgb(0xf59c8e),
    before: rgb(0x66707b),
    after: rgb(0x6cc0f0),
    removed: rgb(0xf08c3c),
    annotation: rgb(0x3cc49c),
    warning: rgb(0xe6b450),
    error: rgb(0xff8a80),
};

pub fn palette(ui: &Ui) -> &'static Palette {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

/// For axes and other text within plots.
pub fn small_font() -> FontId {
    FontId::proportional(SMALL)
}

pub fn body_font() -> FontId {
    FontId::proportional(BODY)
}

pub fn bold_font() -> FontId {
    FontId::new(BODY, FontFamily::Name(BOLD.into()))
}

/// For verdicts and the titles of dialogs.
pub fn large_font() -> FontId {
    FontId { size: LARGE, ..bold_font() }
}

pub fn bar(ui: &Ui) -> Frame {
    Frame::new().fill(palette(ui).panel).inner_margin(Margin::symmetric(GAP as i8, TIGHT as i8))
}

pub fn install(ctx: &Context) {
    let mut definitions = FontDefinitions::default();
    // The built-in fonts have signs that the text face lacks.
    let fallbacks: Vec<String> = definitions.families.values().rev().flatten().cloned().collect();
    for (name, data, family) in
        [("regular", fonts::REGULAR, FontFamily::Proportional), (BOLD, fonts::BOLD, FontFamily::Name(BOLD.into()))]
    {
        definitions.font_data.insert(name.into(), FontData::from_static(data).into());
        definitions.families.insert(family, [&[name.to_owned()], &fallbacks[..]].concat());
    }
    ctx.set_fonts(definitions);
    ctx.style_mut_of(Theme::Light, |style| restyle(style, &LIGHT));
    ctx.style_mut_of(Theme::Dark, |style| restyle(style, &DARK));
    ctx.options_mut(|options| options.fallback_theme = Theme::Light);
}

fn restyle(style: &mut Style, palette: &Palette) {
    style.text_styles.extend([
        (TextStyle::Small, small_font()),
        (TextStyle::Body, body_font()),
        (TextStyle::Button, body_font()),
        (TextStyle::Heading, large_font()),
    ]);
    style.spacing.item_spacing = vec2(GAP, TIGHT);
    style.spacing.button_padding = vec2(GAP, 2.0);
    style.spacing.interact_size.y = 24.0;
    style.spacing.window_margin = Margin::same(WIDE as i8);
    style.spacing.tooltip_width = 340.0;
    style.spacing.scroll = ScrollStyle {
        floating_width: 5.0,
        dormant_handle_opacity: 0.35,
        foreground_color: true,
        ..ScrollStyle::thin()
    };
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    visuals.panel_fill = palette.panel;
    visuals.window_fill = palette.panel;
    visuals.extreme_bg_color = palette.plot;
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.error;
    visuals.weak_text_color = Some(palette.weak);
    visuals.hyperlink_color = palette.accent;
    visuals.window_stroke = Stroke::new(1.0, palette.border);
    visuals.selection.bg_fill = palette.panel.lerp_to_gamma(palette.accent, 0.25);
    visuals.selection.stroke = Stroke::new(1.0, palette.text);
    let hovered = palette.control.lerp_to_gamma(palette.accent, 0.15);
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke.color = palette.border;
    // It outlines a text field, and is lost in a button's fill.
    widgets.inactive.bg_stroke = Stroke::new(1.0, palette.control);
    widgets.hovered.bg_stroke.color = palette.accent;
    for (widget, fill) in [
        (&mut widgets.noninteractive, palette.panel),
        (&mut widgets.inactive, palette.control),
        (&mut widgets.hovered, hovered),
        (&mut widgets.active, hovered),
        (&mut widgets.open, palette.control),
    ] {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.fg_stroke.color = palette.text;
        widget.corner_radius = CornerRadius::same(RADIUS);
    }
}
