//! What all the objects of a frame share: its grid, camera and lights.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use fearless_simd::Level;
use glam::{DAffine2, DAffine3, DMat4, DVec2, DVec3, DVec4, Vec2, Vec3, Vec4};

use super::charts::ChartDrawings;
use super::labels::FrameLabels;
use super::legend::LegendStrip;
use super::view::{Buffer, DrawProgress, View};
use crate::base::color::{Color, Rgb};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::fragment::{BandSetup, BaseColor, Lighting, PhysicalStages, ResolvedMaterial, ShaderUniforms, pack, unpack};
use crate::frame::SampleResolver;
use crate::geometry::{
    ClipVertex, ClipVolume, DepthRange, Lights, Projector, ScreenVertex, SubpixelPoint, TILE_SIDE, Varyings, Viewport,
    Window, homogeneous_placement, placement,
};
use crate::scene::drawing::Drawing;
use crate::scene::mesh::{AlphaMode, MaterialFactors};
use crate::scene::shader::batch::Channels;
use crate::scene::{Antialias, Canvas, CanvasAxes, Filter, Named, Object, Scene, Shading, Topology};

/// Whether the fast paths may be taken. They give the same bytes as the general ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RenderPath {
    Fastest,
    /// Every polygon and triangle goes through the active edge list, every fragment through the queue, and every wire
    /// through the pen.
    General,
}

/// The scene, sample grid, camera and lights of one frame.
pub(super) struct FrameContext<'a> {
    pub scene: &'a Scene,
    pub view: View,
    /// The size in pixels: the view's, or that of a fixed canvas.
    pub size: (u32, u32),
    pub viewport: Viewport,
    pub projector: Projector,
    pub lights: Lights,
    /// The lights that are left in full shadow, or `None` if no light has shadows.
    pub in_shadow: Option<Lights>,
    pub render_path: RenderPath,
    /// The most threads that may work on the frame, or `None` for as many as there are cores.
    pub threads: Option<usize>,
    /// A flag that is set once the frame is no longer wanted. Only shaders look at it.
    pub cancel: Option<&'a AtomicBool>,
    pub band_setup: BandSetup,
    pub resolver: SampleResolver,
    /// The range of depths that a view of the depth buffer shows.
    pub shown_depths: Option<DepthRange>,
    /// The range of depths that polygons in clip space span, once it has been asked for.
    pub clip_space_depths: OnceLock<DepthRange>,
    /// The labels, once they have been asked for.
    pub labels: OnceLock<FrameLabels>,
    pub charts: OnceLock<ChartDrawings>,
}

impl<'a> FrameContext<'a> {
    pub fn new(
        scene: &'a Scene,
        view: &View,
        level: Level,
        render_path: RenderPath,
        threads: Option<usize>,
    ) -> Result<Self> {
        check(scene, view)?;
        let (size, aspect) = match scene.canvas {
            Canvas::Pixels(width, height) => ((width, height), 1.0),
            _ => ((view.width, view.height), view.pixel_aspect),
        };
        let samples = scene.samples();
        let viewport = Viewport::new((scene.canvas, scene.axes), size.0, size.1, samples, aspect);
        let legend =
            LegendStrip::of(view).filter(|_| !matches!(scene.canvas, Canvas::Pixels(..)) && scene.has_legend());
        let viewport = legend.map_or(viewport, |legend| Viewport {
            frame: viewport.frame,
            ..Viewport::new((scene.canvas, scene.axes), size.0 - legend.pixels(), size.1, samples, aspect)
        });
        let mut projector = Projector::new(scene, view.time, &viewport);
        projector.matrix = view.mistakes.misplace(projector.matrix, &viewport, || false);
        projector.mirrors ^= view.mistakes.mirrors.x != view.mistakes.mirrors.y;
        // Only the general path knows the order of a mesh's triangles.
        let render_path = if view.mistakes.skips_depth_test { RenderPath::General } else { render_path };
        let background =
            if view.buffer == Buffer::Color { scene.background.at(view.time).clamped() } else { Color::BLACK };
        let band_setup = BandSetup {
            level,
            background: pack(background.to_vec4() * background.a),
            samples,
            has_depth: scene.objects.iter().any(|object| object.in_world),
            by_area: scene.antialiasing() == Antialias::Area,
            gamma: scene.gamma,
            shade: scene.shade,
            transparency: scene.transparency,
        };
        let lights = Lights::new(scene, view.time, &projector);
        Ok(Self {
            scene,
            view: *view,
            size,
            viewport,
            in_shadow: lights.in_full_shadow(),
            lights,
            render_path,
            threads,
            cancel: None,
            band_setup,
            resolver: SampleResolver::new(samples, scene.filter, scene.gamma),
            shown_depths: (view.buffer == Buffer::Depth).then(|| projector.occupied_range(scene, view.time)),
            projector,
            clip_space_depths: OnceLock::new(),
            labels: OnceLock::new(),
            charts: OnceLock::new(),
        })
    }

