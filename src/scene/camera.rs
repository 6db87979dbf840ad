//! Where the world is seen from.

use glam::{DVec2, DVec3};

use super::options::Named;
use super::value::{Point, Value};

/// The viewpoint. Whatever is not set is chosen so that the world objects fill the frame.
///
/// ```
/// let camera = rastr::Camera::new().position([0.0, 1.0, 2.5]).target([0, 0, 0]).fov(40);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Camera {
    pub(crate) position: Option<Point>,
    /// The point looked at. It defaults to the origin if there is a position, else to the middle of the world objects.
    pub(crate) target: Option<Point>,
    pub(crate) up: Option<Point>,
    pub(crate) projection: CameraProjection,
    pub(crate) near: Option<Value>,
    pub(crate) far: Option<Value>,
    /// The view direction of a camera without a position: degrees from +z towards +x, and degrees of elevation.
    pub(crate) view_angles: Option<DVec2>,
    /// The turntable speed about the up direction, in degrees a second.
    pub(crate) spin: f64,
    pub(crate) framing: Framing,
    /// The least width over height that is shown. A narrower frame shows more above and below.
    pub(crate) min_aspect: Option<f64>,
    /// The number of the model's camera that this one follows, if any.
    pub(crate) follows: Option<usize>,
    pub(crate) look_at: LookAt,
}

/// What the user lays over a camera. The points are in a model's own units and axes, or for a scene in the world's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LookAt {
    pub eye: Option<DVec3>,
    pub target: Option<DVec3>,
    /// The vertical field of view, in degrees. A parallel projection shows what it takes in at the target.
    pub fov: Option<f64>,
    /// The degrees by which the camera is tilted clockwise.
    pub roll: f64,
}

/// How a camera without a position frames the world objects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Framing {
    /// The objects get a margin and room to turn, as in a scene.
    #[default]
    Roomy,
    /// They are seen as closely as they fit, from the side that shows most, as a model by itself is.
    Close,
    /// They are seen from that side too, and as closely as a full turn allows.
    Turntable,
}

/// A standard direction to look from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NamedView {
    Front,
    Back,
    Right,
    Left,
    Top,
    Bottom,
    Iso,
}

impl Named for NamedView {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("front", Self::Front),
        ("back", Self::Back),
        ("right", Self::Right),
        ("left", Self::Left),
        ("top", Self::Top),
        ("bottom", Self::Bottom),
        ("iso", Self::Iso),
    ];
}

impl NamedView {
    /// The azimuth and the elevation, in degrees.
    pub fn angles(self) -> DVec2 {
        /// The elevation of a cube's diagonal, in degrees.
        const DIAGONAL: f64 = 35.264_389_682_754_654;
        [[0.0, 0.0], [180.0, 0.0], [90.0, 0.0], [-90.0, 0.0], [0.0, 90.0], [0.0, -90.0], [45.0, DIAGONAL]]
            [self as usize]
            .into()
    }
}

/// The projection as the scene gives it, with values that may change with time.
#[derive(Clone, Debug)]
pub(crate) enum CameraProjection {
    /// A perspective projection. `fov` is the vertical field of view, in degrees.
    Perspective { fov: Value },
    /// A parallel projection. Without a height, the world objects are fitted to the frame.
    Orthographic { height: Option<Value> },
}

impl Default for CameraProjection {
    fn default() -> Self {
        Self::Perspective { fov: 40.into() }
    }
}

impl Camera {
    /// A perspective camera that frames the world objects.
    pub fn new() -> Self {
        Self::default()
    }

    /// Places the eye.
    pub fn position(self, position: [impl Into<Value>; 3]) -> Self {
        Self { position: Some(position.into()), ..self }
    }

    /// Sets the point in the middle of the frame.
    pub fn target(self, target: [impl Into<Value>; 3]) -> Self {
        Self { target: Some(target.into()), ..self }
    }

    /// Sets the direction that points up in the frame. The default is +y.
    pub fn up(self, up: [impl Into<Value>; 3]) -> Self {
        Self { up: Some(up.into()), ..self }
    }

    /// Uses perspective, with this vertical field of view in degrees. The default is 40.
    pub fn fov(self, degrees: impl Into<Value>) -> Self {
        Self { projection: CameraProjection::Perspective { fov: degrees.into() }, ..self }
    }

    /// Uses a parallel projection that shows `height` world units from bottom to top.
    pub fn orthographic(self, height: impl Into<Value>) -> Self {
        Self { projection: CameraProjection::Orthographic { height: Some(height.into()) }, ..self }
    }

    /// Uses a parallel projection, in which the world objects fill the frame.
    pub fn orthographic_fitted(self) -> Self {
        Self { projection: CameraProjection::Orthographic { height: None }, ..self }
    }

    /// Clips away what is nearer than this.
    pub fn near(self, distance: impl Into<Value>) -> Self {
        Self { near: Some(distance.into()), ..self }
    }

    /// Clips away what is farther than this.
    pub fn far(self, distance: impl Into<Value>) -> Self {
        Self { far: Some(distance.into()), ..self }
    }

    /// Makes the camera frame the world objects from this azimuth and elevation.
    pub(crate) fn look_from(&mut self, angles: DVec2) {
        let projection = if self.is_orthographic() {
            CameraProjection::Orthographic { height: None }
        } else {
            self.projection.clone()
        };
        let framing = if self.framing == Framing::Roomy { Framing::Roomy } else { Framing::Close };
        *self = Self {
            view_angles: Some(angles),
            projection,
            // A model's camera may be tilted, which says nothing of the world's up.
            up: self.up.take().filter(|_| self.follows.is_none()),
            spin: self.spin,
            framing,
            ..Self::default()
        };
    }

    /// Lays `look_at` over the camera. With a new eye, the planes and the tilt that suited the old one are dropped.
    pub(crate) fn set_look_at(&mut self, look_at: LookAt) {
        self.look_at = look_at;
        if look_at.eye.is_some() {
            self.up.take_if(|_| self.follows.is_some());
            (self.near, self.far, self.min_aspect, self.follows) = (None, None, None, None);
        }
    }

    pub(crate) fn is_orthographic(&self) -> bool {
        matches!(self.projection, CameraProjection::Orthographic { .. })
    }

    pub(crate) fn set_orthographic(&mut self, is_orthographic: bool) {
        if is_orthographic != self.is_orthographic() {
            self.projection = if is_orthographic {
                CameraProjection::Orthographic { height: None }
            } else {
                CameraProjection::default()
            };
        }
    }

    /// Whether the eye is at the target for all time, and so looks nowhere.
    pub(crate) fn stands_on_target(&self) -> bool {
        let target = self.target.clone().unwrap_or_else(|| [0; 3].into());
        let is_there = |eye: &Point| !eye.is_animated() && !target.is_animated() && eye.at(0.0) == target.at(0.0);
        self.position.as_ref().is_some_and(is_there)
    }

    pub(crate) fn is_animated(&self) -> bool {
        let projection = match &self.projection {
            CameraProjection::Perspective { fov } => Some(fov),
            CameraProjection::Orthographic { height } => height.as_ref(),
        };
        self.spin != 0.0
            || [&self.position, &self.target, &self.up].into_iter().flatten().any(Point::is_animated)
            || [projection, self.near.as_ref(), self.far.as_ref()].into_iter().flatten().any(Value::is_animated)
    }
}
