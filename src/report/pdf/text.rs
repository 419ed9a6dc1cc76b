//! The texts of a PDF, and the parts of the fonts that they use.

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;

use super::{FONT_SIZE, colour, compressed, text_width};
use crate::Result;
use crate::error::invalid;
use crate::report::fonts::{Font, Glyph, glyphs};
use crate::report::{Lettering, Shape};

const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

struct UsedFont {
    font: &'static Font,
    id: Ref,
    codes: GlyphRemapper,
    /// By their codes in the subset.
    glyphs: std::collections::BTreeMap<u16, Glyph>,
}

#[derive(Default)]
pub struct Typesetter(Vec<UsedFont>);

impl Typesetter {
    /// The fonts so far, which the contents call F0, F1 and so on.
    pub fn ids(&self) -> impl Iterator<Item = Ref> {
        self.0.iter().map(|used| used.id)
    }

    /// The content that shows the texts on a page of this height.
    pub fn set(&mut self, texts: &[Shape], height: f32, next: &mut Ref) -> Vec<u8> {
        let mut content = Content::new();
        for shape in texts {
            let Shape::Text { at: [x, y], anchor, text, ink, lettering } = shape else { continue };
            let size = FONT_SIZE * lettering.size();
            let (back, down) = (anchor.share() * text_width(text, *lettering), 0.35 * size);
            let [red, green, blue] = colour(*ink, 1.0);
            content.set_fill_rgb(red, green, blue).begin_text().set_text_matrix(match lettering {
                Lettering::Upright => [0.0, 1.0, -1.0, 0.0, x + down, height - y - back],
                _ => [1.0, 0.0, 0.0, 1.0, x - back, height - y - down],
            });
            let all: Vec<Glyph> = glyphs(text, lettering.is_bold()).collect();
            for run in all.chunk_by(|a, b| std::ptr::eq(a.font, b.font)) {
                let number = self.number_of(run[0].font, next);
                let used = &mut self.0[number];
                let code = |glyph: &Glyph| {
                    let code = used.codes.remap(glyph.id.0);
                    used.glyphs.entry(code).or_insert(*glyph);
                    code.to_be_bytes()
                };
                let codes: Vec<u8> = run.iter().flat_map(code).collect();
                content.set_font(Name(format!("F{number}").as_bytes()), size).show(Str(&codes));
            }
            content.end_text();
        }
        content.finish().to_vec()
    }

    fn number_of(&mut self, font: &'static Font, next: &mut Ref) -> usize {
        self.0.iter().position(|used| std::ptr::eq(used.font, font)).unwrap_or_else(|| {
            self.0.push(UsedFont { font, id: next.bump(), codes: GlyphRemapper::new(), glyphs: Default::default() });
            self.0.len() - 1
        })
    }

    pub fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<()> {
        for (number, UsedFont { font, id, codes, glyphs }) in self.0.iter().enumerate() {
            let [descendant, descriptor, file, letters] = [next.bump(), next.bump(), next.bump(), next.bump()];
            let name = format!("DEMIXA+Font{number}");
            let name = Name(name.as_bytes());
            let subset = subsetter::subset(font.data, font.index, codes)
                .map_err(|error| invalid!("a font is damaged: {error}"))?;
            let tables = ttf_parser::RawFace::parse(&subset, 0).ok();
            let compact = tables.and_then(|tables| tables.table(ttf_parser::Tag::from_bytes(b"CFF ")));
            let mut outer = pdf.type0_font(*id);
            outer
                .base_font(name)
                .encoding_predefined(Name(b"Identity-H"))
                .descendant_font(descendant)
                .to_unicode(letters);
            outer.finish();

            let mut inner = pdf.cid_font(descendant);
            inner.subtype(if compact.is_some() { CidFontType::Type0 } else { CidFontType::Type2 });
            inner.base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
            if compact.is_none() {
                inner.cid_to_gid_map_predefined(Name(b"Identity"));
            }
            let first = glyphs.keys().next().copied().unwrap_or(0);
            inner.widths().consecutive(first, glyphs.values().map(|glyph| 1e3 * glyph.advance()));
            inner.finish();

            let (face, mille) = (&font.face, |units: i16| 1e3 * f32::from(units) * font.unit());
            let bounds = face.global_bounding_box();
            let mut about = pdf.font_descriptor(descriptor);
            about.name(name).flags(FontFlags::SYMBOLIC).italic_angle(0.0).stem_v(80.0);
            about.bbox(Rect::new(mille(bounds.x_min), mille(bounds.y_min), mille(bounds.x_max), mille(bounds.y_max)));
            about.ascent(mille(face.ascender())).descent(mille(face.descender())).cap_height(700.0);
            _ = if compact.is_some() { about.font_file3(file) } else { about.font_file2(file) };
            about.finish();

            let bytes = compressed(compact.unwrap_or(&subset))?;
            let mut stream = pdf.stream(file, &bytes);
            stream.filter(Filter::FlateDecode);
            if compact.is_some() {
                stream.pair(Name(b"Subtype"), Name(b"CIDFontType0C"));
            }
            stream.finish();

            let mut map = UnicodeCmap::new(Name(b"Letters"), IDENTITY);
            glyphs.iter().for_each(|(&code, glyph)| map.pair(code, glyph.letter));
            pdf.stream(letters, &map.finish());
        }
        Ok(())
    }
}