    /// The context for drawing a tile of a light's depth map.
    /// It holds the whole scene, however much of it the frame draws.
    pub fn for_casters(&self, projector: Projector) -> Self {
        let side = TILE_SIDE as u32;
        Self {
            view: View::new(side, side).time(self.view.time),
            size: (side, side),
            viewport: Viewport::new((Canvas::Output, CanvasAxes::default()), side, side, 1, 1.0),
            projector,
            lights: Lights::none(false),
            in_shadow: None,
            band_setup: BandSetup { samples: 1, ..self.band_setup },
            resolver: SampleResolver::new(1, Filter::Box, false),
            shown_depths: None,
            clip_space_depths: OnceLock::new(),
            labels: OnceLock::new(),
            charts: OnceLock::new(),
            ..*self
        }
    }

    pub fn background(&self) -> Rgb {
        unpack(self.band_setup.background)
    }

    #[inline]
    fn canvas_to_clip(&self, object: &Object) -> DMat4 {
        let Viewport { scale, origin, .. } = self.viewport;
        let matrix =
            DMat4::from_cols(DVec4::X * scale.x, DVec4::Y * scale.y, DVec4::ZERO, origin.extend(0.0).extend(1.0));
        self.view.mistakes.misplace(matrix, &self.viewport, || object.is_thin())
    }

    /// The matrix and the volume of an object whose points have a w of their own.
    #[cold]
    fn homogeneous_to_clip(&self, object: &Object) -> (DMat4, ClipVolume) {
        /// A canvas shape is cut where its w falls to this, which is far beyond the guard band.
        const LEAST_W: f64 = 1e-9;
        let placement = homogeneous_placement(&object.transform, self.view.time);
        let (projection, volume) = if object.in_clip_space().is_some() {
            (DMat4::IDENTITY, ClipVolume::GUARD)
        } else if object.in_world {
            self.projector.for_homogeneous_points()
        } else {
            // As under a perspective camera, z is w, and the near plane keeps it above 0.
            let mut projection = self.canvas_to_clip(object);
            projection.w_axis.z = 1.0;
            (projection, ClipVolume { near: LEAST_W, ..ClipVolume::GUARD })
        };
        (projection * placement, volume)
    }

