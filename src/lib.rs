//! An exact, fast software rasterizer for the terminal.

mod angle;
mod atomic;
mod cells;
#[cfg(feature = "cli")]
mod cli;
mod color;
mod error;
mod fragment;
mod frame;
mod gamma;
mod geometry;
#[cfg(feature = "import")]
mod import;
mod lanes;
mod limits;
#[cfg(feature = "import")]
#[cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "parts serve only the command")
)]
mod load;
#[cfg(feature = "cli")]
mod png;
mod printable;
mod raster;
mod render;
mod scene;
#[cfg(feature = "import")]
#[cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "parts serve only the command")
)]
mod scene_file;
pub mod shader;
mod snapshot;
mod sort;
#[cfg(feature = "cli")]
mod terminal;
pub mod trace;
#[cfg(feature = "cli")]
mod viewer;
#[cfg(feature = "widget")]
mod widget;

pub use cells::{ColorMode, Glyphs};
#[cfg(feature = "cli")]
pub use cli::run_command;
pub use color::{Color, Rgb};
pub use error::{Error, ErrorKind, Result};
pub use frame::Frame;
pub use render::{Renderer, View};
pub use scene::{
    Camera, Canvas, Cap, Cull, FillRule, Filter, Join, Light, LineAlgorithm, Mesh, Object, Point,
    Scene, Shading, Shape, Texture, Tie, Transparency, Value,
};
pub use snapshot::{Snapshot, assert_matches_file};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use terminal::EncoderBenchmark;
#[cfg(feature = "widget")]
pub use widget::SceneWidget;
