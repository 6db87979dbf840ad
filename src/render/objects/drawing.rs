//! Vector drawings: paths through the polygon fill, and the groups, layers, patterns and filters that hold them.

mod filtered;
mod group;
mod layer;
mod offscreen;
mod path;
mod pattern;
mod target;

use bumpalo::collections::Vec as ArenaVec;
use glam::{DAffine2, DVec2};

use self::target::{DrawingBudget, DrawingTarget};
use crate::render::context::PlacedObject;
use crate::render::item::{DrawItem, DrawList, Opacity};
use crate::render::planner::Planner;
use crate::scene::drawing::{Bounds, Drawing, Node, Segment};

impl<'a> Planner<'a> {
    pub fn add_drawing(&mut self, placed: &PlacedObject<'a>, drawing: &'a Drawing, to_samples: DAffine2) {
        let (viewport, size) = (&placed.context.viewport, drawing.size);
        if !to_samples.is_finite() {
            return;
        }
        let budget = &DrawingBudget::new(viewport.frame.area() / viewport.samples.pow(2) as usize);
        let target = DrawingTarget {
            placed,
            to_samples,
            samples: viewport.samples,
            size,
            is_stencil: false,
            is_partial: false,
            shows_hairlines: true,
            budget,
        };
        let border = Segment::rectangle(Bounds { min: DVec2::ZERO, max: size }, DAffine2::IDENTITY);
        let group = self.plan_framed(target, border, placed.opacity, &drawing.nodes);
        self.add(placed, group.extent(), Opacity::Mixed, group);
    }

    fn plan_nodes(&mut self, target: DrawingTarget<'a, '_>, nodes: &'a [Node]) -> DrawList<'a> {
        let mut items = ArenaVec::with_capacity_in(if target.is_partial { 0 } else { nodes.len() }, self.arena);
        self.plan_into(target, nodes, &mut items);
        DrawList::new(self.arena, items)
    }

    fn plan_into(&mut self, target: DrawingTarget<'a, '_>, nodes: &'a [Node], items: &mut ArenaVec<'a, DrawItem<'a>>) {
        for node in if target.placed.scissor.is_empty() { &[] } else { nodes } {
            // The object is refused once it has been planned.
            if self.room() == 0 {
                break;
            }
            match node {
                Node::Path(path) => items.extend(self.plan_painted(target, path)),
                Node::Group(group) => items.push(self.plan_group(target, group)),
                Node::Text(text) if target.placed.has_label_for(text) => {}
                Node::Text(text) => self.plan_into(target, &text.children, items),
                Node::Layer(layer) => items.push(self.plan_layer(target, layer)),
                Node::Filtered(filtered) => items.extend(self.plan_filtered(target, filtered).into_iter().flatten()),
            }
        }
    }

    fn items(&self, items: impl IntoIterator<Item = DrawItem<'a>>) -> DrawList<'a> {
        DrawList::new(self.arena, ArenaVec::from_iter_in(items, self.arena))
    }
}
