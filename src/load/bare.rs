//! The scene that shows a model or a drawing which was opened by itself.

use std::sync::Arc;

use super::{Kind, Loaded, SnapshotTable};
use crate::base::color::Color;
use crate::scene::drawing::{Bounds, Drawing, Node, Paint, Path, Segment};
use crate::scene::mesh::Part;
use crate::scene::{Geometry, Mesh, Object, Scene, Shading};

/// Light enough to show a black model, and dark enough to set off a lit one.
const SLATE: u32 = 0x0040_4859;
/// Sets off pale paint.
const CHARCOAL: u32 = 0x0024_2830;
/// Shows both black and white.
const GREY: u32 = 0x0080_8590;
/// For a model with no colour of its own.
const CLAY: u32 = 0x00e8_c19c;

pub(super) fn model(mesh: Mesh) -> Loaded {
    // A white glTF material is meant, and the lack of one is not.
    let is_plain = |Part { colors, material, .. }: &Part| {
        material
            .physical
            .as_ref()
            .map_or(material.texture.is_none() && material.color == Color::WHITE, |it| it.is_default)
            && colors.is_empty()
    };
    let color = mesh.parts().iter().all(is_plain).then(|| Color::hex(CLAY).into());
    let shading = mesh.parts().iter().any(|part| part.material.physical.is_some()).then_some(Shading::Pbr);
    let animation = mesh.clips().next().map(|_| 0);
    let object = Object { color, shading, animation, ..Object::mesh(mesh).fit(true) };
    let scene = Scene::new().background(Color::hex(SLATE)).object(object);
    Loaded { scene, kind: Kind::Model, snapshot: SnapshotTable::default(), text: None }
}

impl Loaded {
    /// The scene that version 0.1.0 made of the same file, if that is a model.
    #[cfg(feature = "cli")]
    pub(crate) fn in_first_look(&self) -> Option<Scene> {
        let object = self.scene.objects.first().filter(|_| self.kind == Kind::Model)?;
        Some(model(object.as_mesh()?.still_and_plain()).scene)
    }
}

pub(super) fn drawing(drawing: Drawing) -> Loaded {
    let background = paper_for(&drawing);
    let object = Object::new(Geometry::Drawing(Arc::new(drawing)));
    let scene = Scene::new().background(background).gamma(false).antialias(4).object(object);
    Loaded { scene, kind: Kind::Drawing, snapshot: SnapshotTable::default(), text: None }
}

/// Most drawings are made for white paper, and get it, unless their pale parts would be lost on it.
fn paper_for(drawing: &Drawing) -> Color {
    let mut inks = Inks::default();
    Node::paths(&drawing.nodes).for_each(|path| inks.add(path));
    match inks {
        Inks { pale: None, .. } => Color::WHITE,
        Inks { has_dark: false, .. } => Color::hex(CHARCOAL),
        Inks { pale: Some(pale), other: Some(other), .. } if meet(pale, other) => Color::WHITE,
        _ => Color::hex(GREY),
    }
}

/// Where a drawing has paint of each sort.
#[derive(Default)]
struct Inks {
    /// Lost on white.
    pale: Option<Bounds>,
    other: Option<Bounds>,
    /// Whether some would be lost on charcoal.
    has_dark: bool,
}

impl Inks {
    fn add(&mut self, path: &Path) {
        let (darkest, lightest) = lightness(&path.paint);
        let bounds = if darkest > 0.85 { &mut self.pale } else { &mut self.other };
        let own = Bounds::around(path.segments.iter().map(Segment::end));
        *bounds = bounds.iter().copied().chain(own).reduce(Bounds::union);
        self.has_dark |= lightest < 0.28;
    }
}

/// Of its darkest and its lightest colour. An image or a pattern may have any.
fn lightness(paint: &Paint) -> (f32, f32) {
    let of = |Color { r, g, b, .. }: Color| 0.3 * r + 0.59 * g + 0.11 * b;
    let widen = |(low, high): (f32, f32), lightness: f32| (low.min(lightness), high.max(lightness));
    match paint {
        Paint::Solid(color) => (of(*color), of(*color)),
        Paint::Gradient(gradient) => gradient.stops.iter().map(|stop| of(stop.1)).fold((1.0, 0.0), widen),
        Paint::Pattern(_) | Paint::Image(_) => (0.0, 1.0),
    }
}

/// Whether the middle of either lies within the other.
fn meet(a: Bounds, b: Bounds) -> bool {
    let holds = |outer: Bounds, inner: Bounds| {
        let middle = inner.min.midpoint(inner.max);
        outer.holds(Bounds { min: middle, max: middle })
    };
    holds(a, b) || holds(b, a)
}
