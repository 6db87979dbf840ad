//! Everything that decides one picture.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DVec2, IVec2, UVec2};

use super::overrides::{Overrides, Viewpoint};
use crate::render::{LegendStrip, ProbeChoice, View};
use crate::scene::color_scale::ColorBy;
use crate::scene::{CanvasAxes, LookAt, Object, PlotView, Scene};
use crate::viewer::files::document::Document;
use crate::viewer::files::held_view::HeldView;
use crate::viewer::model::ModelOptions;
use crate::viewer::tab::color_options;
use crate::widget::Orbit;

/// A document with the size, time, camera and options to render it with.
#[derive(Clone)]
pub(crate) struct FrameSpec {
    pub document: Arc<Document>,
    pub view: View,
    pub overrides: Overrides,
    /// Where the user has put the camera. The orbit goes on from there.
    pub look_at: Option<LookAt>,
    pub orbit: Orbit,
    pub held_view: Arc<HeldView>,
    pub model_options: ModelOptions,
    pub color_by: ColorBy,
    /// How the user looks at each plot, by the index of its object.
    pub plots: Vec<(usize, PlotView)>,
    /// What is drawn in the place of a shader's colours.
    pub probe: Option<ProbeChoice>,
    /// A cell's size in pixels, if the picture is shown as an image.
    pub image_cell: Option<UVec2>,
    /// The index of the frame, if the document is a snapshot.
    pub frame: usize,
}

