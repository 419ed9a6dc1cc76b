//! The glyphs of a text on paper. Noto Sans is built in, and the system's fonts give what that lacks, such as Japanese.

use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use ttf_parser::{Face, GlyphId};

pub const REGULAR: &[u8] = notosans::REGULAR_TTF;
pub const BOLD: &[u8] = notosans::BOLD_TTF;
/// Parts of the names of families that go well with the built-in one, the best first.
const PREFERRED: [&str; 6] = ["Noto Sans CJK JP", "Yu Gothic", "Hiragino Sans", "YaHei", "Sans", "Gothic"];

pub struct Font {
    pub data: &'static [u8],
    /// Within a collection.
    pub index: u32,
    pub face: Face<'static>,
}

#[derive(Clone, Copy)]
pub struct Glyph {
    pub font: &'static Font,
    pub id: GlyphId,
    /// A question mark, if no font has the letter.
    pub letter: char,
}

static BUILT_IN: LazyLock<Vec<Font>> =
    LazyLock::new(|| [REGULAR, BOLD].into_iter().flat_map(|data| Font::new(data, 0)).collect());

impl Font {
    fn new(data: &'static [u8], index: u32) -> Option<Self> {
        Some(Self { data, index, face: Face::parse(data, index).ok()? })
    }

    /// In ems.
    pub fn unit(&self) -> f32 {
        f32::from(self.face.units_per_em()).recip()
    }

    fn glyph(&'static self, letter: char) -> Option<Glyph> {
        Some(Glyph { font: self, id: self.face.glyph_index(letter)?, letter })
    }
}

impl Glyph {
    /// In ems.
    pub fn advance(self) -> f32 {
        f32::from(self.font.face.glyph_hor_advance(self.id).unwrap_or(0)) * self.font.unit()
    }
}

pub fn glyphs(text: &str, is_bold: bool) -> impl Iterator<Item = Glyph> {
    let own = &BUILT_IN[usize::from(is_bold)];
    let letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    letters.flat_map(|letter| own.glyph(letter).or_else(|| from_system(letter)).or_else(|| own.glyph('?')))
}

/// In ems.
pub fn width(text: &str, is_bold: bool) -> f32 {
    glyphs(text, is_bold).map(Glyph::advance).sum()
}

/// If some of the letters have no glyph.
pub fn warning<'a>(texts: impl Iterator<Item = &'a str>) -> Option<String> {
    let pairs = texts.flat_map(|text| text.chars().zip(glyphs(text, false)));
    let count = pairs.filter(|(letter, glyph)| glyph.letter == '?' && *letter != '?').count();
    (count > 0).then(|| {
        format!(
            "No font on this system has {count} of the letters, which show as ?. Install one, such as Noto Sans CJK."
        )
    })
}

/// A font that is used once stays in memory, and is asked first for later letters.
fn from_system(letter: char) -> Option<Glyph> {
    static KNOWN: Mutex<BTreeMap<char, Option<Glyph>>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(glyph) = known.get(&letter) {
        return *glyph;
    }
    let glyph =
        known.values().flatten().find_map(|other| other.font.glyph(letter)).or_else(|| search(letter)?.glyph(letter));
    known.insert(letter, glyph);
    glyph
}

fn search(letter: char) -> Option<&'static Font> {
    static SYSTEM: LazyLock<fontdb::Database> = LazyLock::new(|| {
        let mut database = fontdb::Database::new();
        database.load_system_fonts();
        database
    });
    let mut faces: Vec<_> = SYSTEM.faces().collect();
    faces.sort_by_cached_key(|face| {
        let is_named = |part: &&str| face.families.iter().any(|(family, _)| family.contains(part));
        let rank = PREFERRED.iter().position(is_named).unwrap_or(PREFERRED.len());
        (face.style != fontdb::Style::Normal, face.weight.0.abs_diff(400), rank, face.post_script_name.clone())
    });
    let load = |data: &[u8], index: u32| {
        let face = Face::parse(data, index).ok()?;
        let has_outlines = face.tables().glyf.is_some() || face.tables().cff.is_some();
        face.glyph_index(letter).filter(|_| has_outlines && face.is_subsetting_allowed())?;
        Font::new(data.to_vec().leak(), index).map(|font| &*Box::leak(Box::new(font)))
    };
    faces.into_iter().find_map(|face| SYSTEM.with_face_data(face.id, load)?)
}
