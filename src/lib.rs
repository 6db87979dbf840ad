//! An exact, fast software rasterizer for the terminal.
//!
//! A [`Scene`] holds [`Object`]s. Rendering it for a [`View`] gives a [`Frame`] of pixels, which has the same bytes on
//! every CPU and any number of threads. y points up, and pixel (0, 0) is at the bottom left.
//!
//! ```
//! use rastr::{Color, Object, Scene, View};
//!
//! let roof = Object::polygon([[1, 1], [9, 1], [5, 8]]).color(Color::hex(0xff6347));
//! let frame = Scene::new().object(roof).render(&View::new(10, 10))?;
//! assert_eq!(frame.get(5, 4), Some([0xff, 0x63, 0x47]));
//! # Ok::<(), rastr::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Draw without a scene | [`Frame::draw_line`], [`Frame::fill_polygon`] |
//! | Print a frame in colour, or save it | [`Frame::to_ansi`]; `Frame::save_png`, with the `files` feature |
//! | Draw many frames | [`Renderer`] |
//! | Write letters and values | [`Text`], [`Font`] |
//! | Draw a chart | [`Plot`] |
//! | Write a shader | [`shader`] |
//! | Watch the algorithms | [`Scene::trace`], [`Scene::pixel_history`] |
//! | Test a picture | [`assert_snapshot!`] |
//! | Read a program's screen | `Snapshot::from_ansi`, with the `ansi` feature |
//! | Load a scene, a model or an SVG | `Scene::load`, with the `import` feature |
//! | Draw in a ratatui app | `SceneWidget`, `Orbit` and `Pick`, with the `widget` feature |
//!
//! The default feature, `cli`, brings all of those and the `rastr` command.

#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "the build with every feature finds what is really unused")
)]

mod base;
mod cells;
mod chart;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "files")]
mod evaluator;
#[cfg(feature = "cli")]
mod explain;
#[cfg(feature = "files")]
mod expression;
#[cfg(feature = "cli")]
mod facts;
#[cfg(feature = "cli")]
mod figure;
mod fragment;
mod frame;
#[cfg(all(fuzzing, feature = "cli"))]
pub mod fuzzing;
mod geometry;
#[cfg(feature = "glsl")]
mod glsl;
#[cfg(feature = "cli")]
mod lessons;
#[cfg(feature = "files")]
mod load;
mod raster;
mod render;
mod save;
mod scene;
mod snapshot;
#[cfg(feature = "cli")]
mod terminal;
pub mod trace;
#[cfg(feature = "cli")]
mod viewer;
#[cfg(feature = "widget")]
mod widget;

pub use base::color::{Color, Rgb};
pub use base::colormap::Colormap;
pub use base::error::{Error, ErrorKind, Result};
pub use cells::{ColorMode, Glyphs};
#[cfg(feature = "cli")]
pub use cli::run_command;
pub use frame::Frame;
#[cfg(feature = "svg")]
pub use load::Svg;
pub use render::{Renderer, View};
pub use scene::plot::{Plot, PlotKind};
pub use scene::text::{Align, Font};
pub use scene::{
    Arrow, Camera, Canvas, Cap, Centers, Cull, Ease, FillRule, Filter, Group, Image, Join, Labels, Light,
    LineAlgorithm, Mesh, Object, Origin, Point, Scene, Shade, Shading, Shape, Text, Texture, TextureFilter, Tie, Tint,
    Transparency, Value, shader,
};
#[cfg(feature = "widget")]
pub use snapshot::styled_text;
pub use snapshot::{Snapshot, assert_matches_file};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use terminal::EncoderBenchmark;
#[cfg(feature = "widget")]
pub use widget::{Orbit, Pick, SceneWidget};