impl FrameSpec {
    pub fn scene(&self) -> Option<Cow<'_, Scene>> {
        self.document.scene().map(|scene| self.adjust(scene))
    }

    /// `scene` with the user's overrides, orbit and model options applied.
    pub fn adjust<'a>(&self, scene: &'a Scene) -> Cow<'a, Scene> {
        let mut scene = Cow::Borrowed(scene);
        if self.held_view.alters(&scene) {
            self.held_view.apply(scene.to_mut());
        }
        if self.overrides.alters_scene() {
            self.overrides.apply(scene.to_mut());
        }
        if self.color_by != ColorBy::default() || self.overrides.upright > 0 {
            // A file that lacks the property keeps its own colours.
            scene.to_mut().recolor(&self.color_by).ok();
        }
        for &(object, view) in &self.plots {
            scene
                .to_mut()
                .objects
                .get_mut(object)
                .and_then(Object::as_plot_mut)
                .into_iter()
                .for_each(|plot| plot.view = view);
        }
        let info = self.document.model_info();
        if let Some(clip) = info.map(|info| self.model_options.clip(info, scene.objects[0].playing_clip()))
            && clip != scene.objects[0].playing_clip()
            && let Some(model) = scene.to_mut().objects[0].mesh_instance_mut()
        {
            model.animation = clip;
        }
        if let Cow::Owned(changed) = &mut scene {
            changed.update_model_camera();
        }
        if let Some(look_at) = self.look_at {
            let camera = &mut scene.to_mut().camera;
            camera.set_look_at(look_at);
            camera.spin = 0.0;
        }
        let changed_model = info.filter(|_| self.model_options.adds_anything());
        if self.orbit != Orbit::default() && self.document.drawing_size().is_some() {
            scene.to_mut().objects[0] = self.orbit.place(scene.objects[0].clone(), &self.view);
        } else if self.orbit != Orbit::default() || changed_model.is_some() {
            let camera = self.orbit.apply(&scene.camera, &scene.pose(&self.view), self.view.time);
            scene.to_mut().camera = camera;
        }
        if let Some(info) = changed_model {
            self.model_options.add_to(scene.to_mut(), info, &self.view);
        }
        scene
    }

    pub fn with_coarseness(&self, shader_coarseness: u32) -> Self {
        Self { view: View { shader_coarseness, ..self.view }, ..self.clone() }
    }

    /// Whether `other` differs at most in its coarseness and its probe.
    pub fn has_same_scene(&self, other: &Self) -> bool {
        Self { probe: other.probe.clone(), ..self.with_coarseness(other.view.shader_coarseness) } == *other
    }

    /// Whether the camera is one that the file has, as it has it.
    pub fn keeps_files_camera(&self) -> bool {
        let is_own = match self.overrides.viewpoint {
            Some(viewpoint) => matches!(viewpoint, Viewpoint::Camera(_)),
            None => self.document.scene().is_some_and(|it| it.model().is_none() || it.camera.follows.is_some()),
        };
        is_own && self.orbit == Orbit::default() && self.look_at.is_none() && !self.overrides.swaps_projection
    }

    /// The same picture for an image file, if the screen's pixels are far from square or lack the labels.
    pub fn for_image(&self, has_labels: bool) -> Option<Self> {
        if self.document.scene().is_some_and(Scene::is_only_plots) {
            let (width, height) = crate::chart::SLIDE;
            return Some(Self { view: View::new(width, height).time(self.view.time), ..self.clone() });
        }
        if let Some(size) = self.document.cells().and(self.document.drawing_size()) {
            let view = View::new(size.x as u32, size.y as u32);
            return Some(Self { view, orbit: Orbit::default(), ..self.clone() });
        }
        let View { width, height, pixel_aspect, .. } = self.view;
        if self.has_legend() && self.view.cell.is_some() {
            // The pixels of cells are too few for the legend's letters.
            let tall = crate::chart::SLIDE.1;
            let wide = (f64::from(tall * width) * pixel_aspect / f64::from(height)) as u32;
            return Some(Self { view: View::new(wide.min(4 * tall), tall).time(self.view.time), ..self.clone() });
        }
        let view = View {
            width: (f64::from(width) * pixel_aspect).round().max(1.0) as u32,
            pixel_aspect: 1.0,
            cell: None,
            shader_coarseness: 1,
            ..self.view
        };
        let differs = self.document.scene().is_some()
            && (has_labels
                || self.view.shader_coarseness > 1
                || !self.has_fixed_size() && (pixel_aspect - 1.0).abs() > 0.1);
        differs.then(|| Self { view, ..self.clone() })
    }

    fn has_legend(&self) -> bool {
        self.document.scene().is_some_and(|scene| {
            let shows = scene.objects.iter().filter_map(Object::coloring).any(|coloring| !coloring.hides_legend);
            shows && color_options::property(&self.color_by, scene).is_some()
        })
    }

    /// The size of the frame without its legend, in pixels.
    pub fn room(&self) -> DVec2 {
        let legend = LegendStrip::of(&self.view).filter(|_| self.has_legend()).map_or(0, |strip| strip.pixels());
        UVec2::new(self.view.width - legend, self.view.height).as_dvec2()
    }

    /// The zoom of a drawing that is zoomed in on, and how far across and down it the middle of the picture lies.
    pub fn place_in_drawing(&self) -> Option<String> {
        let (size, room) = (self.document.drawing_size()?, self.room());
        let frame = DVec2::new(room.x * self.view.pixel_aspect / room.y, 1.0);
        let (zoom, middle) = self.orbit.zoom_and_middle(size * (frame / size).min_element());
        let digits = usize::from(zoom < 10.0);
        (zoom > 1.0).then(|| format!("{zoom:.digits$}× at {:.0}%, {:.0}%", 100.0 * middle.x, 100.0 * middle.y))
    }

    /// The number of samples along each side of a pixel.
    pub fn samples(&self) -> i32 {
        self.overrides.samples(&self.document)
    }

    pub fn axes(&self) -> CanvasAxes {
        self.document.scene().map_or_else(CanvasAxes::default, |scene| scene.axes)
    }

    /// The move on the canvas that leads so far right and up the screen.
    pub fn step(&self, right: i32, up: i32) -> IVec2 {
        IVec2::new(right, up * self.axes().up())
    }

    /// The number of scanlines in the frame.
    pub fn rows(&self) -> i32 {
        self.view.height as i32 * self.samples()
    }

    /// Whether the frame has a size of its own, and square pixels, whatever the window.
    pub fn has_fixed_size(&self) -> bool {
        self.document.fixed_size().is_some()
    }
}

impl PartialEq for FrameSpec {
    fn eq(&self, other: &Self) -> bool {
        let settings = |spec: &Self| (spec.view, spec.overrides, spec.look_at, spec.orbit, spec.image_cell, spec.frame);
        Arc::ptr_eq(&self.document, &other.document)
            && Arc::ptr_eq(&self.held_view, &other.held_view)
            && settings(self) == settings(other)
            && self.model_options == other.model_options
            && self.color_by == other.color_by
            && self.plots == other.plots
            && self.probe == other.probe
    }
}
