//! Vector drawings: paths through the polygon fill, and the groups, layers, patterns and filters that hold them.

mod filtered;
mod group;
mod layer;
mod offscreen;
mod path;
mod pattern;
mod sheet;
mod spare;

use bumpalo::collections::Vec as ArenaVec;
use glam::{DAffine2, DVec2};

use self::sheet::{Allowance, Sheet};
use crate::render::item::{Item, Items, Opacity};
use crate::render::planner::Planner;
use crate::render::stage::Placed;
use crate::scene::drawing::{Bounds, Drawing, Node, Segment};

impl<'a> Planner<'a> {
    /// The drawing is fitted to the canvas, and scaled and turned about its middle.
    pub fn add_drawing(&mut self, placed: &Placed<'a>, drawing: &'a Drawing) {
        let (viewport, size) = (&placed.stage.viewport, drawing.size);
        let (turn, shift) = (placed.placement.matrix3, placed.placement.translation.truncate());
        let to_samples = DAffine2::from_translation(viewport.center + shift * viewport.scale)
            * DAffine2::from_scale(viewport.fit(size))
            * DAffine2::from_cols(turn.x_axis.truncate(), -turn.y_axis.truncate(), DVec2::ZERO)
            * DAffine2::from_translation(-size / 2.0);
        if !to_samples.is_finite() {
            return;
        }
        let allowance = &Allowance::new(viewport.frame.area() / viewport.samples.pow(2) as usize);
        let sheet =
            Sheet { placed, to_samples, samples: viewport.samples, size, is_stencil: false, is_part: false, allowance };
        let border = Segment::rectangle(Bounds { min: DVec2::ZERO, max: size }, DAffine2::IDENTITY);
        let group = self.plan_framed(sheet, border, placed.opacity, &drawing.nodes);
        self.add(placed, group.extent(), Opacity::Mixed, group);
    }

    fn plan_nodes(&mut self, sheet: Sheet<'a, '_>, nodes: &'a [Node]) -> Items<'a> {
        let mut items = ArenaVec::with_capacity_in(if sheet.is_part { 0 } else { nodes.len() }, self.arena);
        for node in if sheet.placed.scissor.is_empty() { &[] } else { nodes } {
            match node {
                Node::Path(path) => items.extend(self.plan_painted(sheet, path)),
                Node::Group(group) => items.push(self.plan_group(sheet, group)),
                Node::Layer(layer) => items.push(self.plan_layer(sheet, layer)),
                Node::Filtered(filtered) => items.extend(self.plan_filtered(sheet, filtered).into_iter().flatten()),
            }
        }
        Items::new(self.arena, items)
    }

    fn items(&self, items: impl IntoIterator<Item = Item<'a>>) -> Items<'a> {
        Items::new(self.arena, ArenaVec::from_iter_in(items, self.arena))
    }
}
