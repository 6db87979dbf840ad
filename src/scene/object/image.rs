//! An image as an object. It is a drawing of one rectangle, and so is fitted, moved and traced as any drawing is.

use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::{DrawingInstance, Object, ObjectKind};
use crate::scene::color_scale::{ColorBy, ColorScale, Coloring};
use crate::scene::drawing::{self, Bounds, Drawing, Node, Paint, Path, PathData, Segment};
use crate::scene::{FillRule, Image, Texture, Wrap};

/// The image that a drawing shows.
#[derive(Clone)]
pub(crate) struct ImageInstance {
    pub image: Image,
    pub coloring: Coloring,
}

impl ImageInstance {
    /// The drawing of this image. A grid of numbers that is asked for no channel shows its first.
    pub(super) fn into_drawing(mut self) -> DrawingInstance {
        let (image, Coloring { choice, scale, .. }) = (&self.image, &mut self.coloring);
        if image.colors().is_none() && choice.property.is_none() {
            *choice = choice.merged(&ColorBy::property(&image.channels()[0].name));
        }
        *scale = choice.property.as_ref().map(|name| ColorScale::new(name, image.summary(name), choice).into());
        let texture = scale.as_ref().map(|scale| image.heat_map(scale)).or(image.colors().cloned());
        let nodes = texture.map(rectangle).into_iter().collect();
        DrawingInstance(Arc::new(Drawing { size: image.size().as_dvec2(), nodes }), Some(Box::new(self)))
    }
}

/// A rectangle with a unit for each texel.
fn rectangle(mut texture: Texture) -> Node {
    texture.wrap = [Wrap::Clamp; 2];
    let size = texture.size().as_dvec2();
    let from_drawing = DAffine2::from_translation(DVec2::Y) * DAffine2::from_scale(DVec2::new(1.0, -1.0) / size);
    Node::Path(Path {
        data: PathData::Placed(Segment::rectangle(Bounds { min: DVec2::ZERO, max: size }, DAffine2::IDENTITY).into()),
        fill_rule: FillRule::Nonzero,
        paint: Paint::Image(drawing::Image { texture, from_drawing, is_crisp: true }),
        stroke_width: None,
    })
}

/// Images.
impl Object {
    /// An image that is fitted to the canvas. Where it is enlarged, its pixels are sharp squares.
    pub fn image(image: Image) -> Self {
        Self::new(ImageInstance { image, coloring: Coloring::default() }.into_drawing())
    }

    pub(crate) fn image_instance(&self) -> Option<&ImageInstance> {
        if let ObjectKind::Drawing(DrawingInstance(_, image)) = &self.kind { image.as_deref() } else { None }
    }
}
