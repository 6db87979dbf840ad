//! TrueType and OpenType fonts. A glyph is read when it is first wanted, and then kept.

use std::borrow::Cow;
use std::sync::OnceLock;

use glam::DVec2;
use skrifa::charmap::MappingIndex;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::raw::TableProvider;
use skrifa::{FontRef, GlyphId, MetadataProvider};

use super::glyph::Glyph;
use super::kerning::Kerning;
use crate::base::catch_panic::catch_panics;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::scene::drawing::Segment;

pub(super) struct OpenType {
    pub bytes: Cow<'static, [u8]>,
    pub em: f64,
    charmap_index: MappingIndex,
    kerning: Kerning,
    /// The glyphs by id, read on demand. `None` is a glyph that cannot be read.
    glyphs: Box<[OnceLock<Option<Glyph>>]>,
    hollow_box: Glyph,
    /// The factor from this font's units to those of the main font, if this one is a fallback.
    fallback_scale: Option<f64>,
    fallback: Option<Box<Self>>,
}

impl OpenType {
    pub fn read(bytes: Cow<'static, [u8]>) -> Result<Self> {
        const HINT: &str = "a font is a TTF, OTF, WOFF or WOFF2 file";
        let unsupported = |message: &str| Error::new(ErrorKind::Unsupported, message);
        let damaged = |what: &str| Error::invalid(format!("the font is damaged or cut short: {what}"));
        let bytes = if bytes.starts_with(b"wOF") { unpack(&bytes)?.into() } else { bytes };
        let font = FontRef::from_index(&bytes, 0).map_err(|_| Error::invalid("this is not a font").with_hint(HINT))?;
        let end = |table: &skrifa::raw::TableRecord| u64::from(table.offset()) + u64::from(table.length());
        if let Some(table) = font.table_directory.table_records().iter().find(|it| end(it) > bytes.len() as u64) {
            return Err(damaged(&format!("its `{}` table ends beyond the file", table.tag())));
        }
        let em = font.head().ok().map(|head| head.units_per_em()).filter(|&em| em > 0);
        let em = f64::from(em.ok_or_else(|| damaged("its `head` table gives no em size"))?);
        let count = font.maxp().map_err(|_| damaged("its `maxp` table cannot be read"))?.num_glyphs();
        font.hmtx().map_err(|_| damaged("its `hmtx` table cannot be read"))?;
        if font.outline_glyphs().format().is_none() {
            return Err(
                unsupported("the font has no outlines").with_hint("fonts of bitmaps, such as emoji, are not drawn")
            );
        }
        if !font.charmap().has_map() {
            return Err(unsupported("the font has no Unicode character map").with_hint("export it again with one"));
        }
        let (charmap_index, kerning) = (MappingIndex::new(&font), Kerning::of(&font));
        let glyphs = (0..count).map(|_| OnceLock::new()).collect();
        Ok(Self {
            bytes,
            em,
            charmap_index,
            kerning,
            glyphs,
            hollow_box: Glyph::hollow_box(em),
            fallback_scale: None,
            fallback: None,
        })
    }

    /// The same font, with a fallback for the characters that it lacks.
    pub fn with_fallback(self, fallback: Self) -> Self {
        Self { fallback: Some(Box::new(Self { fallback_scale: Some(self.em / fallback.em), ..fallback })), ..self }
    }

    pub fn glyph(&self, letter: char) -> Option<&Glyph> {
        self.own_glyph(letter).or_else(|| self.fallback.as_ref()?.own_glyph(letter))
    }

    pub fn own_glyph(&self, letter: char) -> Option<&Glyph> {
        let id = self.charmap_index.charmap(&self.font()?).map(letter);
        self.glyph_by_id(id.filter(|&id| id != GlyphId::NOTDEF && !letter.is_control())?)
    }

    /// The glyph for a missing character: the font's own, or a hollow box if that is blank.
    pub fn missing(&self) -> &Glyph {
        self.glyph_by_id(GlyphId::NOTDEF).filter(|glyph| glyph.bounds.is_some()).unwrap_or(&self.hollow_box)
    }

    pub fn kerning(&self, pair: [&Glyph; 2]) -> f64 {
        self.font().map_or(0, |font| self.kerning.between(&font, pair.map(|glyph| GlyphId::new(glyph.id)))).into()
    }

    fn font(&self) -> Option<FontRef<'_>> {
        FontRef::from_index(&self.bytes, 0).ok()
    }

    pub fn glyph_by_id(&self, id: GlyphId) -> Option<&Glyph> {
        let read = || {
            let (font, mut pen) = (
                self.font()?,
                SegmentCollector { last: DVec2::ZERO, segments: Vec::new(), scale: self.fallback_scale.unwrap_or(1.0) },
            );
            font.outline_glyphs().get(id)?.draw(Size::unscaled(), &mut pen).ok()?;
            let advance = font.glyph_metrics(Size::unscaled(), LocationRef::default()).advance_width(id)?;
            // A fallback glyph has no id in the font that kerns it.
            let (id, advance) =
                (if self.fallback_scale.is_some() { u32::MAX } else { id.to_u32() }, f64::from(advance) * pen.scale);
            (pen.segments.len() < limits::GLYPH_SEGMENTS).then(|| Glyph::new(id, pen.segments, advance))
        };
        self.glyphs.get(id.to_u32() as usize)?.get_or_init(read).as_ref()
    }
}

/// The font within a WOFF or WOFF2 file.
fn unpack(bytes: &[u8]) -> Result<Vec<u8>> {
    let claimed = bytes.get(16..).and_then(<[u8]>::first_chunk).map_or(0, |size| u32::from_be_bytes(*size));
    if claimed as usize > limits::WOFF_BYTES {
        return Err(Error::too_large(format!("the font unpacks to over {} MiB", limits::WOFF_BYTES >> 20)));
    }
    let unpack = if bytes.starts_with(b"wOF2") { wuff::decompress_woff2 } else { wuff::decompress_woff1 };
    catch_panics(|| unpack(bytes))
        .map_err(|_| Error::invalid("the font is damaged or cut short: it cannot be unpacked"))
}

struct SegmentCollector {
    scale: f64,
    last: DVec2,
    segments: Vec<Segment>,
}

impl SegmentCollector {
    fn add(&mut self, segment: Segment) {
        self.last = segment.end();
        self.segments.extend((self.segments.len() < limits::GLYPH_SEGMENTS).then_some(segment));
    }

    fn point(&self, x: f32, y: f32) -> DVec2 {
        DVec2::new(x.into(), y.into()) * self.scale
    }
}

impl OutlinePen for SegmentCollector {
    fn move_to(&mut self, x: f32, y: f32) {
        self.add(Segment::Move(self.point(x, y)));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add(Segment::Line(self.point(x, y)));
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        let (from, control, to) = (self.last, self.point(cx, cy), self.point(x, y));
        self.add(Segment::Curve([(from + 2.0 * control) / 3.0, (to + 2.0 * control) / 3.0, to]));
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.add(Segment::Curve([self.point(cx0, cy0), self.point(cx1, cy1), self.point(x, y)]));
    }

    fn close(&mut self) {}
}