    /// An object as it is in this frame, or `None` where nothing of it can be drawn.
    pub fn place(&'a self, index: usize) -> Option<PlacedObject<'a>> {
        let (object, time) = (&self.scene.objects[index], self.view.time);
        let progress = match self.view.stop {
            Some(stop) if stop.object < index => return None,
            Some(stop) if stop.object == index => stop.after,
            _ => DrawProgress::Whole,
        };
        let (in_world, placement) = (object.in_world, placement(&object.transform, time));
        let (stroke, mesh) = (object.stroke_style(), object.mesh_instance());
        let of_line = stroke.color.as_deref().filter(|_| object.geometry().topology() == Topology::Path);
        let color = of_line.or(object.color.as_ref()).map_or(Color::WHITE, |color| color.at(time)).to_vec4();
        let opacity = object.opacity_at(time) as f32;

        let Viewport { frame, scale, origin, .. } = self.viewport;
        let has_own_w = object.transform.is_projective() || object.in_clip_space().is_some();
        let (to_clip, volume) = if has_own_w {
            self.homogeneous_to_clip(object)
        } else if in_world {
            (self.projector.matrix * DMat4::from(placement), self.projector.volume)
        } else {
            (self.canvas_to_clip(object) * DMat4::from(placement), ClipVolume::GUARD)
        };
        let mut visible = ClipVolume::around(frame).with_depth_of(&volume);
        let mut scissor = frame;
        if let Some(corners) = object.clip.as_ref().filter(|_| !in_world) {
            let [a, b] = corners.each_ref().map(|corner| corner.at(time).truncate() * scale + origin);
            (a + b).is_finite().then_some(())?;
            (visible.min, visible.max) = (visible.min.max(a.min(b)), visible.max.min(a.max(b)));
            // A line includes both its ends, and so the window's right and top sides too.
            let (min, max, beyond) =
                (SubpixelPoint::new(a.min(b)), SubpixelPoint::new(a.max(b)), i32::from(object.is_thin()));
            scissor = scissor.intersection(if self.band_setup.by_area && stroke.algorithm.is_none() {
                Window::touching(visible.min.min(visible.max), visible.max)
            } else {
                Window::between(min, SubpixelPoint { x: max.x + beyond, y: max.y + beyond })
            });
        }
        if let DrawProgress::Scanline(last) = progress {
            scissor = scissor.with_rows(0..last.saturating_add(1));
        }
        let placed = PlacedObject {
            context: self,
            object,
            index,
            in_world,
            placement,
            to_clip,
            has_own_w,
            volume,
            visible,
            scissor,
            color,
            opacity,
            progress,
            is_outline: false,
        };
        let highlights = mesh.into_iter().flat_map(|mesh| [&mesh.specular, &mesh.shininess]);
        let mut others = stroke
            .dash
            .iter()
            .chain([&stroke.dash_offset])
            .chain(&stroke.draw)
            .chain(&stroke.arrow_size)
            .chain(highlights);
        let is_finite = color.is_finite() && to_clip.is_finite() && others.all(|value| value.at(time).is_finite());
        (opacity > 0.0 && is_finite).then_some(placed)
    }
}

fn check(scene: &Scene, view: &View) -> Result<()> {
    let check_size = |what: &str, width: u32, height: u32| match width.max(height) {
        ..=limits::FRAME_SIDE => Ok(()),
        _ => {
            Err(Error::too_large(format!("a {what} of {width}x{height} is over {} pixels a side", limits::FRAME_SIDE)))
        }
    };
    check_size("frame", view.width, view.height)?;
    match scene.canvas {
        Canvas::Output => {}
        Canvas::Pixels(width, height) if width > 0 && height > 0 => check_size("canvas", width, height)?,
        Canvas::Size(width, height) if width > 0.0 && height > 0.0 && (width + height).is_finite() => {}
        _ => return Err(Error::invalid("the canvas's width and height must be above 0")),
    }
    match scene.antialias.filter(|&antialias| !Antialias::all().any(|known| known == antialias)) {
        Some(Antialias::Samples(samples)) => {
            Err(Error::invalid(format!("antialias must be 1, 2, 4 or 8, not {samples}")))
        }
        _ => Ok(()),
    }
}

/// An object with its transform, colour and clipping worked out for one frame.
#[derive(Clone, Copy)]
pub(super) struct PlacedObject<'a> {
    pub context: &'a FrameContext<'a>,
    pub object: &'a Object,
    pub index: usize,
    pub in_world: bool,
    /// The map from the object's own units to those of the canvas or the world.
    pub placement: DAffine3,
    /// The map from the object's own units to clip space.
    pub to_clip: DMat4,
    /// Whether the object is given in clip space, or has a `matrix` that changes w.
    pub has_own_w: bool,
    /// The volume that the object is cut to: the guard band, and the near and far planes.
    pub volume: ClipVolume,
    /// The volume in which the object can be seen: the frame and its clip window, between the same planes.
    pub visible: ClipVolume,
    /// The samples that the object may change. The sides of `visible` take effect here, where they move no sample.
    pub scissor: Window,
    /// The object's colour, without `opacity`.
    pub color: Vec4,
    pub opacity: f32,
    pub progress: DrawProgress,
    /// Whether this stands for the outline of a filled shape, and has that colour.
    pub is_outline: bool,
}

