//! The default look of a model or drawing that is opened by itself, in each release.
//!
//! Users store snapshots of such files, so `rastr test` still accepts every earlier look. To change a look, add a row
//! at the top of [`DEFAULT_LOOKS`], and leave the functions of released rows as they are.

mod lightness;

use std::sync::Arc;

use glam::DVec3;

use self::lightness::{lightness, median_lightness};
use super::formats::{Format, Up};
use super::{FileKind, LoadedScene, SnapshotTable};
use crate::base::color::Color;
use crate::base::error::Result;
use crate::scene::cloud::PointCloud;
use crate::scene::color_scale::ColorBy;
use crate::scene::data::DataTable;
use crate::scene::drawing::{Bounds, Drawing, Node, Paint, Path, Segment};
use crate::scene::mesh::Part;
use crate::scene::{Camera, Framing, Image, Labels, Mesh, Object, Scene, Shading, Texture};

/// The releases that changed a default look, newest first.
static DEFAULT_LOOKS: &[DefaultLook] = &[
    DefaultLook { release: "0.3.0", model: Some(model_0_3_0), drawing: Some(drawing_0_3_0) },
    DefaultLook { release: "0.2.0", model: Some(model_0_2_0), drawing: None },
    DefaultLook { release: "0.1.0", model: Some(model_0_1_0), drawing: Some(drawing_0_1_0) },
];

/// The default looks that one release introduced. `None` keeps the look of the release before.
struct DefaultLook {
    release: &'static str,
    /// Makes the scene that shows a model, which may be a point cloud.
    model: Option<fn(&Mesh, &Format) -> Scene>,
    /// Makes the scene that shows a drawing.
    drawing: Option<fn(&Arc<Drawing>) -> Scene>,
}

/// A model or drawing that was opened by itself, with no scene file to say how it looks.
#[derive(Clone, Debug)]
pub(super) enum Standalone {
    Model(Mesh, &'static Format),
    Drawing(Arc<Drawing>),
    Image(Image),
    /// A table, and its plots.
    Table(DataTable, Vec<Object>),
    /// The cells of a screen, and an image of them.
    #[cfg(feature = "ansi")]
    Screen(Arc<crate::snapshot::BufferSnapshot>, Image),
}

/// A model or drawing as an earlier release showed it.
pub(crate) struct EarlierLook {
    pub scene: Scene,
    /// The release that replaced this look.
    pub changed_in: &'static str,
}

impl Standalone {
    pub fn kind(&self) -> FileKind {
        match self {
            Self::Model(..) => FileKind::Model,
            Self::Drawing(_) => FileKind::Drawing,
            Self::Image(_) => FileKind::Image,
            Self::Table(..) => FileKind::Table,
            #[cfg(feature = "ansi")]
            Self::Screen(..) => FileKind::Screen,
        }
    }

    /// The scene that shows the file in this release.
    pub fn in_current_look(&self) -> Scene {
        DEFAULT_LOOKS.iter().find_map(|look| self.in_look(look)).expect("the oldest row has every look")
    }

    fn in_look(&self, look: &DefaultLook) -> Option<Scene> {
        match self {
            Self::Model(mesh, format) => look.model.map(|scene_of| scene_of(mesh, format)),
            Self::Drawing(drawing) => look.drawing.map(|scene_of| scene_of(drawing)),
            Self::Image(image) => Some(image_0_3_0(image)),
            Self::Table(_, plots) => Some(table_0_3_0(plots)),
            #[cfg(feature = "ansi")]
            Self::Screen(_, image) => Some(image_0_3_0(image).background(crate::snapshot::SCREEN_BACKGROUND)),
        }
    }
}

impl LoadedScene {
    pub(super) fn of_standalone(standalone: Standalone) -> Self {
        let (scene, kind) = (standalone.in_current_look(), standalone.kind());
        Self { scene, kind, snapshot: SnapshotTable::default(), text: None, standalone: Some(standalone) }
    }

    /// Another mesh as this model's format shows it, coloured by a property from 0 to `most`.
    pub(crate) fn colored_like(&self, mesh: Mesh, property: &str, most: f64) -> Result<Self> {
        let Some(Standalone::Model(_, format)) = self.standalone else { return Err(super::formats::not_a_model()) };
        let mut loaded = Self::of_standalone(Standalone::Model(mesh, format));
        loaded.scene.recolor(&ColorBy { range: Some([0.0, most]), ..ColorBy::property(property) })?;
        Ok(loaded)
    }

    /// The mesh as the file has it, if the file is a model.
    pub(crate) fn model(&self) -> Option<&Mesh> {
        if let Some(Standalone::Model(mesh, _)) = &self.standalone { Some(mesh) } else { None }
    }

    pub(crate) fn table(&self) -> Option<&DataTable> {
        if let Some(Standalone::Table(table, _)) = &self.standalone { Some(table) } else { None }
    }

