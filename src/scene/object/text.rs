//! Text as an object.

use std::slice;

use super::{Geometry, Object};
use crate::scene::values::has_values;
use crate::scene::{Point, Text};

/// A text at a position.
#[derive(Clone)]
pub(crate) struct TextInstance {
    /// The position on the first baseline.
    pub at: Point,
    pub text: Text,
}
has_values!(TextInstance { at, text });

impl Geometry for TextInstance {
    fn name(&self) -> &'static str {
        "text"
    }

    fn points(&self) -> &[Point] {
        slice::from_ref(&self.at)
    }

    fn points_mut(&mut self) -> &mut [Point] {
        slice::from_mut(&mut self.at)
    }

    fn needs_antialiasing(&self) -> bool {
        !self.text.font.is_bitmap()
    }
}

/// Text.
impl Object {
    /// A text that starts at `at`, on its baseline. In the world it faces the camera.
    pub fn text(at: impl Into<Point>, text: impl Into<Text>) -> Self {
        Self::new(TextInstance { at: at.into(), text: text.into() })
    }
}
