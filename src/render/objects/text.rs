//! Text: the outlines of all its glyphs, filled as one polygon.

use bumpalo::Bump;
use glam::{DAffine2, DMat2, DVec2, Vec2, Vec3};

use super::contour::add_contours;
use crate::base::error::{Error, Result};
use crate::geometry::{ClipVertex, Outline, Viewport, own_placement, placement};
use crate::render::context::PlacedObject;
use crate::render::planner::Planner;
use crate::scene::drawing::Bounds;
use crate::scene::text::{Glyph, Layout};
use crate::scene::{FillRule, TextInstance};

/// Without a `size`, the em is this share of the canvas's height, but no fewer pixels than can be read.
const USUAL_SHARE: f64 = 1.0 / 16.0;
const MIN_PIXELS: f64 = 11.0;

/// A text as it lies in this frame.
pub(in crate::render) struct PlacedText<'a> {
    layout: Layout<'a>,
    /// The text's position, whose depth every glyph has.
    anchor: ClipVertex,
    /// The map from the units of the font to samples.
    to_samples: DAffine2,
}

impl<'a> Planner<'a> {
    pub fn add_text(&mut self, placed: &PlacedObject<'a>, text: &'a TextInstance) -> Result<()> {
        if placed.is_written_by_terminal(text) {
            return Ok(());
        }
        let Some(placed_text) = PlacedText::new(placed, text, self.arena) else { return Ok(()) };
        let (limit, outline) = (self.vertex_room(), &mut self.buffers.outline);
        outline.clear();
        for &(glyph, origin) in placed_text.layout.glyphs {
            let to_samples = placed_text.to_samples * DAffine2::from_translation(origin);
            if reaches_frame(glyph, to_samples, &placed.context.viewport) {
                add_contours(outline, glyph.contours(), to_samples, placed_text.anchor);
            }
            if outline.vertices().len() > limit {
                return Err(Error::too_large(format!(
                    "its letters have over {limit} vertices; use fewer or smaller ones"
                )));
            }
        }
        if !placed.is_plain() {
            placed_text.map_surface(placed, outline);
        }
        if !outline.vertices().is_empty() {
            self.fill_outline_facing(placed, FillRule::Nonzero, Vec3::Z);
        }
        Ok(())
    }
}

impl PlacedObject<'_> {
    /// The em of a text in pixels, before a text without a `size` is enlarged to be read.
    pub(in crate::render) fn em_pixels(&self, TextInstance { text, .. }: &TextInstance) -> f64 {
        let viewport = &self.context.viewport;
        let usual = viewport.extent.y * USUAL_SHARE / viewport.scale.y;
        let size = text.size.as_ref().map_or(usual, |size| size.at(self.time()));
        size * letter_axes(self).y_axis.length() / f64::from(viewport.samples)
    }
}

impl<'a> PlacedText<'a> {
    /// Lays out a text. Returns `None` where it has no ink or no size, or lies behind the camera.
    pub fn new(placed: &PlacedObject, TextInstance { at, text }: &'a TextInstance, arena: &'a Bump) -> Option<Self> {
        let (viewport, time) = (&placed.context.viewport, placed.time());
        let usual =
            || (viewport.extent.y * USUAL_SHARE).max(MIN_PIXELS * f64::from(viewport.samples)) / viewport.scale.y;
        let size = text.size.as_ref().map_or_else(usual, |size| size.at(time));
        // Measuring a dot squares its side, which must not overflow or vanish.
        let size = (size > 0.0 && size.is_finite()).then(|| size.clamp(1e-100, 1e100))?;
        let anchor = placed.vertex(0, at.at(time));
        let axes = letter_axes(placed);
        let to_samples = DAffine2::from_mat2_translation(axes * (size / text.font.em()), anchor.to_samples());
        (anchor.position.w > 0.0 && axes.determinant() != 0.0).then_some(())?;
        let to_samples = if text.font.is_bitmap() { on_whole_pixels(to_samples, viewport.samples) } else { to_samples };
        to_samples.is_finite().then_some(Self { layout: Layout::new(text, time, arena)?, anchor, to_samples })
    }

