//! The colours of vertices or faces, on whatever scale the file has them.

use glam::{Vec3, Vec4};

use super::header::Element;
use super::rows::ElementRow;
use super::splats;
use crate::base::color::Color;
use crate::load::model::binary::ScalarType;
use crate::load::model::column::{Column, append, each_row};
use crate::scene::mesh::Splat;

/// Gathers the colours of one element, if it has any.
pub(super) struct ColorCollector {
    rgb: Option<[usize; 3]>,
    alpha: Option<usize>,
    /// Whether the colour is the constant term of spherical harmonics, as in Gaussian splats.
    is_harmonic: bool,
    /// The index of the property that holds a splat's opacity, as a logit.
    logit: Option<usize>,
    is_float: [bool; 2],
    /// The colours so far, on the file's own scale.
    raw: Vec<Color>,
}

impl ColorCollector {
    pub fn of(element: &Element) -> Self {
        let plain = element.numbers([
            &["red", "diffuse_red", "r"],
            &["green", "diffuse_green", "g"],
            &["blue", "diffuse_blue", "b"],
        ]);
        let rgb = plain.or_else(|| element.numbers([&["f_dc_0"], &["f_dc_1"], &["f_dc_2"]]));
        let alpha = element.number(&["alpha", "diffuse_alpha", "a"]);
        let is_float = [rgb.map(|rgb| rgb[0]), alpha].map(|index| {
            index.is_some_and(|p| matches!(element.properties[p].scalar, ScalarType::F32 | ScalarType::F64))
        });
        let is_splat = element.number(&["f_dc_0", "scale_0"]).is_some();
        let logit = element.number(&["opacity"]).filter(|_| is_splat && alpha.is_none());
        Self { rgb, alpha, logit, is_harmonic: plain.is_none(), is_float, raw: Vec::new() }
    }

    /// Whether the property with this index is a channel of the colour.
    pub fn uses(&self, property: usize) -> bool {
        self.rgb.is_some_and(|rgb| rgb.contains(&property) || self.alpha == Some(property))
    }

    /// Repeats the colour of `row` until there are `count`.
    #[inline]
    pub fn fill_to(&mut self, count: usize, row: &ElementRow) {
        if let Some(rgb) = self.rgb {
            self.raw.resize(count, Color::from_vec4(self.raw_color(rgb, |index| row.numbers[index])));
        }
    }

    /// Takes many rows at once, from a column for each of the element's properties.
    pub fn extend(&mut self, columns: &[Column]) {
        if let Some(rgb) = self.rgb {
            let raw = each_row(columns[0].rows, |row| self.raw_color(rgb, |index| columns[index].get(row)));
            append(&mut self.raw, raw.into_iter().map(Color::from_vec4).collect());
        }
    }

    /// What [`Self::finish`] would give for these columns, but as bytes, if they are bytes in the file.
    pub fn as_bytes(&self, columns: &[Column]) -> Option<Vec<[u8; 4]>> {
        let as_byte = |index: usize| Some(columns[index]).filter(|column| column.scalar == ScalarType::U8);
        let [red, green, blue] = self.rgb.filter(|_| !self.is_harmonic && self.logit.is_none())?.map(as_byte);
        let (rgb, alpha) = ([red?, green?, blue?], self.alpha.map_or(Some(None), |index| as_byte(index).map(Some))?);
        let (rows, byte) = (rgb[0].rows, |column: &Column, row: usize| column.bytes[row * column.stride]);
        let reaches = |column: &Column, level: u8| (0..rows).any(|row| byte(column, row) >= level);
        if !rgb.iter().any(|column| reaches(column, 1)) {
            return Some(Vec::new());
        }
        let alpha = alpha.filter(|alpha| reaches(alpha, 1));
        let factor = if alpha.is_some_and(|alpha| reaches(&alpha, 2)) { 1 } else { 255 };
        Some(each_row(rows, |row| {
            let alpha = alpha.as_ref().map_or(255, |alpha| byte(alpha, row) * factor);
            [byte(&rgb[0], row), byte(&rgb[1], row), byte(&rgb[2], row), alpha]
        }))
    }

    #[inline]
    fn raw_color(&self, rgb: [usize; 3], number: impl Fn(usize) -> f64) -> Vec4 {
        let rgb = Vec3::from_array(rgb.map(|index| number(index) as f32));
        let rgb = if self.is_harmonic { Splat::color_of(rgb).min(Vec3::ONE) } else { rgb };
        let opacity = self.logit.map_or(0.0, |index| splats::opacity(number(index)));
        let raw = rgb.extend(self.alpha.map_or(opacity, |index| number(index) as f32));
        if raw.is_finite() { raw } else { Vec4::ZERO }
    }

    /// Scales the colours to the range 0 to 1. Colour or alpha that is zero throughout was never filled in, and is
    /// ignored.
    pub fn finish(self) -> Vec<Color> {
        let most = self.raw.iter().fold(Vec4::ZERO, |most, &raw| most.max(raw.to_vec4()));
        let most_rgb = most.truncate().max_element();
        if most_rgb == 0.0 && self.logit.is_none() {
            return Vec::new();
        }
        let full = |most: f32, is_float: bool| match most {
            ..=2.0 if is_float => 1.0,
            ..=255.0 => 255.0,
            _ => 65_535.0,
        };
        let is_fraction = self.is_float[1] || self.logit.is_some() || most.w == 1.0;
        let scale = Vec3::splat(full(most_rgb, self.is_float[0])).extend(full(most.w, is_fraction));
        let floor = if most.w == 0.0 { Vec4::W } else { Vec4::ZERO };
        let color = |raw: Color| Color::from_vec4((raw.to_vec4() / scale).clamp(floor, Vec4::ONE));
        self.raw.into_iter().map(color).collect()
    }
}
