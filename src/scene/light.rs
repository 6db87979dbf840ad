//! What lights the meshes.

use super::value::{Point, Tint, Value};
use crate::base::color::Color;

/// A source of light: white, and of intensity 1, until told otherwise.
///
/// ```
/// let sun = rastr::Light::directional([1, 2, 2]).intensity(0.8);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Light {
    pub(crate) kind: LightKind,
    pub(crate) color: Tint,
    pub(crate) intensity: Value,
    pub(crate) shadows: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum LightKind {
    Ambient,
    Directional { from: Point },
    Point { position: Point },
}

impl Light {
    pub(crate) fn new(kind: LightKind) -> Self {
        Self { kind, color: Color::WHITE.into(), intensity: 1.into(), shadows: false }
    }

    /// Light that reaches every surface alike.
    pub fn ambient() -> Self {
        Self::new(LightKind::Ambient)
    }

    /// Parallel light that arrives from the direction `from`.
    pub fn directional(from: [impl Into<Value>; 3]) -> Self {
        Self::new(LightKind::Directional { from: from.into() })
    }

    /// Light that spreads from `position`. It does not fade with distance.
    pub fn point(position: [impl Into<Value>; 3]) -> Self {
        Self::new(LightKind::Point { position: position.into() })
    }

    /// Sets the colour.
    pub fn color(self, color: impl Into<Tint>) -> Self {
        Self { color: color.into(), ..self }
    }

    /// Sets the strength.
    pub fn intensity(self, intensity: impl Into<Value>) -> Self {
        Self { intensity: intensity.into(), ..self }
    }

    /// Sets whether meshes and filled shapes in the world cast shadows in this light. An ambient light has none.
    pub fn shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }

    pub(crate) fn has_shadows(&self) -> bool {
        self.shadows && !matches!(self.kind, LightKind::Ambient)
    }

    pub(crate) fn is_animated(&self) -> bool {
        let moves = match &self.kind {
            LightKind::Ambient => false,
            LightKind::Directional { from: point } | LightKind::Point { position: point } => point.is_animated(),
        };
        moves || self.color.is_animated() || self.intensity.is_animated()
    }
}
