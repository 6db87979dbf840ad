//! The way of one vertex to the screen, and the camera's frustum with what it cuts.

use glam::{DMat4, DVec2, DVec3, DVec4, IVec2};

use crate::scene::Named;

/// A space that a vertex passes through, or at last the face that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum VertexStage {
    Model,
    /// For a shape on the canvas, this stands in the place of the world and the camera's spaces.
    Canvas,
    /// A point of the canvas after the divide, if its matrix has changed w.
    Divided,
    World,
    View,
    Clip,
    Ndc,
    Screen,
    Face,
}

impl Named for VertexStage {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("model", Self::Model),
        ("canvas", Self::Canvas),
        ("divided", Self::Divided),
        ("world", Self::World),
        ("view", Self::View),
        ("clip", Self::Clip),
        ("ndc", Self::Ndc),
        ("screen", Self::Screen),
        ("face", Self::Face),
    ];
}

/// One vertex in each space. Clip space and normalized device coordinates (NDC) are OpenGL's.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct VertexTrace {
    pub object: usize,
    /// The vertex's index, among the `count` that the object has.
    pub vertex: usize,
    pub count: usize,
    /// The vertex in each space, in order. One whose w is not above 0 stops before the divide.
    pub positions: Vec<StagePosition>,
    /// The factors of the model matrix, in the order in which they apply.
    pub transforms: Vec<TransformStep>,
    /// The camera, unless the vertex does not pass through it.
    pub camera: Option<CameraTrace>,
    pub outcode: u8,
    /// The position in samples, as the rasterizer got it, with centres where the canvas has them. A vertex that was clipped away has none.
    pub snapped: Option<DVec2>,
    /// The pixel that the vertex lies in, if it is in sight.
    pub pixel: Option<IVec2>,
    /// The polygon, or the first triangle that has the vertex as a corner.
    pub face: Option<FaceTrace>,
}

/// A vertex in one space. On the screen x and y are pixels, and z is the depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StagePosition {
    pub stage: VertexStage,
    pub position: DVec4,
    /// The matrix that leads here from the space before. The first space and the divide have none.
    pub matrix: Option<DMat4>,
}

/// One factor of a model matrix.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TransformStep {
    /// The scene key that gives it.
    pub key: &'static str,
    /// The key's numbers, if it has three.
    pub amounts: Option<DVec3>,
    /// Whose key it is: 0 for the object's own, 1 for its parent's, and so on.
    pub ancestor: usize,
    pub matrix: DMat4,
}

/// What the view and projection matrices are made from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CameraTrace {
    pub eye: DVec3,
    pub target: DVec3,
    /// The vertical field of view in degrees. A parallel projection has none.
    pub fov: Option<f64>,
    /// The distances of the near and the far plane, in world units.
    pub planes: [f64; 2],
}

/// A face on the screen, and which of its sides is seen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FaceTrace {
    pub triangle: Option<u32>,
    /// The corners in pixels, each with its vertex. Once the clipper has cut the face, none has one.
    pub corners: Vec<(Option<usize>, DVec2)>,
    /// Twice the area in square pixels, which is positive where the corners turn from x towards y.
    pub area: f64,
    pub shows_back: bool,
    pub is_culled: bool,
}

impl VertexTrace {
    pub fn at(&self, stage: VertexStage) -> Option<&StagePosition> {
        self.positions.iter().find(|position| position.stage == stage)
    }

    /// The name of the matrix that leads to a stage, if one does.
    pub fn matrix_name(&self, stage: VertexStage) -> &'static str {
        match stage {
            VertexStage::View => "View",
            VertexStage::Clip if self.camera.is_some() => "Projection",
            VertexStage::Screen => "Viewport",
            _ => "Model",
        }
    }

    /// The stages that this vertex has, in order.
    pub fn stages(&self) -> impl Iterator<Item = VertexStage> {
        self.positions.iter().map(|position| position.stage).chain(self.face.as_ref().map(|_| VertexStage::Face))
    }

    /// `stage`, or the next that this vertex has, or else its last.
    pub fn stage_near(&self, stage: VertexStage) -> VertexStage {
        self.stages().find(|&own| own >= stage).or(self.stages().last()).unwrap_or(stage)
    }
}

/// The volume that the camera sees, and what the clipper makes of the shapes in it. All is in world units.
#[derive(Clone, Debug, Default)]
pub(crate) struct FrustumTrace {
    pub eye: DVec3,
    pub perspective: bool,
    /// The corners of the near and of the far rectangle, in turn around each.
    pub corners: [[DVec3; 4]; 2],
    pub shapes: Vec<ClippedShape>,
    /// Whether `shapes` holds every shape of the world, and not only those that are cut.
    pub is_complete: bool,
}

/// A triangle, polygon or segment before and after clipping.
#[derive(Clone, Debug)]
pub(crate) struct ClippedShape {
    pub whole: Vec<DVec3>,
    /// What lies inside the frustum. It is empty if nothing does.
    pub kept: Vec<DVec3>,
    pub is_cut: bool,
    pub is_culled: bool,
}

/// The side from which a second view shows the frustum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutsideSide {
    Corner,
    Top,
    Side,
}

impl Named for OutsideSide {
    const NAMES: &'static [(&'static str, Self)] =
        &[("corner", Self::Corner), ("top", Self::Top), ("side", Self::Side)];
}
