//! The groups of colours and texture coordinates that triangles refer to.

use std::collections::HashMap;

use glam::Vec4;

use super::archive;
use crate::base::color::Color;
use crate::base::gamma;
use crate::load::model::words::ParseResult;
use crate::load::model::xml::StartTag;
use crate::scene::Wrap;

/// A property group's id, and an index into that group for each corner of a triangle.
#[derive(Clone, Copy)]
pub(super) struct PropertyIndices {
    pub group: u32,
    pub indices: [u32; 3],
}

/// The colour, texture and texture coordinates of one corner.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct CornerAppearance {
    pub color: Color,
    /// The id of a `<texture2d>`.
    pub texture_id: Option<u32>,
    pub uv: [f32; 2],
}

impl From<Color> for CornerAppearance {
    fn from(color: Color) -> Self {
        Self { color, texture_id: None, uv: [0.0; 2] }
    }
}

pub(super) struct Texture2d {
    /// The name of the image file in the archive.
    pub name: String,
    pub wrap: [Wrap; 2],
}

struct PropertyGroup {
    kind: GroupKind,
    /// An entry that refers to something missing is `None`.
    entries: Vec<Option<CornerAppearance>>,
}

#[derive(Clone, Copy, PartialEq)]
enum GroupKind {
    /// Base materials or composites, whose display colours may be translucent.
    Materials,
    /// Colours or textures, whose alpha only blends them with a layer below.
    Colors,
    Layers,
}

/// A document's property groups. A group comes before everything that refers to it, so entries are resolved as read.
#[derive(Default)]
pub(super) struct PropertyGroups {
    groups: HashMap<u32, PropertyGroup>,
    textures: std::collections::BTreeMap<u32, Texture2d>,
    /// The id of the group that is being read. The fields below hold what its entries refer to.
    current_group: u32,
    source: u32,
    members: Vec<u32>,
    multiplies: Vec<bool>,
}

impl PropertyGroups {
    /// The most members read for a group: more than a printer has materials or layers.
    const MAX_MEMBERS: usize = 64;

    /// How an entry looks with no layer below it.
    pub fn appearance(&self, group: u32, index: u32) -> Option<CornerAppearance> {
        let group = self.groups.get(&group)?;
        let entry = (*group.entries.get(index as usize)?)?;
        let color = if group.kind == GroupKind::Colors { entry.color.with_alpha(1.0) } else { entry.color };
        Some(CornerAppearance { color, ..entry })
    }

    fn entry(&self, group: u32, index: u32) -> Option<CornerAppearance> {
        *self.groups.get(&group)?.entries.get(index as usize)?
    }

    pub fn texture(&self, id: u32) -> Option<&Texture2d> {
        self.textures.get(&id)
    }

    pub fn texture_files(&self) -> impl Iterator<Item = &str> {
        self.textures.values().map(|texture| &*texture.name)
    }

    /// Reads a tag that is about properties, and ignores any other.
    pub fn take(&mut self, tag: &StartTag) -> ParseResult<()> {
        let entry = match (tag.parent, tag.name) {
            ("resources", _) => return self.start(tag),
            // Some programs write an alpha of zero for none.
            ("basematerials", "base") => Some(match tag.get("displaycolor").map(|it| color(tag, it)).transpose()? {
                Some(color) if color.a > 0.0 => color.into(),
                other => other.unwrap_or(Color::WHITE).with_alpha(1.0).into(),
            }),
            ("colorgroup", "color") => Some(color(tag, tag.required("color")?)?.into()),
            ("texture2dgroup", "tex2coord") => {
                let uv = [tag.number("u")? as f32, tag.number("v")? as f32];
                Some(CornerAppearance { color: Color::WHITE, texture_id: Some(self.source), uv })
            }
            ("compositematerials", "composite") => self.mixed(&tag.list("values", StartTag::parse_number)?),
            ("multiproperties", "multi") => self.layered(&tag.list("pindices", StartTag::parse_index)?),
            _ => return Ok(()),
        };
        let kind = match tag.name {
            "base" | "composite" => GroupKind::Materials,
            "multi" => GroupKind::Layers,
            _ => GroupKind::Colors,
        };
        self.groups
            .entry(self.current_group)
            .or_insert(PropertyGroup { kind, entries: Vec::new() })
            .entries
            .push(entry);
        Ok(())
    }

