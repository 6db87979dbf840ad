//! The mode of a picture or a heat map that is opened by itself: a cursor that reads off the values of its pixels.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use glam::{DVec2, IVec2, UVec2};
use ratatui::layout::Position;

use super::hints::{ALL_ARROWS, HJKL, HintList};
use super::{Mode, ModeHandler};
use crate::base::error::Result;
use crate::base::printable::printable;
use crate::base::sort;
use crate::explain::{CURSOR, Explanation, Mark, MarkStyle, Section, TextStyle, text};
use crate::scene::{Image, Scene};
use crate::viewer::keys::{Action, ColorAction};
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::picture::render_thread::{PanelContent, RenderOutput, RenderRequest};
use crate::viewer::tab::color_options::property;
use crate::viewer::tab::{Tab, navigation};
use crate::viewer::values::{self, exact_text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ImageMode {
    /// The pixel of the image that is read off, counted from the top left.
    pub cursor: Option<UVec2>,
}

/// Where an image lies in the frame.
struct ImagePlace {
    /// The middle of the room for it, in the frame's pixels, and the point of the image that lies there.
    center: DVec2,
    middle: DVec2,
    room: DVec2,
    /// The frame's pixels for each of the image's. It is negative along y, which points down in the image.
    scale: DVec2,
}

impl ImagePlace {
    fn of(image: &Image, spec: &FrameSpec) -> Self {
        let (size, room, aspect) = (image.size().as_dvec2(), spec.room(), DVec2::new(spec.view.pixel_aspect, 1.0));
        let fit = (room * aspect / size).min_element();
        let (zoom, middle) = spec.orbit.zoom_and_middle(size * fit / room.y);
        Self {
            center: room / 2.0 - 0.5,
            middle: middle * size,
            room,
            scale: DVec2::new(1.0, -1.0) * fit * zoom / aspect,
        }
    }

    fn to_frame(&self, pixel: UVec2) -> DVec2 {
        self.center + (pixel.as_dvec2() + 0.5 - self.middle) * self.scale
    }

    fn to_image(&self, point: DVec2) -> IVec2 {
        ((point - self.center) / self.scale + self.middle).floor().as_ivec2()
    }
}

impl ImageMode {
    /// Puts a tab into this mode while it shows an image by itself, and takes it out again.
    pub fn follow_document(tab: &mut Tab) {
        let Some(document) = &tab.file.document else { return };
        let size = document.image().filter(|_| !tab.scan.stepping).map(Image::size);
        tab.mode = match (tab.mode, size) {
            (Mode::Scan(_) | Mode::Image(_), Some(size)) => {
                Mode::Image(Self { cursor: tab.image_cursor.filter(|cursor| cursor.cmplt(size).all()) })
            }
            (Mode::Image(_), None) => Mode::SCAN,
            (other, _) => other,
        };
        if let Some(spec) = tab.frame_spec().filter(|_| size.is_some()) {
            tab.navigation.keep_middle(&spec);
        }
    }

    /// Moves the cursor to the pixel under a pointer that moves or clicks. Returns whether that is all that it does.
    pub fn on_mouse(mouse: MouseEvent, is_click: bool, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let pointer = Position::new(mouse.column, mouse.row);
        let points =
            mouse.kind == MouseEventKind::Moved || is_click && mouse.kind == MouseEventKind::Up(MouseButton::Left);
        let Some(image) = spec.document.image().filter(|_| points && matches!(tab.mode, Mode::Image(_))) else {
            return false;
        };
        let (place, point) = (ImagePlace::of(image, spec), tab.pixel_map(spec).point_at(pointer));
        let pixel = UVec2::try_from(place.to_image(point)).ok().filter(|pixel| pixel.cmplt(image.size()).all());
        let pixel = pixel.filter(|_| tab.layout().picture.contains(pointer) && point.x < place.room.x);
        tab.image_cursor = pixel.or(tab.image_cursor);
        true
    }

    /// The words for the status line: the cursor's place and values, or else the size of the image.
    pub fn status(self, tab: &Tab) -> Option<String> {
        let document = tab.file.document.as_ref()?;
        let (image, shown) = (document.image()?, tab.colors.property(document.scene()?));
        let Some(UVec2 { x, y }) = self.cursor else { return Some(format!("{}×{}", image.width(), image.height())) };
        let mut values: Vec<_> = image.values(x, y).collect();
        sort::by_key(&mut values, |&(name, _)| Some(name) != shown);
        let values = values.iter().take(4).map(|&(name, value)| format!("{} {}", printable(name), exact_text(value)));
        Some(format!("x {x} y {y}: {}", values.collect::<Vec<_>>().join("  ")))
    }

    /// Puts the cursor on a pixel, and pans until that is in sight.
    fn move_to(pixel: IVec2, image: &Image, tab: &mut Tab, spec: &FrameSpec) {
        let (pixel, place) =
            (pixel.clamp(IVec2::ZERO, image.size().as_ivec2() - 1).as_uvec2(), ImagePlace::of(image, spec));
        let (from_center, reach) = (place.to_frame(pixel) - place.center, (place.room * 0.8 - place.scale.abs()) / 2.0);
        let beyond = from_center - from_center.clamp(-reach.abs(), reach.abs());
        tab.navigation.pan_drawing(-navigation::in_heights(beyond, spec), spec);
        tab.image_cursor = Some(pixel);
    }
}

impl ModeHandler for ImageMode {
    fn act(&self, action: Action, tab: &mut Tab, spec: &FrameSpec) -> bool {
        let (Some(image), Some(scene)) = (spec.document.image(), spec.document.scene()) else { return false };
        let place = ImagePlace::of(image, spec);
        let cursor = self.cursor.map(UVec2::as_ivec2);
        let here = cursor.unwrap_or(place.middle.as_ivec2());
        match action {
            Action::Move(right, up) => {
                // An arrow moves by a cell's width, or by one pixel where they are larger than that.
                let stride = (f64::from(tab.pixel_map(spec).cell.x) / place.scale.x).max(1.0) as i32;
                Self::move_to(here + IVec2::new(right, -up) * stride * i32::from(cursor.is_some()), image, tab, spec);
            }
            Action::Speed(right) => Self::move_to(here + IVec2::X * right, image, tab, spec),
            Action::Copy(down) => Self::move_to(here + IVec2::Y * down, image, tab, spec),
            Action::FirstRow => Self::move_to(IVec2::ZERO, image, tab, spec),
            Action::LastRow => Self::move_to(IVec2::MAX, image, tab, spec),
            Action::Extreme { greatest } => {
                let name = property(&spec.color_by, scene).unwrap_or(&image.channels()[0].name);
                match image.summary(name).extremes.map(|extremes| extremes[usize::from(greatest)].index as i32) {
                    Some(index) => {
                        let width = image.width() as i32;
                        Self::move_to(IVec2::new(index % width, index / width), image, tab, spec);
                        tab.say(values::extreme_name(name, greatest));
                    }
                    None => tab.say("every value is NaN or infinite"),
                }
            }
            Action::Zoom(steps) if !tab.navigation.is_magnifying() => {
                let about = self.cursor.map_or(DVec2::ZERO, |cursor| place.to_frame(cursor) - place.center);
                tab.navigation.zoom_drawing(2 * steps, about, spec);
                if let Some(zoomed) = tab.frame_spec().filter(|_| cursor.is_some()) {
                    Self::move_to(here, image, tab, &zoomed);
                }
            }
            Action::Back if cursor.is_some() => tab.image_cursor = None,
            Action::Play => {}
            _ => return false,
        }
        true
    }

    fn hints(&self, tab: &Tab, hints: &mut HintList) {
        let is_zoomed = tab.frame_spec().is_some_and(|spec| spec.place_in_drawing().is_some());
        hints.first().files().add(ALL_ARROWS, "values").add(Action::Zoom(1), "zoom").add_if(is_zoomed, HJKL, "pan");
        let has_others = hints.document.image().is_some_and(|it| it.channels().len() > 1 || it.colors().is_some());
        hints.add_if(has_others, Action::Color(ColorAction::Property(1)), "channel").color_scale();
        hints.add_if(is_zoomed, Action::Reset, "reset").pause().image().add(Action::Panel, "panel");
    }

    fn panel(&self, request: &RenderRequest, scene: &Scene, _last: Option<&RenderOutput>) -> Result<PanelContent> {
        let Some(image) = request.spec.document.image().filter(|_| request.shows_panel) else {
            return Ok(PanelContent::default());
        };
        let shown = scene.colorings().next().map(|(_, scale)| scale.name.as_str());
        let mut page = Explanation { title: "image".into(), ..Explanation::default() };
        page.place = format!("{}×{}", image.width(), image.height());
        page.sentence = "x counts columns from the left, and y rows from the top, both from 0.".into();
        if let Some(UVec2 { x, y }) = self.cursor {
            let mut section = Section::new("Pixel", format!("x {x} y {y}"));
            values::add_values(&mut section, image.values(x, y), shown);
            page.sections.push(section);
        }
        let mut ranges = Section::new("Channels", "min, max");
        for channel in image.channels() {
            let range = image.summary(&channel.name).whole_range().unwrap_or([f64::NAN; 2]);
            ranges.row(text![values::name_text(&channel.name, shown)], TextStyle::Plain, range.map(values::short_text));
        }
        page.sections.push(ranges);
        Ok(PanelContent::new(page))
    }

    fn scroll_panel(&self, _steps: i32, _tab: &mut Tab, _spec: &FrameSpec) {}

    fn cursor(&self, _tab: &Tab, spec: &FrameSpec) -> Option<IVec2> {
        Some(ImagePlace::of(spec.document.image()?, spec).to_frame(self.cursor?).round().as_ivec2())
    }

    fn mark(&self, _tab: &Tab, spec: &FrameSpec) -> Option<Mark> {
        let place = ImagePlace::of(spec.document.image()?, spec);
        let (center, side) = (place.to_frame(self.cursor?), place.scale.y.abs().max(1.0));
        Some(Mark::Square { center, side, name: "", pen: MarkStyle::Bold(CURSOR) })
    }
}
