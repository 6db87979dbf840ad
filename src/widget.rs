//! A scene, or a finished frame, inside a ratatui app.

mod orbit;
mod pick;

use std::cell::RefCell;

use glam::IVec2;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::Widget;

pub use self::orbit::Orbit;
pub(crate) use self::orbit::same_camera;
pub use self::pick::Pick;
use crate::base::color::Color;
use crate::cells::{ColorMode, DEFAULT_CELL_ASPECT, Glyphs, Grid};
use crate::frame::Frame;
use crate::render::{Renderer, View};
use crate::scene::Scene;

/// A ratatui widget that fills its area with a scene.
///
/// Where the scene cannot be drawn, the area shows the error.
///
/// ```
/// use rastr::{Color, Scene, SceneWidget};
/// use ratatui::{buffer::Buffer, layout::Rect, style, widgets::Widget};
///
/// let scene = Scene::new().background(Color::hex(0x102030));
/// let mut buffer = Buffer::empty(Rect::new(0, 0, 20, 10));
/// SceneWidget::new(&scene).time(1.5).render(buffer.area, &mut buffer);
/// assert_eq!(buffer[(0, 0)].bg, style::Color::Rgb(0x10, 0x20, 0x30));
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct SceneWidget<'a> {
    scene: &'a Scene,
    time: f64,
    glyphs: Glyphs,
    color: ColorMode,
    cell_aspect: f64,
    orbit: Orbit,
    is_transparent: bool,
}

impl<'a> SceneWidget<'a> {
    /// Shows `scene` at time 0, in truecolor half blocks.
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            time: 0.0,
            glyphs: Glyphs::Half,
            color: ColorMode::Truecolor,
            cell_aspect: DEFAULT_CELL_ASPECT,
            orbit: Orbit::default(),
            is_transparent: false,
        }
    }

    /// Sets the time, in seconds.
    pub fn time(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// Sets the characters that divide a cell into pixels.
    pub fn glyphs(self, glyphs: Glyphs) -> Self {
        Self { glyphs, ..self }
    }

    /// Sets the colours that the terminal has.
    pub fn color_mode(self, color: ColorMode) -> Self {
        Self { color, ..self }
    }

    /// Sets a cell's width over its height, so that circles are round. The default is 0.5.
    pub fn cell_aspect(self, cell_aspect: f64) -> Self {
        Self { cell_aspect, ..self }
    }

    /// Shows the scene after a user's moves of the camera.
    pub fn orbit(self, orbit: Orbit) -> Self {
        Self { orbit, ..self }
    }

    /// Leaves the scene's background out, so that cells keep the one they have. It takes two renderings of each frame.
    ///
    /// ```
    /// use rastr::{Mesh, Object, Scene, SceneWidget, Shape};
    /// use ratatui::{buffer::Buffer, layout::Rect, style::Color, style::Style, widgets::Widget};
    ///
    /// let scene = Scene::new().object(Object::mesh(Mesh::shape(Shape::Sphere)));
    /// let mut buffer = Buffer::empty(Rect::new(0, 0, 40, 10));
    /// buffer.set_style(buffer.area, Style::new().bg(Color::Blue));
    /// SceneWidget::new(&scene).transparent().render(buffer.area, &mut buffer);
    /// assert_eq!(buffer[(0, 0)].bg, Color::Blue);
    /// assert!(matches!(buffer[(20, 5)].bg, Color::Rgb(..)));
    /// ```
    pub fn transparent(self) -> Self {
        Self { is_transparent: true, ..self }
    }

    /// What the cell at `position` shows, where this widget fills `area`. `None` is the background.
    ///
    /// ```
    /// use rastr::{Mesh, Object, Scene, SceneWidget, Shape};
    /// use ratatui::layout::Rect;
    ///
    /// let scene = Scene::new().object(Object::mesh(Mesh::shape(Shape::Sphere)).name("ball"));
    /// let (widget, area) = (SceneWidget::new(&scene), Rect::new(0, 0, 40, 20));
    /// assert_eq!(widget.pick(area, (20, 10)).and_then(|pick| pick.name).as_deref(), Some("ball"));
    /// assert_eq!(widget.pick(area, (0, 0)), None);
    /// ```
    #[must_use]
    pub fn pick(&self, area: Rect, position: impl Into<Position>) -> Option<Pick> {
        let position = Some(position.into()).filter(|&position| area.contains(position))?;
        let ((across, up), view) = (self.glyphs.cell_pixels(), self.view(area));
        let cell = IVec2::new(i32::from(position.x - area.x), i32::from(area.bottom() - 1 - position.y));
        let (across, up) = (across as i32, up as i32);
        let pixels =
            (0..across * up).map(|index| cell * IVec2::new(across, up) + IVec2::new(index % across, index / across));
        pick::first_hit(&self.orbit.show(self.scene, &view), &view, pixels)
    }

    fn view(&self, area: Rect) -> View {
        let (across, up) = self.glyphs.cell_pixels();
        View::new(u32::from(area.width) * across, u32::from(area.height) * up)
            .time(self.time)
            .for_cells(self.glyphs)
            .pixel_aspect(self.glyphs.pixel_aspect(self.cell_aspect))
    }
}

impl Widget for &SceneWidget<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        thread_local! {
            // A widget lasts for one frame, but the renderer's memory is worth keeping for the next.
            static RENDERER: RefCell<Option<Renderer>> = const { RefCell::new(None) };
        }
        if area.intersection(buffer.area).is_empty() {
            return;
        }
        let (view, mut renderer) = (self.view(area), RENDERER.take().unwrap_or_default());
        let (mut scene, mut backgrounds) = (self.orbit.show(self.scene, &view), Vec::new());
        if self.is_transparent {
            let scene = scene.to_mut();
            (scene.background, scene.is_transparent) = (Color::BLACK.with_alpha(0.0).into(), true);
            backgrounds.extend(area.intersection(buffer.area).positions().map(|at| (at, buffer[at].bg)));
        }
        match renderer.render(&scene, &view) {
            Ok(frame) => Grid::from_frame(&frame, self.glyphs, self.color).paint(area, buffer),
            Err(error) => {
                let area = area.intersection(buffer.area);
                buffer.set_stringn(area.x, area.y, error.message(), area.width.into(), Style::reset());
            }
        }
        for (at, background) in backgrounds {
            if buffer[at].bg == ratatui::style::Color::Reset {
                buffer[at].bg = background;
            }
        }
        RENDERER.set(Some(renderer));
    }
}

impl Widget for SceneWidget<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        (&self).render(area, buffer);
    }
}

/// Draws the pixels as they are, in truecolor half blocks, from the area's top left corner.
impl Widget for &Frame {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        Grid::from_frame(self, Glyphs::Half, ColorMode::Truecolor).paint(area, buffer);
    }
}
