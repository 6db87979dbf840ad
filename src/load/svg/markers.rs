//! Stand-ins for what usvg's tree has no place for. `css` writes them, and `convert` knows them again.

use filtra_types::Primitive;

/// The start of every name that we make up.
pub(super) const PREFIX: &str = "rastr:";

/// The start of the id of a linear gradient that stands for a conic one. Its x is the angle about the origin, in turns.
pub(super) const CONIC_GRADIENT: &str = "rastr:conic-";

/// The inputs of a filter that usvg would replace with the source. They are given to it as results, after [`PREFIX`].
pub(super) const BACKGROUND_INPUTS: [&str; 2] = ["BackgroundImage", "BackgroundAlpha"];

/// The seed of the turbulence that stands for the backdrop.
const BACKDROP_SEED: f32 = -7_391_537.0;

/// The filter primitive whose result is the backdrop.
pub(super) fn background_image() -> String {
    format!(r#"<feTurbulence seed="{BACKDROP_SEED}" result="{PREFIX}BackgroundImage"/>"#)
}

/// The primitives that give a filter its [`BACKGROUND_INPUTS`]. The last leaves the source as the default input.
pub(super) fn background_inputs() -> String {
    let alpha = format!(r#"<feColorMatrix values="{}0 0 0 1 0" result="{PREFIX}BackgroundAlpha"/>"#, "0 ".repeat(15));
    format!(r#"{}{alpha}<feOffset in="SourceGraphic"/>"#, background_image())
}

pub(super) fn is_backdrop(primitive: &Primitive<usvg::Group>) -> bool {
    matches!(primitive, Primitive::Turbulence(turbulence) if turbulence.seed == BACKDROP_SEED)
}
