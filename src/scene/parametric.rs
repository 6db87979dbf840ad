//! Curves, surfaces and deformations that Rust functions describe.

use std::sync::Arc;

use glam::DVec3;

use super::mesh::{Deformation, Displacement};
use super::shader::Vertex;
use super::shader::batch::{Channels, Fragments, ShaderMemory};
use super::{Mesh, Object, Point, Value};
use crate::base::color::Color;
use crate::base::error::{Error, Result};
use crate::base::limits;

impl Object {
    /// A line through `steps` + 1 points. `at` gives each from `s`, which runs from 0 to 1, and the time.
    ///
    /// Two coordinates lie on the canvas, and three in the world. A point that is not finite leaves a gap.
    ///
    /// ```
    /// let wave = rastr::Object::curve(100, |s, t| [100.0 * s, 25.0 + 20.0 * (9.0 * s + t).sin()])?;
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are no steps, or over a million.
    pub fn curve<const N: usize>(steps: u32, at: impl Fn(f64, f64) -> [f64; N] + Send + Sync + 'static) -> Result<Self>
    where
        [Value; N]: Into<Point>,
    {
        check_steps(steps.into(), limits::COPIED_POINTS)?;
        let at = Arc::new(at);
        let point = |step: u32| {
            let s = f64::from(step) / f64::from(steps);
            let coordinate = |axis: usize| {
                let at = Arc::clone(&at);
                Value::animated(move |time| at(s, time)[axis])
            };
            std::array::from_fn(coordinate).into()
        };
        Ok(Self::curve_through((0..=steps).map(point).collect()))
    }

    /// A mesh over a grid of so many cells. `at` gives each vertex from `u` and `v`, which run from 0 to 1, and the time.
    ///
    /// ```
    /// let saddle = rastr::Object::surface([32, 32], |u, v, _| [u, (u - 0.5) * (v - 0.5), v])?;
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are no cells, or over about two million.
    pub fn surface(steps: [u32; 2], at: impl Fn(f64, f64, f64) -> [f64; 3] + Send + Sync + 'static) -> Result<Self> {
        check_steps(u64::from(steps[0]) * u64::from(steps[1]), limits::SURFACE_CELLS)?;
        let stage = ByVertex(move |vertex: Vertex| at(vertex.uv[0].into(), vertex.uv[1].into(), vertex.time));
        let deformation = Deformation::new(Vec::new(), vec![Arc::new(stage)], true);
        Ok(Self::mesh(Mesh::grid(steps)).with_mesh(|mesh| mesh.deformation = Some(Arc::new(deformation))))
    }

    /// Moves each vertex of a mesh to the place that `to` gives. The normals follow the moved surface.
    ///
    /// This comes before a [`vertex_shader`](Self::vertex_shader), and is not told the vertex's colour.
    pub fn deform(self, to: impl Fn(Vertex) -> [f32; 3] + Send + Sync + 'static) -> Self {
        let stage = Arc::new(ByVertex(move |vertex| to(vertex).map(f64::from)));
        self.with_mesh(|mesh| {
            let deformation = mesh.deformation.as_deref().unwrap_or(&Deformation::default()).followed_by(stage);
            mesh.deform(Arc::new(deformation));
        })
    }
}

fn check_steps(count: u64, most: u64) -> Result<()> {
    match count {
        0 => Err(Error::invalid("there must be at least one step")),
        _ if count > most => Err(Error::too_large(format!("{count} steps are over the limit of {most}"))),
        _ => Ok(()),
    }
}

struct ByVertex<F>(F);

impl<F: Fn(Vertex) -> [f64; 3] + Send + Sync> Displacement for ByVertex<F> {
    fn place(&self, vertices: &Fragments, time: f64, _: &mut ShaderMemory, places: &mut [DVec3]) {
        for (index, place) in places.iter_mut().enumerate() {
            let (position, normal) = (vertices.get(Channels::POSITION, index), vertices.get(Channels::NORMAL, index));
            let uv = vertices.get(Channels::UV, index);
            *place = self.0(Vertex { position, normal, uv, color: Color::WHITE, time }).into();
        }
    }

    fn is_animated(&self) -> bool {
        true
    }
}
