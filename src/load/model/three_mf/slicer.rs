//! What a slicer keeps beside the model: names, filaments, and which shapes are only aids to printing.
//!
//! `PrusaSlicer` divides an object's triangles into volumes. Bambu Studio and `OrcaSlicer` give it components.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::properties::parse_color;
use crate::base::color::Color;
use crate::load::files::FileReader;
use crate::load::model::archive::Archive;
use crate::load::model::words::ParseResult;
use crate::load::model::xml::{self, StartTag};

#[derive(Default)]
pub(super) struct SlicerProject {
    /// The settings of each object, by its id in the root document.
    pub objects: HashMap<u32, ObjectSettings>,
    filaments: Vec<Option<Color>>,
}

#[derive(Default)]
pub(super) struct ObjectSettings {
    pub own: VolumeSettings,
    /// The settings of each component, by the id of its object.
    pub components: HashMap<u32, VolumeSettings>,
    /// The range of triangles and the settings of each volume.
    pub volumes: Vec<(RangeInclusive<u32>, VolumeSettings)>,
}

/// A slicer's settings for one object, component or volume.
#[derive(Default)]
pub(super) struct VolumeSettings {
    pub name: Option<String>,
    /// The number of the filament, counted from 1.
    pub filament: Option<u8>,
    pub role: VolumeRole,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum VolumeRole {
    #[default]
    Solid,
    /// A volume that is cut out of the others.
    Negative,
    /// A region that only changes print settings or supports.
    Modifier,
}

impl VolumeRole {
    fn of(name: &str) -> Self {
        match name {
            "negative_part" | "NegativeVolume" => Self::Negative,
            "modifier_part" | "support_blocker" | "support_enforcer" | "ParameterModifier" | "SupportBlocker"
            | "SupportEnforcer" => Self::Modifier,
            _ => Self::Solid,
        }
    }
}

impl SlicerProject {
    /// Reads the slicer's settings. A settings file that is damaged is left out with a warning.
    pub fn read(archive: &mut Archive, files: &mut FileReader) -> Self {
        const WHAT: &str = "settings file";
        let mut project = Self::default();
        let slicers = [
            ("metadata/slic3r_pe_model.config", "metadata/slic3r_pe.config", listed_filaments as fn(&str) -> _),
            ("metadata/model_settings.config", "metadata/project_settings.config", json_filaments),
        ];
        for (objects, settings, filaments) in slicers {
            if archive.has(objects) {
                files.optional(archive.parse(objects, |text| project.read_objects(text)), WHAT);
            }
            if archive.has(settings) {
                let found = files.optional(archive.parse(settings, |text| Ok(filaments(text))), WHAT);
                project.filaments = found.unwrap_or_default();
            }
        }
        project
    }

    pub fn color(&self, filament: u8) -> Option<Color> {
        Some((*self.filaments.get(usize::from(filament).checked_sub(1)?)?)?.with_alpha(1.0))
    }

    fn read_objects(&mut self, text: &str) -> ParseResult<()> {
        let (mut id, mut component) = (0, 0);
        xml::each_tag(text, |tag| {
            if (tag.parent, tag.name) == ("config", "object") {
                id = tag.index("id")?;
            }
            let object = self.objects.entry(id).or_default();
            match (tag.parent, tag.name) {
                ("object", "part") => {
                    component = tag.index("id")?;
                    let role = VolumeRole::of(tag.get("subtype").unwrap_or_default());
                    object.components.insert(component, VolumeSettings { role, ..VolumeSettings::default() });
                }
                ("object", "volume") => {
                    object.volumes.push((tag.index("firstid")?..=tag.index("lastid")?, VolumeSettings::default()));
                }
                ("object", "metadata") => object.own.take(tag),
                ("part", "metadata") => object.components.entry(component).or_default().take(tag),
                ("volume", "metadata") => object.volumes.last_mut().into_iter().for_each(|last| last.1.take(tag)),
                _ => {}
            }
            Ok(())
        })
    }
}

impl VolumeSettings {
    fn take(&mut self, tag: &StartTag) {
        match (tag.get("key"), tag.get("value").unwrap_or_default()) {
            (Some("name"), _) => self.name = tag.text("value"),
            (Some("extruder"), number) => self.filament = number.parse().ok().filter(|&number| number > 0),
            (Some("volume_type"), role) => self.role = VolumeRole::of(role),
            (Some("modifier"), "1") if self.role == VolumeRole::Solid => self.role = VolumeRole::Modifier,
            _ => {}
        }
    }
}

/// Reads filament colours from lines such as `; filament_colour = #FF8000;#00FF00`. An extruder's own colour wins.
fn listed_filaments(text: &str) -> Vec<Option<Color>> {
    let list = |key: &str| {
        let value = text.lines().find_map(|line| line.trim_start_matches([';', ' ']).strip_prefix(key));
        value.unwrap_or_default().split(';').map(|it| parse_color(it.trim().trim_matches('"'))).collect::<Vec<_>>()
    };
    let lists = [list("extruder_colour ="), list("filament_colour =")];
    (0..lists[0].len().max(lists[1].len())).map(|at| lists.iter().find_map(|list| *list.get(at)?)).collect()
}

fn json_filaments(text: &str) -> Vec<Option<Color>> {
    #[derive(Default, serde::Deserialize)]
    struct FilamentColors {
        filament_colour: Vec<String>,
    }
    serde_json::from_str::<FilamentColors>(text)
        .unwrap_or_default()
        .filament_colour
        .iter()
        .map(|it| parse_color(it))
        .collect()
}

/// The filament that covers most of a painted triangle, or 0 for the object's own.
///
/// The code is a tree, in hexadecimal digits read from the last. A digit's low two bits count the sides that are split,
/// and there is one more piece than that. If none is split, its high two bits are the filament, or 3 plus the next
/// digit.
pub(super) fn main_filament(code: &str) -> u8 {
    let mut digits = code.chars().rev().map_while(|digit| digit.to_digit(16));
    let (mut areas, mut pending) = ([0.0; 3 + 16], vec![1.0]);
    while let Some((area, digit)) = pending.pop().zip(digits.next()) {
        match (digit & 3, digit >> 2) {
            (0, 3) => areas[3 + digits.next().unwrap_or(0) as usize] += area,
            (0, filament) => areas[filament as usize] += area,
            (sides, _) => pending.extend((0..=sides).map(|_| area / f64::from(sides + 1))),
        }
    }
    (0..areas.len()).rev().max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0) as u8
}
