//! What a cell of the widget shows.

use glam::IVec2;

use crate::frame::grid_pixel;
use crate::render::View;
use crate::scene::{Canvas, Scene};
use crate::trace::Outcome;

/// The frontmost thing in a cell, from [`SceneWidget::pick`](crate::SceneWidget::pick).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The object's index in the scene, from 0.
    pub object: usize,
    /// The object's name, if it has one.
    pub name: Option<String>,
    /// The name of the model's [part](crate::Mesh::part_names), if it has one.
    pub part: Option<String>,
    /// The index of the mesh's triangle, from 0.
    pub triangle: Option<u32>,
    /// The point's position in the world. A canvas shape has none.
    pub position: Option<[f64; 3]>,
}

/// The frontmost thing in the first of `pixels` that shows anything.
pub(super) fn first_hit(scene: &Scene, view: &View, mut pixels: impl Iterator<Item = IVec2>) -> Option<Pick> {
    pixels.find_map(|pixel| {
        let pixel = match scene.canvas {
            Canvas::Pixels(width, height) => {
                let pixel = grid_pixel([width, height], [view.width, view.height], view.pixel_aspect, pixel)?;
                scene.axes.upright_pixel(pixel, height)
            }
            _ => scene.axes.upright_pixel(pixel, view.height),
        };
        let fragments = scene.history_without_relief(view, pixel.x, pixel.y).ok()?.fragments;
        // A wireframe's faces hide what is behind them, and are not seen themselves.
        let shown = fragments.iter().filter(|it| it.outcome != Outcome::Hidden && it.color.a > 0.0);
        // Of several samples, the last fragments may be those of different objects. The overlay comes after the world.
        let last = shown.clone().next_back()?;
        let in_world = shown.filter(|it| it.depth.is_some() && last.depth.is_some());
        let front =
            in_world.rev().min_by(|a, b| a.depth.unwrap_or(0.0).total_cmp(&b.depth.unwrap_or(0.0))).unwrap_or(last);
        let position = scene.screen_projection(view).ok()?.to_world(pixel, front).map(Into::into);
        let object = &scene.objects[front.object];
        let part = object.as_mesh().zip(front.triangle).and_then(|(mesh, index)| mesh.name_of_triangle(index as usize));
        Some(Pick {
            object: front.object,
            name: object.name.clone(),
            part: part.as_deref().map(str::to_owned),
            triangle: front.triangle,
            position: position.filter(|_| object.is_seen_by_camera()),
        })
    })
}
