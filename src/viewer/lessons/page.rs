//! Setting a tab up as a lesson's page says.

use super::quiz::Quiz;
use crate::base::error::Result;
use crate::lessons::LessonPage;
use crate::viewer::mode::Mode;
use crate::viewer::mode::debug::DebugMode;
use crate::viewer::mode::follow::FollowMode;
use crate::viewer::mode::pixel::PixelMode;
use crate::viewer::mode::variable::VariableMode;
use crate::viewer::mode::vertex::VertexMode;
use crate::viewer::picture::frame_spec::FrameSpec;
use crate::viewer::tab::Tab;
use crate::viewer::tab::scan_cursor::ScanPlayback;

/// Puts the tab on the step, pixel or handle that a page is about, and returns the page's question.
pub(super) fn set_up_page(page: &LessonPage, tab: &mut Tab, spec: &FrameSpec) -> Result<Option<Quiz>> {
    let Some(scene) = spec.scene() else { return Ok(None) };
    (tab.scan.object, tab.scan.draw_step) = page.place(&scene, &spec.view)?;
    tab.shaders.probe = page.probe();
    if let Some((pixel, site)) = page.debugged(&scene)? {
        (tab.mode, tab.panel.is_shown) = (Mode::Debug(DebugMode::at_site(pixel, site)), false);
    } else if let Some((vertex, stage)) = page.followed() {
        let mut followed = FollowMode::new(vertex, stage);
        followed.hidden = page.ask.and(Some(stage));
        followed.hidden_object = page.hides_object().then_some(tab.scan.object);
        tab.mode = Mode::Follow(followed);
    } else if let Some(pixel) = page.picked() {
        tab.mode = Mode::Pixel(PixelMode { pixel, fragment: page.fragment });
    } else {
        (tab.scan.entry, tab.scan.stepping) = (Some(page.fragment).filter(|&entry| entry > 0), !page.whole);
    }
    if page.play {
        tab.scan.play(spec, ScanPlayback::OneObject);
    }
    let object = &scene.objects[tab.scan.object];
    if let Some(held) = page.handle.and_then(|number| VertexMode::nth(object, number.checked_sub(1)?, spec.view.time)) {
        tab.mode = Mode::Vertex(held);
    }
    if let Some(name) = &page.variable {
        VariableMode::enter_named(name, page.stride.unwrap_or(1), tab);
    }
    let size = tab.pixel_map(spec).size.as_ivec2();
    Ok(page.question(&scene, &spec.view)?.map(|question| Quiz::new(question, page.working(&scene, &spec.view), size)))
}
