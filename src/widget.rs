//! A scene, or a finished frame, inside a ratatui app.

use std::cell::RefCell;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::Widget;

use crate::cells::{ColorMode, Glyphs, Grid, USUAL_CELL_ASPECT};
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
}

impl<'a> SceneWidget<'a> {
    /// Shows `scene` at time 0, in truecolor half blocks.
    pub fn new(scene: &'a Scene) -> Self {
        Self { scene, time: 0.0, glyphs: Glyphs::Half, color: ColorMode::Truecolor, cell_aspect: USUAL_CELL_ASPECT }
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
        let (across, up) = self.glyphs.cell_pixels();
        let view = View::new(u32::from(area.width) * across, u32::from(area.height) * up)
            .time(self.time)
            .pixel_aspect(self.glyphs.pixel_aspect(self.cell_aspect));
        let mut renderer = RENDERER.take().unwrap_or_default();
        match renderer.render(self.scene, &view) {
            Ok(frame) => Grid::from_frame(&frame, self.glyphs, self.color).paint(area, buffer),
            Err(error) => {
                let area = area.intersection(buffer.area);
                buffer.set_stringn(area.x, area.y, error.message(), area.width.into(), Style::reset());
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
