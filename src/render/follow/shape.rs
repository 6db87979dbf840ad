//! The vertices of shapes other than meshes.

use glam::DVec4;

use crate::geometry::{ClipVertex, ClipVolume, Outline, SubpixelPoint, Varyings};
use crate::raster::Triangle;
use crate::render::context::PlacedObject;
use crate::render::objects::PlacedVertex;
use crate::render::weights::pixel_area;
use crate::scene::ObjectKind;
use crate::trace::FaceTrace;

impl PlacedObject<'_> {
    /// The points that place the shape, in its own units.
    pub fn points(&self) -> Vec<DVec4> {
        let (object, time) = (self.object, self.time());
        if let ObjectKind::Polygon(polygon) = &object.kind {
            return polygon.homogeneous_points(time).collect();
        }
        // A rectangle's second point is its size.
        let is_rect = matches!(object.kind, ObjectKind::Rect(_));
        let z = |index: usize| object.points().get(if is_rect { 0 } else { index }).map_or(0.0, |it| it.at(time).z);
        object
            .geometry()
            .places(time)
            .into_iter()
            .enumerate()
            .map(|(index, at)| at.extend(z(index)).extend(1.0))
            .collect()
    }

    /// One of [`Self::points`] as the clipper gets it.
    pub fn on_grid(&self, point: DVec4) -> ClipVertex {
        let (position, is_placed) = (self.to_clip * point, self.object.in_clip_space().is_none());
        let position = if is_placed { position } else { self.context.viewport.place_clip_point(position) };
        ClipVertex { position, varyings: Varyings::default() }
    }

    /// The volume that those vertices are cut to.
    pub fn grid_volume(&self) -> ClipVolume {
        self.object.in_clip_space().map_or(self.volume, |_| self.volume.with_depth_of(&ClipVolume::CANONICAL))
    }

    /// A polygon's first outline, as the clipper gets it.
    pub fn polygon_outline(&self) -> Option<Vec<ClipVertex>> {
        let ObjectKind::Polygon(polygon) = &self.object.kind else { return None };
        let count = polygon.contours().next()?.len();
        Some(polygon.homogeneous_points(self.time()).take(count).map(|point| self.on_grid(point)).collect())
    }

    pub fn polygon_face(&self) -> Option<FaceTrace> {
        let (mut outline, mut is_cut, viewport) = (Outline::default(), false, self.context.viewport);
        outline.add(self.polygon_outline()?);
        self.grid_volume().clip_polygon(&mut outline, &mut Outline::default(), |_, _| is_cut = true);
        let points: Vec<_> = outline.vertices().iter().map(|vertex| SubpixelPoint::new(vertex.to_samples())).collect();
        let fan = points.windows(2).map(|pair| Triangle::new([points[0], pair[0], pair[1]]).signed_area);
        let corner = |(index, point): (usize, &SubpixelPoint)| {
            ((!is_cut).then_some(index), viewport.to_screen(point.to_samples().into()))
        };
        let shows_back = outline.signed_area() * viewport.axes.signs().y < 0.0;
        Some(FaceTrace {
            triangle: None,
            corners: points.iter().enumerate().map(corner).collect(),
            area: pixel_area(self, fan.fold(0, i64::saturating_add)),
            shows_back,
            is_culled: shows_back && self.object.culls_as_polygon(),
        })
    }

    pub fn follow_point(&self, vertex: usize) -> Option<PlacedVertex> {
        let model = *self.points().get(vertex)?;
        let clip = self.on_grid(model);
        Some(PlacedVertex { model, clip, snapped: SubpixelPoint::new(clip.to_samples()), face: self.polygon_face() })
    }
}
