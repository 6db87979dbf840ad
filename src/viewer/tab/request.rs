//! What follows from a tab's state: the layout, what to render, and what to export. Nothing here changes the tab.

use std::sync::Arc;

use glam::{IVec2, UVec2};
use ratatui::layout::Rect;

use super::panel_options::OverlayLevel;
use super::{Drag, Tab, TabContext, TabRole};
use crate::base::limits::FRAME_SIDE;
use crate::cells::{ColorMode, Glyphs};
use crate::explain::ExplainOptions;
use crate::geometry::Window;
use crate::render::{Buffer, DrawProgress, StopPoint, View};
use crate::trace::OutsideSide;
use crate::viewer::files::export::ExportImage;
use crate::viewer::mode::Mode;
use crate::viewer::mode::debug::DebugMode;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::outside::OutsideSpec;
use crate::viewer::picture::overrides::Overrides;
use crate::viewer::picture::render_thread::{RenderRequest, TraceTarget};
use crate::viewer::screen::Screen;
use crate::viewer::screen::layout::{Layout, LayoutOptions};
use crate::viewer::screen::magnifier::{FrameFormat, PictureArea, PixelMap};

impl Tab {
    pub fn request(&self) -> Option<RenderRequest> {
        let (spec, role, scan) = (self.frame_spec()?, self.context.role, &self.scan);
        let selected = spec.document.scene().and_then(|scene| scene.objects.get(scan.object));
        let is_traced = (!self.layout().panel.is_empty() || scan.stepping)
            && role != TabRole::LessonPreview
            && !matches!(
                self.mode,
                Mode::Facts(_) | Mode::Plot(_) | Mode::Image(_) | Mode::Cells(_) | Mode::Shader(_) | Mode::Debug(_)
            );
        let is_mesh = selected.is_some_and(|object| object.as_mesh().is_some());
        let magnified = self.pixel_map(&spec).is_magnified();
        let is_close_up = magnified || scan.stepping || scan.entry.is_some() || matches!(self.mode, Mode::Vertex(_));
        let is_moving = self.is_running() || matches!(self.drag, Some(Drag::Picture { has_moved: true, .. }));
        let outlines = self.panel.overlay == OverlayLevel::Edges || is_close_up || is_mesh && !is_moving;
        let trace = selected.filter(|_| is_traced).map(|_| TraceTarget {
            object: scan.object,
            draw_step: scan.draw_step,
            may_be_stale: is_mesh && !outlines,
        });
        let (notation, lists_all) = (self.panel.notation, self.panel.lists_all);
        let hides_answer = matches!(role, TabRole::Question { .. });
        let coarseness = self.shaders.coarseness(&spec, is_moving, self.output.as_ref());
        let pinned = self.render_options.pinned().and_then(|overrides| self.frame_spec_with(overrides));
        Some(RenderRequest {
            spec: spec.with_coarseness(coarseness),
            pinned: pinned.map(|spec| spec.with_coarseness(coarseness)),
            outside: self.outside_side().map(|side| self.outside_spec(side, &spec)),
            mode: self.mode,
            trace,
            entry: scan.entry,
            column: scan.column,
            explain_options: ExplainOptions {
                notation,
                entry: 0,
                detail: self.panel.detail,
                lists_all,
                hides_answer,
                outlines,
                magnified,
            },
            shows_panel: self.panel.is_shown,
            is_for_lesson: role.is_lesson(),
        })
    }

    /// The side from which the second view shows the camera, if there is one to show and the room is free.
    pub fn outside_side(&self) -> Option<OutsideSide> {
        let has_world = self.file.document.as_ref().is_some_and(|document| document.has_world());
        self.panel.outside.filter(|_| has_world && !self.render_options.is_comparing())
    }

    fn outside_spec(&self, side: OutsideSide, spec: &FrameSpec) -> OutsideSpec {
        let (glyphs, room, screen) = (self.glyphs(spec.overrides), self.layout().pinned, self.context.screen);
        let cell = spec.image_cell.unwrap_or(glyphs.cell_pixels().into());
        let size = (UVec2::new(room.width.into(), room.height.into()) * cell).max(UVec2::ONE);
        let aspect = if spec.image_cell.is_some() { 1.0 } else { glyphs.pixel_aspect(screen.cell_aspect) };
        let view = View::new(size.x, size.y).pixel_aspect(aspect).time(spec.view.time);
        OutsideSpec { side, view: view.on_terminal(screen.color != ColorMode::None, None), cell }
    }

    pub fn layout(&self) -> Layout {
        let TabContext { screen, banner_rows, role } = self.context;
        let is_shader = self.file.document.as_deref().is_some_and(DebugMode::suits);
        // The line of a shader that is at fault needs the whole width, so that error is drawn over the picture.
        let panel = self.panel.is_shown || self.file.error().is_some() && self.output.is_some() && !is_shader;
        let has_sliders = !self.file.sliders().is_empty() && !role.is_lesson() && (self.panel.is_shown || is_shader);
        let options = LayoutOptions {
            panel,
            compare: self.render_options.is_comparing(),
            outside: self.outside_side().is_some(),
            sentence: panel || role.is_lesson() || self.file.warnings.need_rows(),
            sliders: has_sliders || matches!(self.mode, Mode::Variable(_)),
            timeline: self.timeline().is_some() || self.sequence.is_some(),
            status: !role.is_lesson(),
            banner_rows,
        };
        Layout::new(screen.area, options)
    }

