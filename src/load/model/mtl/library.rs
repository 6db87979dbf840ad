//! The statements of an MTL file.

use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3};

use crate::base::gamma;
use crate::load::files::{self, FileReader};
use crate::load::model::words::{ParseResult, WordReader};
use crate::load::text;

/// A material as the file gives it.
#[derive(Clone, Default)]
pub(super) struct MtlMaterial {
    pub name: String,
    /// The folder of the material's library.
    pub folder: PathBuf,
    /// The index of the material's library among the model's libraries.
    pub library: usize,
    pub diffuse: Option<Vec3>,
    pub emission: Option<Vec3>,
    /// The opacity, from `d`.
    pub dissolve: Option<f32>,
    /// The transparency, from `Tr`.
    pub transparency: Option<f32>,
    pub diffuse_map: Option<TextureMap>,
    pub ambient_map: Option<TextureMap>,
    pub opacity_map: Option<TextureMap>,
}

#[derive(Clone, PartialEq)]
pub(super) struct TextureMap {
    pub reference: String,
    pub placement: UvPlacement,
    /// The channel that `-imfchan` chooses.
    pub channel: Option<ImageChannel>,
    /// The offset from `-mm`: a value is `base` plus `gain` times the image's value.
    pub base: f32,
    pub gain: f32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ImageChannel {
    Red,
    Green,
    Blue,
    Matte,
    Luminance,
}

/// The options `-o`, `-s` and `-clamp` of a map.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct UvPlacement {
    pub offset: Vec2,
    pub scale: Vec2,
    pub clamp: bool,
}

impl TextureMap {
    pub fn has_default_placement(&self) -> bool {
        self.placement == UvPlacement { offset: Vec2::ZERO, scale: Vec2::ONE, clamp: false }
    }
}

/// The materials of the library at `path`. The first line that cannot be read gets a warning.
pub(super) fn parse(bytes: &[u8], path: &Path, files: &mut FileReader) -> Vec<MtlMaterial> {
    let text = text::ascii_compatible(bytes);
    let mut words = WordReader::new(&text);
    let mut entries = Vec::new();
    let mut first_error = None;
    while words.seek_word() {
        let keyword = words.word().to_ascii_lowercase();
        if keyword == b"newmtl" {
            let (name, folder) = (words.rest_of_line(), files::folder_of(path).to_owned());
            entries.push(MtlMaterial { name, folder, ..MtlMaterial::default() });
        } else if let Some(entry) = entries.last_mut() {
            first_error = first_error.or(entry.set(&keyword, &mut words).err());
        }
        words.skip_line();
    }
    let warning = first_error.map(|error| error.located(&text).in_file(path));
    files.warnings.extend(warning.map(|w| w.with_hint("the model is drawn without this line")));
    entries
}

impl MtlMaterial {
    fn set(&mut self, keyword: &[u8], words: &mut WordReader) -> ParseResult<()> {
        match keyword {
            b"kd" => self.diffuse = color(words)?,
            b"ke" => self.emission = color(words)?,
            b"d" => {
                skip_if(words, b"-halo");
                self.dissolve = Some(words.number()? as f32).filter(|d| d.is_finite());
            }
            b"tr" => self.transparency = Some(words.number()? as f32).filter(|t| t.is_finite()),
            b"map_kd" => self.diffuse_map = map(words),
            b"map_ka" => self.ambient_map = map(words),
            b"map_d" => self.opacity_map = map(words),
            _ => {}
        }
        Ok(())
    }
}

fn skip_if(words: &mut WordReader, expected: &[u8]) -> bool {
    let found = words.clone().word().eq_ignore_ascii_case(expected);
    if found {
        words.word();
    }
    found
}

/// Reads a colour. A single number is a grey, and channels run up to 1 or up to 255.
fn color(words: &mut WordReader) -> ParseResult<Option<Vec3>> {
    if skip_if(words, b"spectral") {
        return Ok(None);
    }
    let is_xyz = skip_if(words, b"xyz");
    let red = words.number()?;
    let [green, blue] = [(); 2].map(|()| words.number_if_any().unwrap_or(red));
    let color = Vec3::new(red as f32, green as f32, blue as f32);
    if is_xyz {
        return Ok(color.is_finite().then(|| from_xyz(color)));
    }
    let is_bytes = color.max_element() > 2.0 && color.fract() == Vec3::ZERO;
    let full = if is_bytes { 255.0 } else { color.max_element().max(1.0) };
    Ok(color.is_finite().then(|| (color / full).clamp(Vec3::ZERO, Vec3::ONE)))
}

/// The sRGB colour of CIE XYZ values.
fn from_xyz(xyz: Vec3) -> Vec3 {
    const ROWS: [[f32; 3]; 3] = [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]];
    let linear = ROWS.map(|row| Vec3::from_array(row).dot(xyz.clamp(Vec3::ZERO, Vec3::splat(100.0))).clamp(0.0, 1.0));
    Vec3::from_array(linear.map(gamma::encode)).min(Vec3::ONE)
}

/// Reads a map statement: options, and then a file name that may hold spaces.
fn map(words: &mut WordReader) -> Option<TextureMap> {
    let (mut offset, mut scale, mut clamp) = (Vec2::ZERO, Vec2::ONE, false);
    let (mut channel, mut base, mut gain) = (None, 0.0, 1.0);
    let numbers = |words: &mut WordReader, default: f32| {
        let [u, v, _] = [(); 3].map(|()| words.number_if_any().map_or(default, |n| n as f32));
        Vec2::new(u, v)
    };
    loop {
        let mut ahead = words.clone();
        match &ahead.word().to_ascii_lowercase()[..] {
            b"-o" => offset = numbers(&mut ahead, 0.0),
            b"-s" => scale = numbers(&mut ahead, 1.0),
            b"-t" => _ = numbers(&mut ahead, 0.0),
            b"-mm" => {
                base = ahead.number_if_any().unwrap_or(0.0) as f32;
                gain = numbers(&mut ahead, 1.0).x;
            }
            b"-imfchan" => {
                channel = match &ahead.word().to_ascii_lowercase()[..] {
                    b"r" => Some(ImageChannel::Red),
                    b"g" => Some(ImageChannel::Green),
                    b"b" => Some(ImageChannel::Blue),
                    b"m" => Some(ImageChannel::Matte),
                    b"l" => Some(ImageChannel::Luminance),
                    _ => None,
                };
            }
            b"-clamp" => clamp = ahead.word().eq_ignore_ascii_case(b"on"),
            b"-blendu" | b"-blendv" | b"-bm" | b"-boost" | b"-cc" | b"-colorspace" | b"-texres" | b"-type" => {
                ahead.word();
            }
            _ => break,
        }
        *words = ahead;
    }
    let reference = words.rest_of_line();
    (!reference.is_empty()).then_some(TextureMap {
        reference,
        placement: UvPlacement { offset, scale, clamp },
        channel,
        base,
        gain,
    })
}
