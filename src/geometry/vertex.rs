//! Vertices before and after the perspective division.

use glam::{DVec2, DVec4, Vec2, Vec3, Vec4};

use super::grid::SubpixelPoint;

/// What a vertex hands on to its fragments.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Varyings {
    pub color: Vec4,
    /// The position, in the object's own units.
    pub position: Vec3,
    pub uv: Vec2,
}

impl Varyings {
    pub fn colored(color: Vec4) -> Self {
        Self { color, ..Self::default() }
    }

    /// Interpolates towards `other`. A value that both share comes out unchanged, to the bit.
    #[inline]
    pub fn mix(&self, other: &Self, share: f32) -> Self {
        Self {
            color: self.color + (other.color - self.color) * share,
            position: self.position + (other.position - self.position) * share,
            uv: self.uv + (other.uv - self.uv) * share,
        }
    }
}

/// A vertex in clip space, where everything varies linearly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClipVertex {
    /// (x/w, y/w) is the place on the sample grid, and z the distance in front of the camera.
    /// w is that distance too under perspective, and otherwise 1.
    /// Where an object has a w of its own, z/w is its depth instead.
    pub position: DVec4,
    pub varyings: Varyings,
}

impl ClipVertex {
    /// A vertex of the canvas.
    pub fn flat(samples: DVec2, varyings: Varyings) -> Self {
        Self { position: DVec4::new(samples.x, samples.y, 0.0, 1.0), varyings }
    }

    pub fn mix(&self, other: &Self, share: f64) -> Self {
        Self {
            position: self.position + (other.position - self.position) * share,
            varyings: self.varyings.mix(&other.varyings, share as f32),
        }
    }

    /// Interpolates as `mix` does, with `share` measured on the screen.
    pub fn mix_on_screen(&self, other: &Self, share: f64) -> Self {
        let weight = share * self.position.w;
        self.mix(other, weight / (weight + (1.0 - share) * other.position.w))
    }

    #[inline(always)]
    pub fn to_samples(self) -> DVec2 {
        let DVec4 { x, y, w, .. } = self.position;
        // Most vertices lie on the canvas, and need no division.
        if w == 1.0 { DVec2::new(x, y) } else { DVec2::new(x, y) / w }
    }

    /// The same depth and varyings at another place on the screen.
    pub fn moved_to(mut self, samples: DVec2) -> Self {
        self.position.x = samples.x * self.position.w;
        self.position.y = samples.y * self.position.w;
        self
    }

    #[inline]
    pub fn project(&self, perspective: bool) -> ScreenVertex {
        let reciprocal = self.position.w.recip();
        let q = reciprocal as f32;
        let depth = if perspective { -q } else { (self.position.z * reciprocal) as f32 };
        ScreenVertex { point: SubpixelPoint::new(self.to_samples()), depth, q, varyings: self.varyings }
    }
}

/// A vertex on the sample grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScreenVertex {
    pub point: SubpixelPoint,
    /// The depth, which is smaller for nearer points and linear on the screen.
    /// Under perspective it is -1/w, which a float holds as well far away as near by.
    pub depth: f32,
    /// The reciprocal of w, or 1 where varyings are to be linear on the screen.
    pub q: f32,
    pub varyings: Varyings,
}

impl ScreenVertex {
    /// Depth and varyings at `share` of the way to `other` on the screen. `point` stays as it is.
    #[inline]
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let q = mix(self.q, other.q, share);
        let varyings = self.varyings.mix(&other.varyings, (share * f64::from(other.q) / q) as f32);
        Self { point: self.point, depth: self.depth_towards(other, share), q: q as f32, varyings }
    }

    #[inline]
    pub fn depth_towards(&self, other: &Self, share: f64) -> f32 {
        mix(self.depth, other.depth, share) as f32
    }
}

/// Interpolates in double precision, since a far value may be a millionth of a near one.
#[inline]
fn mix(a: f32, b: f32, share: f64) -> f64 {
    f64::from(a) + (f64::from(b) - f64::from(a)) * share
}