    /// The file in each of its earlier default looks, newest first. A scene file has none.
    pub(crate) fn earlier_looks(&self) -> impl Iterator<Item = EarlierLook> {
        let looks = DEFAULT_LOOKS.iter().filter(|look| match self.standalone {
            Some(Standalone::Model(..)) => look.model.is_some(),
            Some(Standalone::Drawing(_)) => look.drawing.is_some(),
            _ => false,
        });
        looks.clone().zip(looks.skip(1)).filter_map(|(newer, older)| {
            Some(EarlierLook { scene: self.standalone.as_ref()?.in_look(older)?, changed_in: newer.release })
        })
    }
}

/// The background of models until 0.2.0: light enough to show a black model, and dark enough to set off a lit one.
const SLATE: u32 = 0x0040_4859;
/// The backgrounds of light and of dark models, since 0.3.0.
pub(super) const DARK_SLATE: u32 = 0x0028_2d38;
const MIST: u32 = 0x00d5_d9e0;
/// The background of drawings that have pale paint and no dark paint.
const CHARCOAL: u32 = 0x0024_2830;
/// The background of drawings that have both black and white paint.
const GREY: u32 = 0x0080_8590;
/// The colour of a model that has none of its own.
const CLAY: u32 = 0x00e8_c19c;

/// Adds occlusion, outlines, a close view, a background by the model's lightness, and z-up for STL to the look of 0.2.0.
fn model_0_3_0(mesh: &Mesh, format: &Format) -> Scene {
    if let Some(splats) = mesh.splats() {
        return splats_0_3_0(mesh, splats.up);
    }
    let mut scene = model_0_2_0(mesh, format).occlusion(true);
    scene.camera = Camera { framing: Framing::Close, ..Camera::new().fov(30) };
    let lightness = if scene.objects[0].color.is_some() { 1.0 } else { median_lightness(mesh) };
    if let Some(model) = scene.objects[0].mesh_instance_mut() {
        (model.edges, model.z_up) = (mesh.triangle_count() > 0, format.up == Up::Z);
        // The faces of a black model differ only in their sheen.
        if lightness < 0.2 && mesh.parts().iter().all(|part| part.material.texture.is_none()) {
            (model.specular, model.shininess) = (0.1.into(), 5.into());
        }
    }
    scene.background(Color::hex(if lightness < 0.42 { MIST } else { DARK_SLATE }))
}

/// Splats as they were trained, upright, and through the first camera of their run if it has any.
fn splats_0_3_0(mesh: &Mesh, up: DVec3) -> Scene {
    let object = Object::mesh(mesh.clone()).fit(true).shading(Shading::Splats).with_mesh(|model| {
        // Held bounds keep the view as it is under any other shading.
        model.held_bounds = mesh.splat_subject().cloned().map(Arc::new);
        model.set_up(up);
    });
    // Training blends and averages the stored colours, not light.
    let mut scene = Scene::new().background(Color::hex(DARK_SLATE)).gamma(false).object(object);
    scene.camera = Camera { framing: Framing::Close, ..Camera::new() };
    scene.look_through(0);
    scene
}

/// Adds PBR shading, the first animation, z-up for 3MF and shaded point clouds to the look of 0.1.0.
fn model_0_2_0(mesh: &Mesh, format: &Format) -> Scene {
    let shading = mesh.parts().iter().any(|part| part.material.physical.is_some()).then_some(Shading::Pbr);
    let animation = mesh.clips().next().map(|_| 0);
    let object = fitted_model(mesh.clone()).with_mesh(|model| {
        (model.shading, model.animation, model.z_up) = (shading, animation, format.extensions.contains(&"3mf"));
        if !mesh.plays(animation) {
            model.cloud = PointCloud::of(mesh).map(Arc::new);
        }
    });
    Scene::new().background(Color::hex(SLATE)).object(object)
}

/// A model in its rest pose, with only its colours and textures, on slate.
fn model_0_1_0(mesh: &Mesh, _: &Format) -> Scene {
    Scene::new().background(Color::hex(SLATE)).object(fitted_model(mesh.static_with_basic_materials()))
}

/// The mesh as an object that is scaled to fit the view, in clay if it has no colour.
fn fitted_model(mesh: Mesh) -> Object {
    // A white glTF material is a choice of colour; only the default material counts as none.
    let is_plain = |part @ Part { material, .. }: &Part| {
        material
            .physical
            .as_ref()
            .map_or(material.texture.is_none() && material.color == Color::WHITE, |it| it.is_default)
            && !part.has_colors()
    };
    let color = mesh.parts().iter().all(is_plain).then(|| Color::hex(CLAY).into());
    Object { color, ..Object::mesh(mesh).fit(true) }
}

/// Plots on the terminal's own background, and elsewhere on white.
fn table_0_3_0(plots: &[Object]) -> Scene {
    let scene = Scene::new().background(Color::WHITE).gamma(false).antialias_by_area();
    Scene { objects: plots.to_vec(), shows_panel: Some(false), takes_terminal_background: true, ..scene }
}

/// An image on slate, or on mist if it is dark and has clear parts, as a diagram for white paper does.
fn image_0_3_0(image: &Image) -> Scene {
    let mean = image.colors().filter(|colors| !colors.is_opaque()).map(Texture::mean_color);
    let background = Color::hex(if mean.is_some_and(|mean| lightness(mean) < 0.5) { MIST } else { DARK_SLATE });
    let scene = Scene::new().background(background).gamma(false).antialias_by_area();
    Scene { shows_panel: Some(false), ..scene.object(Object::image(image.clone())) }
}

/// Adds exact coverage, and labels in the terminal's characters, to the look of 0.1.0. The picture gets the panel's room.
fn drawing_0_3_0(drawing: &Arc<Drawing>) -> Scene {
    Scene { shows_panel: Some(false), ..drawing_0_1_0(drawing).antialias_by_area().labels(Labels::Auto) }
}

/// An antialiased drawing, blended in sRGB as browsers do, on a background that shows it.
fn drawing_0_1_0(drawing: &Arc<Drawing>) -> Scene {
    let object = Object::drawing(Arc::clone(drawing));
    Scene::new().background(background_for(drawing)).gamma(false).antialias(4).object(object)
}

/// White, which most drawings are made for, unless the drawing's pale parts would be lost on it.
fn background_for(drawing: &Drawing) -> Color {
    let mut bounds = PaintBounds::default();
    Node::paths(&drawing.nodes).for_each(|path| bounds.add(path));
    match bounds {
        PaintBounds { pale: None, .. } => Color::WHITE,
        PaintBounds { has_dark: false, .. } => Color::hex(CHARCOAL),
        PaintBounds { pale: Some(pale), other: Some(other), .. } if overlap(pale, other) => Color::WHITE,
        _ => Color::hex(GREY),
    }
}

/// The bounding boxes of a drawing's pale paint and of its other paint.
#[derive(Default)]
struct PaintBounds {
    /// The box around the paint that would be lost on white.
    pale: Option<Bounds>,
    other: Option<Bounds>,
    /// Whether some paint would be lost on charcoal.
    has_dark: bool,
}

impl PaintBounds {
    fn add(&mut self, path: &Path) {
        let (darkest, lightest) = lightness_range(&path.paint);
        let bounds = if darkest > 0.85 { &mut self.pale } else { &mut self.other };
        let own = Bounds::around(path.data.segments().iter().map(Segment::end));
        *bounds = bounds.iter().copied().chain(own).reduce(Bounds::union);
        self.has_dark |= lightest < 0.28;
    }
}

/// The lightness of a paint's darkest and lightest colours. An image or a pattern may have any colour.
fn lightness_range(paint: &Paint) -> (f32, f32) {
    let widen = |(low, high): (f32, f32), lightness: f32| (low.min(lightness), high.max(lightness));
    match paint {
        Paint::Solid(color) => (lightness(*color), lightness(*color)),
        Paint::Gradient(gradient) => gradient.stops.iter().map(|stop| lightness(stop.1)).fold((1.0, 0.0), widen),
        Paint::Pattern(_) | Paint::Image(_) => (0.0, 1.0),
    }
}

/// Whether the middle of either box lies within the other.
fn overlap(a: Bounds, b: Bounds) -> bool {
    let holds = |outer: Bounds, inner: Bounds| {
        let middle = inner.min.midpoint(inner.max);
        outer.contains(Bounds { min: middle, max: middle })
    };
    holds(a, b) || holds(b, a)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::Loader;

    #[test]
    fn releases_are_listed_newest_first_and_the_oldest_has_every_look() {
        let version = |look: &DefaultLook| look.release.split('.').map(|n| n.parse().unwrap()).collect::<Vec<u32>>();
        assert!(DEFAULT_LOOKS.is_sorted_by(|newer, older| version(newer) > version(older)));
        let oldest = DEFAULT_LOOKS.last().unwrap();
        assert!(oldest.model.is_some() && oldest.drawing.is_some());
    }

    #[test]
    fn an_earlier_look_names_the_release_that_replaced_it() {
        let oldest =
            |text: &str| Loader::default().load_bytes(text.as_bytes(), "-".as_ref()).unwrap().earlier_looks().last();
        let cloud = oldest("v 0 0 0\nv 1 0 0\nv 0 1 0\n").unwrap();
        assert_eq!(cloud.changed_in, "0.2.0");
        assert!(cloud.scene.objects[0].mesh_instance().unwrap().cloud.is_none());
        assert!(oldest("[[mesh]]\nshape = 'cube'").is_none());
    }
}