    /// The corners of the box around the ink.
    pub fn corners(&self) -> [ClipVertex; 4] {
        self.layout.bounds.corners().map(|corner| self.anchor.moved_to(self.to_samples.transform_point2(corner)))
    }

    /// Stretches texture coordinates over the ink, and on the canvas gives each vertex its place in the object's units.
    fn map_surface(&self, placed: &PlacedObject, outline: &mut Outline) {
        let (to_font, Bounds { min, max }) = (self.to_samples.inverse(), self.layout.bounds);
        let to_own = if placed.in_world { DMat2::ZERO } else { own_axes(placed).inverse() };
        for vertex in outline.vertices_mut() {
            let samples = vertex.to_samples();
            let uv = (to_font.transform_point2(samples) - min) / (max - min);
            vertex.varyings.uv = uv.as_vec2().clamp(Vec2::ZERO, Vec2::ONE);
            vertex.varyings.position += (to_own * (samples - self.anchor.to_samples())).as_vec2().extend(0.0);
        }
    }
}

/// The map from a canvas object's own units to samples.
fn own_axes(placed: &PlacedObject) -> DMat2 {
    let (axes, scale) = (placed.placement.matrix3, placed.context.viewport.scale);
    DMat2::from_cols(axes.x_axis.truncate() * scale, axes.y_axis.truncate() * scale)
}

/// The axes of the letters, in samples. They stand upright wherever the origin is.
fn letter_axes(placed: &PlacedObject) -> DMat2 {
    turned_axes(placed) * DMat2::from_diagonal(placed.context.viewport.axes.signs())
}

/// The text's axes turn with the parents, but like a stroke's width they ignore the parents' scale.
fn turned_axes(placed: &PlacedObject) -> DMat2 {
    let (transform, viewport) = (&placed.object.transform, &placed.context.viewport);
    if placed.in_world {
        return DMat2::from_diagonal(DVec2::new(viewport.scale.y / viewport.aspect, viewport.scale.y));
    }
    let Some(parent) = &transform.parent else { return own_axes(placed) };
    let across = placement(parent.transform(), placed.time()).x_axis.truncate().normalize_or_zero();
    let own = own_placement(transform, placed.time());
    DMat2::from_diagonal(viewport.scale)
        * DMat2::from_cols(across, across.perp())
        * DMat2::from_cols(own.x_axis.truncate(), own.y_axis.truncate())
}

/// Makes a dot a whole number of pixels high. Unless it is turned off the grid, its sides then lie between pixels.
fn on_whole_pixels(dot: DAffine2, samples: u32) -> DAffine2 {
    /// A bias in pixels, so that an error of rounding does not move a text by a whole one.
    const SLACK: f64 = 1e-6;
    let pixel = f64::from(samples);
    let whole = |length: f64| (length / pixel + SLACK).round().max(1.0) * pixel;
    let axes = dot.matrix2 * (whole(dot.y_axis.length()) / dot.y_axis.length());
    let along_grid = |axis: DVec2| {
        let direction = axis.normalize();
        (direction.abs().min_element() < SLACK).then(|| direction.round() * whole(axis.length()))
    };
    let Some((across, up)) = along_grid(axes.x_axis).zip(along_grid(axes.y_axis)) else {
        return DAffine2::from_mat2_translation(axes, dot.translation);
    };
    // As at the corner of a polygon, the first pixel is the first whose centre is not before the place.
    let first = ((dot.translation + 0.5) / pixel - 0.5 - SLACK).ceil();
    DAffine2::from_cols(across, up, first * pixel - 0.5)
}

fn reaches_frame(glyph: &Glyph, to_samples: DAffine2, Viewport { frame, .. }: &Viewport) -> bool {
    let corners = glyph.bounds.into_iter().flat_map(Bounds::corners);
    Bounds::around(corners.map(|corner| to_samples.transform_point2(corner))).is_some_and(|Bounds { min, max }| {
        max.cmpge(DVec2::NEG_ONE).all() && min.cmple(DVec2::new(frame.right.into(), frame.top.into())).all()
    })
}