    fn start(&mut self, tag: &StartTag) -> ParseResult<()> {
        match tag.name {
            "basematerials" | "colorgroup" => {}
            "texture2d" => {
                let wrap = ["tilestyleu", "tilestylev"].map(|name| match tag.get(name) {
                    Some("mirror") => Wrap::Mirror,
                    Some("clamp" | "none") => Wrap::Clamp,
                    _ => Wrap::Repeat,
                });
                let name = archive::key(&tag.text("path").unwrap_or_default());
                self.textures.insert(tag.index("id")?, Texture2d { name, wrap });
            }
            "texture2dgroup" => self.source = tag.index("texid")?,
            "compositematerials" => {
                (self.source, self.members) = (tag.index("matid")?, tag.list("matindices", StartTag::parse_index)?);
            }
            "multiproperties" => {
                self.members = tag.list("pids", StartTag::parse_index)?;
                self.multiplies = tag.list("blendmethods", |_, method| Ok(method == "multiply"))?;
            }
            _ => return Ok(()),
        }
        self.members.truncate(Self::MAX_MEMBERS);
        self.current_group = tag.index("id")?;
        Ok(())
    }

    /// Mixes the base materials in these proportions, or in equal ones if all are zero.
    fn mixed(&self, weights: &[f64]) -> Option<CornerAppearance> {
        let weight = |position: usize| {
            weights.get(position).filter(|weight| **weight > 0.0).map_or(0.0, |it| it.min(1.0) as f32)
        };
        let are_zero = (0..self.members.len()).all(|position| weight(position) == 0.0);
        let (mut sum, mut total) = (Vec4::ZERO, 0.0);
        for (position, &member) in self.members.iter().enumerate() {
            let weight = if are_zero { 1.0 } else { weight(position) };
            (sum, total) = (sum + self.appearance(self.source, member)?.color.to_vec4() * weight, total + weight);
        }
        (total > 0.0).then(|| Color::from_vec4((sum / total).min(Vec4::ONE)).into())
    }

    /// Blends each layer over the layers before it, in linear light. A texture covers what it is mixed with.
    fn layered(&self, indices: &[u32]) -> Option<CornerAppearance> {
        let index = |position: usize| indices.get(position).copied().unwrap_or(0);
        let layer = |position: usize| self.entry(*self.members.get(position)?, index(position));
        let base = self.appearance(*self.members.first()?, index(0))?;
        // The layers over a material are blended among themselves, and the result is mixed onto it.
        let is_on_material = self.groups[&self.members[0]].kind == GroupKind::Materials && self.members.len() > 1;
        let (first, mut blended) = if is_on_material { (1, layer(1)?) } else { (0, base) };
        for position in first + 1..self.members.len() {
            blended = blend(blended, layer(position)?, self.multiplies.get(position - 1) == Some(&true));
        }
        Some(if is_on_material { blend(base, blended, false) } else { blended })
    }
}

/// One layer over another, by the specification's equations for `multiply` or else `mix`.
fn blend(below: CornerAppearance, above: CornerAppearance, multiplies: bool) -> CornerAppearance {
    let alpha = above.color.a;
    if !multiplies && alpha == 1.0 {
        return above;
    }
    let channel = |under: f32, over: f32| match (multiplies, under, over) {
        // These need no curve, whose rounding could change a level.
        (true, 1.0, same) | (true, same, 1.0) => same,
        (true, ..) => gamma::encode(gamma::decode(under) * gamma::decode(over)),
        (false, ..) => gamma::encode(gamma::decode(over) * alpha + gamma::decode(under) * (1.0 - alpha)),
    };
    let (under, over) = (below.color, above.color);
    let a = if multiplies { alpha * under.a } else { under.a + (1.0 - under.a) * alpha };
    let color = Vec4::new(channel(under.r, over.r), channel(under.g, over.g), channel(under.b, over.b), a);
    let mapped = if above.texture_id.is_some() { above } else { below };
    CornerAppearance { color: Color::from_vec4(color.clamp(Vec4::ZERO, Vec4::ONE)), ..mapped }
}

fn color(tag: &StartTag, written: &str) -> ParseResult<Color> {
    parse_color(written).ok_or_else(|| tag.error_at(written, "expected a colour as #RRGGBB or #RRGGBBAA"))
}

pub(super) fn parse_color(written: &str) -> Option<Color> {
    let digits = written.trim().strip_prefix('#')?;
    let value = u32::from_str_radix(digits, 16).ok()?;
    match digits.len() {
        6 => Some(Color::hex(value)),
        8 => Some(Color::hex(value >> 8).with_alpha(f32::from(value as u8) / 255.0)),
        _ => None,
    }
}