impl<'a> PlacedObject<'a> {
    pub fn time(&self) -> f64 {
        self.context.view.time
    }

    /// The object's point number `index`, which lies at `position` in its own units.
    #[inline(always)]
    pub fn vertex(&self, index: usize, position: DVec3) -> ClipVertex {
        let (colors, time) = (&self.object.colors, self.time());
        let color = colors.get(index).or(colors.last()).map_or(self.color, |color| color.at(time).to_vec4());
        let varyings = Varyings { color, position: position.as_vec3(), uv: Vec2::ZERO };
        ClipVertex { position: self.to_clip * position.extend(1.0), varyings }
    }

    pub fn is_decal(&self) -> bool {
        self.in_world && (self.object.on_surface || self.is_outline)
    }

    /// Whether the object's shapes cover samples by area, and not by their centres.
    pub fn is_by_area(&self) -> bool {
        self.context.band_setup.by_area && !self.in_world
    }

    /// The map from a drawing's coordinates. It is fitted to the canvas, and scaled and turned about its middle.
    pub fn drawing_to_samples(&self, drawing: &Drawing) -> DAffine2 {
        let (viewport, size) = (&self.context.viewport, drawing.size);
        let (turn, shift) = (self.placement.matrix3, self.placement.translation.truncate());
        let down = turn.y_axis.truncate() * -viewport.axes.signs().y;
        DAffine2::from_translation(viewport.center + shift * viewport.scale)
            * DAffine2::from_scale(viewport.fit(size))
            * DAffine2::from_cols(turn.x_axis.truncate(), down, DVec2::ZERO)
            * DAffine2::from_translation(-size / 2.0)
    }

    /// Whether the depth of a vertex is -1/w, and not z/w.
    pub fn is_perspective(&self) -> bool {
        self.in_world && self.context.projector.perspective && !self.has_own_w
    }

    /// Divides a vertex by its w.
    #[inline]
    pub fn project(&self, vertex: &ClipVertex) -> ScreenVertex {
        let projected = vertex.project(self.is_perspective());
        if self.object.perspective { projected } else { ScreenVertex { q: 1.0, ..projected } }
    }

    /// The way that default texture coordinates run along the object's x and y, so that a picture stands upright.
    pub fn uv_signs(&self) -> Vec2 {
        if self.object.is_seen_by_camera() { Vec2::ONE } else { self.context.viewport.axes.signs().as_vec2() }
    }

    /// Multiplies a colour's alpha by the object's opacity.
    pub fn faded(&self, color: Vec4) -> Vec4 {
        color.with_w(color.w * self.opacity)
    }

    /// Whether the object has neither a texture nor a fragment shader.
    pub fn is_plain(&self) -> bool {
        self.object.texture.is_none() && self.object.fragment_shader.is_none()
    }

    /// The unlit material that the object's own keys give. A mesh resolves those of its parts on top of it.
    #[inline]
    pub fn material(&self) -> ResolvedMaterial<'a> {
        ResolvedMaterial {
            color: self.color,
            uses_vertex_colors: true,
            base: BaseColor::Corners,
            texture: self.object.texture.as_ref(),
            texture_filter: self.object.texture_filter,
            clamps: true,
            alpha: AlphaMode::Blend,
            opacity: self.opacity,
            shader: self.object.fragment_shader.as_deref(),
            to_mesh: None,
            uniforms: ShaderUniforms { time: self.time(), unit: 1.0, origin: Vec3::ZERO },
            shading: Shading::Unlit,
            lighting: Lighting::None,
            shadows: None,
            physical: PhysicalStages::None,
            factors: MaterialFactors::default(),
            maps: &[],
            color_map: None,
            slots: Channels::default(),
            shades_wires: false,
            is_depth_tested: self.in_world,
        }
    }
}