    /// The frame of `spec`, to be shown in `room`.
    pub fn picture_area(&self, room: Rect, spec: &FrameSpec) -> PictureArea {
        let (glyphs, grows) = (self.glyphs(spec.overrides), spec.has_fixed_size());
        let cell = spec.image_cell.unwrap_or(glyphs.cell_pixels().into());
        let aspect = glyphs.pixel_aspect(self.context.screen.cell_aspect);
        let stretch = if grows && spec.image_cell.is_none() { 1.0 / aspect } else { 1.0 };
        let size = UVec2::new(spec.view.width, spec.view.height);
        PictureArea { room, format: FrameFormat { size, cell, stretch, grows, axes: spec.axes() } }
    }

    /// Where the pixels of `spec` lie within `room`.
    pub fn pixel_map_in(&self, room: Rect, spec: &FrameSpec) -> PixelMap {
        self.picture_area(room, spec).pixel_map(self.navigation.magnifier)
    }

    /// Where the pixels of the main picture lie.
    pub fn pixel_map(&self, spec: &FrameSpec) -> PixelMap {
        self.pixel_map_in(self.layout().picture, spec)
    }

    /// The pixel of most interest: the mode's cursor, the current step, or the middle of a span.
    pub fn focus(&self, spec: &FrameSpec) -> IVec2 {
        let explained = self.output.as_ref().and_then(|output| output.panel.page.as_ref()?.focus);
        let x = explained.map_or(spec.view.width as i32 / 2, |focus| focus.x);
        self.mode.handler().cursor(self, spec).unwrap_or(IVec2::new(x, self.scan.draw_step.row / spec.samples()))
    }

    pub fn glyphs(&self, overrides: Overrides) -> Glyphs {
        let (screen, is_bare) = (self.context.screen, self.file.document.as_ref().is_some_and(|it| it.is_bare()));
        overrides.glyphs.unwrap_or(if is_bare { screen.standalone_glyphs } else { screen.glyphs })
    }

    /// A cell's size in pixels, if the document is shown as an image under `overrides`.
    pub fn image_cell(&self, overrides: Overrides) -> Option<UVec2> {
        let Screen { area, image_cell, image_use, .. } = self.context.screen;
        let is_default = image_use.covers(self.file.document.as_ref()?.is_bare()) && overrides.glyphs.is_none();
        // An image on the last row would scroll the screen.
        let is_clear = self.layout().pictures.bottom() < area.bottom();
        let fits =
            |cell: &UVec2| (UVec2::new(area.width.into(), area.height.into()) * *cell).max_element() <= FRAME_SIDE;
        image_cell.ok().filter(fits).filter(|_| overrides.image.unwrap_or(is_default) && is_clear)
    }

    /// What the main picture is to show, once there is a document.
    pub fn frame_spec(&self) -> Option<FrameSpec> {
        self.frame_spec_with(self.render_options.current)
    }

    fn frame_spec_with(&self, overrides: Overrides) -> Option<FrameSpec> {
        let document = self.file.document.clone()?;
        let (glyphs, room) = (self.glyphs(overrides), self.layout().picture);
        let (image_cell, cell_aspect) = (self.image_cell(overrides), self.context.screen.cell_aspect);
        let view = document.fixed_size().map_or_else(
            || {
                let cells = UVec2::new(room.width.into(), room.height.into());
                let size = (cells * image_cell.unwrap_or(glyphs.cell_pixels().into())).max(UVec2::ONE);
                let aspect = if image_cell.is_some() { 1.0 } else { glyphs.pixel_aspect(cell_aspect) };
                View::new(size.x, size.y).pixel_aspect(aspect)
            },
            |(width, height)| View::new(width, height),
        );
        let view = view.on_terminal(self.context.screen.color != ColorMode::None, image_cell.map(|cell| cell.y));
        let view = if image_cell.is_none() { view.for_cells(glyphs) } else { view };
        let stop = self.scan.stop(self.render_options.current.samples(&document), overrides.samples(&document));
        let stop = stop.filter(|stop| stop.object < document.len()).map(|stop| match self.context.role {
            TabRole::Question { hides_object: true } => StopPoint { after: DrawProgress::Scanline(-1), ..stop },
            _ => stop,
        });
        let mut spec = FrameSpec {
            view: View {
                buffer: overrides.buffer.unwrap_or(Buffer::Color),
                stop,
                mouse: self.shaders.mouse,
                ..view.time(self.clock.time)
            },
            overrides,
            look_at: self.navigation.look_at,
            orbit: self.navigation.orbit_at(self.clock.time),
            held_view: Arc::clone(&self.file.held_view),
            model_options: self.model_options.clone(),
            color_by: self.colors.chosen.clone(),
            plots: self.plots.views.clone(),
            probe: self.shaders.probe.clone(),
            image_cell,
            frame: if document.scene().is_some() { 0 } else { self.scan.object },
            document,
        };
        self.mode.handler().adjust_frame(&mut spec);
        Some(spec)
    }

    /// The image to save, and the part of it that is seen. A picture that is being explained comes with its page.
    pub fn export(&self) -> Option<(ExportImage, Window)> {
        let output = self.output.as_ref()?;
        let (spec, frame) = (&output.request.spec, Arc::clone(&output.picture.frame));
        let pixel_map = self.pixel_map(spec);
        let is_explained = self.panel.is_shown
            && self.panel.overlay != OverlayLevel::Off
            && (pixel_map.is_magnified() || self.is_inspecting());
        Some(
            match (
                spec.for_image(!frame.labels.is_empty() || output.picture.is_coarse),
                output.panel.page.clone().filter(|_| is_explained),
            ) {
                (Some(square), _) => {
                    let window = Window::sized(square.view.width, square.view.height);
                    (ExportImage::Redrawn(square.into()), window)
                }
                (None, Some(page)) => (ExportImage::Explained(frame, page), pixel_map.window()),
                (None, None) => (ExportImage::Picture(frame), pixel_map.window()),
            },
        )
    }
}
