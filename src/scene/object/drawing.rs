//! A vector drawing as an object.

use std::sync::Arc;

use super::kind::HEAVY_ELEMENTS;
use super::{Geometry, ImageInstance, Object, ObjectKind};
use crate::scene::Value;
use crate::scene::drawing::{Drawing, Node};
use crate::scene::values::HasValues;

/// A drawing that is fitted to the canvas. The object's `color` replaces its paints.
///
/// The second field is the image, if the drawing only shows one.
#[derive(Clone)]
pub(crate) struct DrawingInstance(pub Arc<Drawing>, pub Option<Box<ImageInstance>>);

impl HasValues for DrawingInstance {
    fn any_value(&self, _: &'static str, _: &mut impl FnMut(&'static str, &Value) -> bool) -> bool {
        false
    }

    fn for_each_value(&mut self, _: &mut impl FnMut(&mut Value)) {}
}

impl Geometry for DrawingInstance {
    fn is_heavy(&self) -> bool {
        let mut segments = 0;
        Node::paths(&self.0.nodes).any(|path| {
            segments += path.data.count();
            segments > HEAVY_ELEMENTS
        })
    }

    fn name(&self) -> &'static str {
        if self.1.is_some() { "image" } else { "svg" }
    }

    fn needs_antialiasing(&self) -> bool {
        true
    }
}

impl Object {
    pub(crate) fn drawing(drawing: Arc<Drawing>) -> Self {
        Self::new(DrawingInstance(drawing, None))
    }

    pub(crate) fn as_drawing(&self) -> Option<&Drawing> {
        if let ObjectKind::Drawing(DrawingInstance(drawing, _)) = &self.kind { Some(drawing) } else { None }
    }
}
