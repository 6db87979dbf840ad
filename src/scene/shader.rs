//! The programmable stages.

pub(crate) mod batch;
#[cfg(feature = "glsl")]
pub(crate) mod pass;
#[cfg(feature = "glsl")]
pub(crate) mod probe;
#[cfg(feature = "glsl")]
pub(crate) mod surface;

use crate::base::color::Color;
pub use crate::base::noise::{noise, random};

/// One corner of a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vertex {
    /// The position, in the object's own units.
    pub position: [f32; 3],
    /// The direction that the surface faces, in the object's own axes.
    pub normal: [f32; 3],
    /// Texture coordinates.
    pub uv: [f32; 2],
    /// The colour of the surface.
    pub color: Color,
    /// The frame's time, in seconds.
    pub time: f64,
}

/// One sample of a surface. Everything is interpolated with perspective correction, unless the object turns that off.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fragment {
    /// The position, in the object's own units. z is 0 on the canvas.
    pub position: [f32; 3],
    /// The unit direction that the visible side faces, in the object's own axes.
    pub normal: [f32; 3],
    /// Texture coordinates.
    pub uv: [f32; 2],
    /// The colour of the surface, with its texture.
    pub color: Color,
    /// The frame's time, in seconds.
    pub time: f64,
}

/// Moves or colours the vertices of a mesh. A closure from [`Vertex`] to [`Vertex`] is one.
pub trait VertexShader: Send + Sync {
    /// The vertex to draw instead of `vertex`.
    fn shade(&self, vertex: Vertex) -> Vertex;

    /// Whether the result depends on the time. A still scene need not be drawn again.
    fn is_animated(&self) -> bool {
        true
    }
}

/// Colours the fragments of a filled object. A closure from [`Fragment`] to [`Color`] is one.
pub trait FragmentShader: Send + Sync {
    /// The colour of `fragment`. Its alpha blends, and an alpha of 0 leaves a hole.
    fn shade(&self, fragment: Fragment) -> Color;

    /// Whether the result depends on the time. A still scene need not be drawn again.
    fn is_animated(&self) -> bool {
        true
    }
}

impl<F: Fn(Vertex) -> Vertex + Send + Sync> VertexShader for F {
    fn shade(&self, vertex: Vertex) -> Vertex {
        self(vertex)
    }
}

impl<F: Fn(Fragment) -> Color + Send + Sync> FragmentShader for F {
    fn shade(&self, fragment: Fragment) -> Color {
        self(fragment)
    }
}
