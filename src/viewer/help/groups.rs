//! What the keys do in each mode, in the words of the help. A row has room for 27 characters.

use super::When::{self, Always, Animated, Images, Scene, World};
use super::{Entry, Group};
use crate::scene::NamedView;
#[allow(clippy::enum_glob_use, reason = "the tables name nearly every variant")]
use crate::viewer::keys::Action::{self, *};
use crate::viewer::keys::{ColorAction, ModelAction, RenderSetting};

const ARROWS: &[Action] = &[Move(-1, 0), Move(0, 1), Move(0, -1), Move(1, 0)];
const UP_DOWN: &[Action] = &[Move(0, 1), Move(0, -1)];
const LEFT_RIGHT: &[Action] = &[Move(-1, 0), Move(1, 0)];
const PAGES: &[Action] = &[Move(0, 10), Move(0, -10)];
const ENDS: &[Action] = &[FirstRow, LastRow];
const TABS: &[Action] = &[Object(1), Object(-1)];
const BRACKETS: &[Action] = &[Speed(-1), Speed(1)];
const BRACES: &[Action] = &[Copy(-1), Copy(1)];
const PARENTHESES: &[Action] = &[Mark(-1), Mark(1)];
const HJKL: &[Action] = &[Turn(-1, 0), Turn(0, -1), Turn(0, 1), Turn(1, 0)];
const SHIFT_HJKL: &[Action] = &[Pan(-1, 0), Pan(0, -1), Pan(0, 1), Pan(1, 0)];
const SCRUB: &[Action] = &[Scrub(-1), Scrub(1), Scrub(-10), Scrub(10)];
const FILES: &[Action] = &[File(1), File(-1)];
#[rustfmt::skip]
const DIGITS: &[Action] = &[
    Side(NamedView::Front), Side(NamedView::Back), Side(NamedView::Right), Side(NamedView::Left),
    Side(NamedView::Top), Side(NamedView::Bottom), Side(NamedView::Iso),
];

const ZOOM: &[Entry] = &[(&[Zoom(1), Zoom(-1)], "zoom in, out (or wheel)", Always)];
const MAGNIFY: &[Entry] = &[(&[Magnify(1), Magnify(-1)], "magnify pixels more, less", Always)];
const RESET: &[Entry] = &[(&[Reset], "reset the view", Always)];
const GLYPHS: &[Entry] = &[(&[Glyphs], "glyphs", Always), (&[Image], "image or cells", Images)];
const ANTIALIAS: &[Entry] = &[
    (&[Cycle(RenderSetting::Antialias)], "antialiasing", Scene),
    (&[Cycle(RenderSetting::Filter)], "its filter", Scene),
];
const OBJECTS: &[Entry] = &[(TABS, "next, previous object", When::Objects)];
const LET_GO: &[Entry] = &[(&[Back], "let go", Always)];
const QUIT: &[Entry] = &[(&[Quit], "quit (or Ctrl-C)", Always)];

macro_rules! groups {
    ($($name:ident $title:literal $rows:tt)+) => {
        $(pub(super) static $name: Group = Group { title: $title, rows: &$rows };)+
        #[cfg(test)]
        pub(super) static ALL: &[&Group] = &[$(&$name),+];
    };
}

groups! {
    SCAN "Inspect" [
        &[(UP_DOWN, "move the scanline", When::Scanline)],
        &[(ARROWS, "pan", When::ArrowsPan)],
        &[(LEFT_RIGHT, "phase, pixel or triangle", When::Scanline)],
        &[(PAGES, "ten rows at a time", When::Scanline)],
        &[(ENDS, "start, end of the object", When::Scanline)],
        &[(TABS, "next, previous frame", When::Snapshot)],
        OBJECTS,
        &[(BRACES, "previous, next copy", When::Copies)],
        &[(&[Step], "show only what is drawn", Scene)],
        &[(&[Play], "play the scan", Scene), (BRACKETS, "scan speed", Scene)],
        &[(&[Pick], "pixel history (or click)", Always)],
        &[(&[ListAll], "list all on the scanline", When::Scanline)],
        &[(&[Exact], "exact fractions", When::Scanline), (&[Overlay], "overlay", When::Scanline)],
    ]
    PIXEL "Picked pixel" [
        &[(ARROWS, "pick another (or click)", Always)],
        &[(PAGES, "ten rows at a time", Always)],
        &[(TABS, "next, previous fragment", Scene)],
        &[(BRACKETS, "weights, texels and light", Scene)],
        &[(&[Play], "debug its shader", When::Shaders)],
        &[(&[Exact], "exact fractions", Scene), (&[Overlay], "overlay", Scene)],
        &[(&[Pick, Back], "let go", Always)],
    ]
    VERTEX "Held vertex" [
        &[(ARROWS, "move it (or drag)", Always)],
        &[(HJKL, "move it a quarter as far", Always)],
        &[(&[Handle(1), Handle(-1)], "next, previous vertex", Always)],
        &[(&[Follow], "follow it to the screen", Always)],
        OBJECTS,
        LET_GO,
    ]
    FOLLOW "Followed vertex" [
        &[(UP_DOWN, "previous, next stage", Always)],
        &[(LEFT_RIGHT, "another vertex (or click)", Always)],
        &[(PAGES, "skip a tenth of them", Always)],
        &[(ENDS, "first, last vertex", Always)],
        OBJECTS,
        &[(&[Exact], "exact fractions", Always)],
        &[(&[Follow, Back], "stop following", Always)],
    ]
    VARIABLE "Held variable" [
        &[(LEFT_RIGHT, "change it (or drag)", Always)],
        &[(UP_DOWN, "the vertex's stage", When::VertexFollowed)],
        &[(PAGES, "ten times as much", Always)],
        &[(HJKL, "a tenth as much", When::OutsideLessons)],
        &[(&[Slider(1), Slider(-1)], "next, previous variable", Always)],
        LET_GO,
    ]
    MODEL "Model" [
        &[(UP_DOWN, "choose a part (or click)", When::Parts)],
        &[(&[Play], "hide it", When::Parts), (&[Model(ModelAction::Isolate)], "hide the others", When::Parts)],
        &[(&[Model(ModelAction::Cut)], "cut open", Always), (&[Model(ModelAction::OtherHalf)], "the other half", Always)],
        &[(LEFT_RIGHT, "move the cut", Always)],
        &[(&[Model(ModelAction::Faults)], "open edges", When::Faces), (BRACES, "previous, next", When::Faces)],
        &[(&[Model(ModelAction::Axes), Model(ModelAction::Grid), Model(ModelAction::Box)], "axes, floor grid, box", Always)],
        &[(&[Model(ModelAction::NextClip)], "next animation", When::Clips)],
        &[(&[Pick], "pick a point", Always), (&[Center], "turn about it", Always)],
        &[(&[Redo], "measure", Always), (&[Write], "fly through", Always)],
        &[(&[Model(ModelAction::Facts)], "the edge list", Always)],
    ]
    POINT "Picked point" [
        &[(ARROWS, "pick another (or click)", Always)],
        &[(&[Center], "turn about it", Always)],
        &[(&[Redo], "measure (or right-click)", Always)],
        &[(&[Model(ModelAction::Facts)], "the pixel's history", Always)],
        &[(&[Pick, Back], "let go", Always)],
    ]
    FLIGHT "Flying" [
        &[(UP_DOWN, "forward, back (or wheel)", Always)],
        &[(LEFT_RIGHT, "turn", Always)],
        &[(HJKL, "look around (or drag)", Always)],
        &[(SHIFT_HJKL, "go sideways, down or up", Always)],
        &[(BRACKETS, "slower, faster", Always)],
        &[(&[Write, Back], "stop flying", Always)],
    ]
    PLOT "Plot" [
        &[(LEFT_RIGHT, "read off values (or click)", Always)],
        &[(PAGES, "ten columns at a time", Always)],
        &[(BRACKETS, "previous, next row", Always)],
        &[(ENDS, "first, last row", Always)],
        ZOOM,
        &[(&[Magnify(1), Magnify(-1)], "zoom y in, out", Always)],
        &[(HJKL, "pan (or drag)", Always)],
        &[(SHIFT_HJKL, "pan by half the plot", Always)],
        &[(&[Step], "logarithmic or linear y", Always)],
        &[(DIGITS, "hide or show a series", Always)],
        RESET,
        OBJECTS,
        GLYPHS,
    ]
    IMAGE "Picture" [
        &[(ARROWS, "read off values (or click)", Always)],
        &[(BRACKETS, "one pixel left, right", Always)],
        &[(BRACES, "one pixel up, down", Always)],
        &[(ENDS, "first, last pixel", Always)],
        &[(&[Extreme { greatest: true }, Extreme { greatest: false }], "greatest, least value", Always)],
        &[(&[Color(ColorAction::Property(1)), Color(ColorAction::Property(-1))], "next, previous channel", Always)],
        ZOOM,
        &[(HJKL, "pan (or drag)", Always)],
        RESET,
        GLYPHS,
    ]
    CELLS "Screen" [
        &[(ARROWS, "read off styles (or click)", Always)],
        &[(HJKL, "scroll (or wheel)", Always)],
        &[(PAGES, "a page up, down", Always)],
        &[(ENDS, "top, bottom", Always)],
        &[(&[Image], "image or cells", Images)],
    ]
    SHADER "Shader" [
        &[(&[Pick], "debug a pixel (or click)", Always)],
        &[(ARROWS, "move iMouse (or drag)", When::PointerSteered)],
        &[(HJKL, "move iMouse too", When::PointerSteered)],
        &[(HJKL, "orbit (or drag)", World)],
        &[(&[Cycle(RenderSetting::Buffer)], "each pixel's cost", Always)],
        OBJECTS,
    ]
    DEBUG "Debugger" [
        &[(&[Turn(0, -1), Turn(0, 1)], "next, previous step", Always)],
        &[(&[Turn(-1, 0), Turn(1, 0)], "previous, next turn of loop", Always)],
        &[(&[Pan(0, -1), Pan(0, 1)], "the line below, above", Always)],
        &[(ENDS, "first, last step", Always)],
        &[(ARROWS, "another pixel (or click)", Always)],
        &[(&[Play], "the variable as a picture", Always)],
        &[(&[Cycle(RenderSetting::Buffer)], "each pixel's cost", Always)],
        &[(TABS, "next, previous shader", When::Objects)],
        &[(&[Panel], "hide or show the source", Always)],
        &[(&[Pick, Back], "leave the debugger", Always)],
    ]
    SHADER_VIEW "View" [MAGNIFY, ANTIALIAS, GLYPHS, RESET]
    VIEW "View" [
        &[(HJKL, "orbit (or drag)", World)],
        &[(HJKL, "pan (or drag)", When::Flat)],
        &[(SHIFT_HJKL, "pan (or right-drag)", World)],
        ZOOM,
        MAGNIFY,
        &[(DIGITS, "from each side, a corner", World)],
        &[(&[Projection], "orthographic", World), (&[NextCamera], "next camera", When::Cameras)],
        &[(&[Upright], "upright", World), (&[Turntable], "turntable", World), (&[Reset], "reset", Always)],
        &[(&[Follow], "follow a vertex", When::Scanline), (&[Outside], "see camera", World)],
    ]
    VALUES "Colour by value" [
        &[(&[Color(ColorAction::Property(1)), Color(ColorAction::Property(-1))], "next, previous property", When::Model)],
        &[(&[Extreme { greatest: true }, Extreme { greatest: false }], "greatest, least value", When::Colored)],
        &[
            (&[Color(ColorAction::FitRange)], "fit the range", When::Colored),
            (&[Color(ColorAction::Colormap)], "colour map", When::Colored),
        ],
    ]
    DRAW "Draw" [
        &[(&[Cycle(RenderSetting::Buffer)], "depth, overdraw, shadow map", Scene)],
        ANTIALIAS,
        &[
            (&[Cycle(RenderSetting::Shading)], "shading", When::Meshes),
            (&[Cycle(RenderSetting::Algorithm)], "line algorithm", When::ThinLines),
        ],
        &[(&[Cycle(RenderSetting::Transparency)], "transparency", World), (&[Compare], "compare", Always)],
        GLYPHS,
    ]
    TIME "Time" [
        &[(&[Pause], "pause", Animated), (&[Rewind], "back to the start", Animated)],
        &[(SCRUB, "back, forward 0.1 s or 1 s", Animated)],
        &[(PARENTHESES, "previous, next timeline key", When::Timeline)],
    ]
    SEQUENCE "Sequence" [
        &[(&[Pause], "play", Always), (BRACKETS, "slower, faster", When::FilesPlaying)],
        &[(SCRUB, "back, forward 1 or 10 files", Always)],
        &[(&[Rewind, Mark(-1)], "first file", Always), (&[Mark(1)], "last file", Always)],
    ]
    EDIT "Edit" [
        &[(&[Handle(1), Handle(-1)], "hold a vertex (or drag it)", When::Vertices)],
        &[(&[Slider(1), Slider(-1)], "hold a variable (or click)", When::Variables)],
        &[(&[Undo, Redo], "undo, redo", When::Editable), (&[Write], "write the file", When::Writable)],
    ]
    GENERAL "General" [
        &[(FILES, "next, previous", When::Files), (&[Sheet], "all files", When::Files)],
        &[(&[Panel], "panel", Always), (&[Model(ModelAction::Facts)], "the model's facts", When::Model)],
        &[(&[Export], "save a PNG", Always), (&[Command], "its command", When::Command)],
        &[(&[Lessons], "lessons", Always), (&[Warnings], "list the warnings", When::Warnings)],
        &[(&[Back], "close what is open", Always)],
        QUIT,
    ]
    SHEET "Contact sheet" [
        &[(ARROWS, "choose a file", Always)],
        &[(PAGES, "turn the page (or wheel)", Always)],
        &[(ENDS, "first, last file", Always)],
        &[(&[Play], "open it (or click)", Always)],
        &[(&[Back], "close the sheet", Always)],
        QUIT,
    ]
    LESSON_LIST "Lessons" [
        &[(UP_DOWN, "choose a lesson", Always)],
        &[(&[Play], "start it", Always)],
        &[(&[Panel], "practise on fresh questions", Always)],
        &[(&[Back], "leave the lessons", Always)],
        QUIT,
    ]
    LESSON "Lesson" [
        &[(&[Play], "next page", When::Lesson)],
        &[(&[Play], "next question", When::Practice)],
        &[(&[PageBack], "a page back", Always)],
        &[(&[Pause], "play the scan", Always)],
        &[(FILES, "next, previous lesson", When::Lesson)],
        &[(FILES, "next, previous questions", When::Practice)],
        &[(&[Lessons, Back], "the list of lessons", Always)],
    ]
    QUESTION "Question" [
        &[(ARROWS, "choose, or type a number", Always)],
        &[(&[Play], "give that answer", Always)],
        &[(&[Pause], "show the answer", Always)],
        &[(TABS, "the vertex's other stages", When::VertexFollowed)],
        &[(&[PageBack], "a page back", Always)],
        &[(&[Back], "the list of lessons", Always)],
        QUIT,
    ]
}
