//! Paint that is a function of the place in a drawing.

use glam::{DAffine2, DVec2, DVec3, Vec2, Vec4};

use super::band::Band;
use super::gradient::gradient_at;
use crate::base::color::Color;
use crate::raster::Span;
use crate::scene::Texture;
use crate::scene::drawing::Gradient;
use crate::scene::shader::{Fragment, FragmentShader};

/// A gradient, or any paint under the object's texture or shader.
pub(crate) struct MappedPaint<'a> {
    pub gradient: Option<&'a Gradient>,
    /// Where there is no gradient.
    pub color: Vec4,
    pub to_drawing: DAffine2,
    pub size: DVec2,
    pub texture: Option<&'a Texture>,
    pub shader: Option<&'a dyn FragmentShader>,
    pub time: f64,
}

impl MappedPaint<'_> {
    pub fn draw(&self, band: &mut Band, span: Span) {
        let to_uv = |step: DVec2| (step / self.size * DVec2::new(1.0, -1.0)).as_vec2();
        let [across, up] = [self.to_drawing.x_axis, self.to_drawing.y_axis].map(to_uv);
        band.reach(span.window());
        for x in span.start..span.end {
            let point = self.to_drawing.transform_point2(DVec2::new(x.into(), span.y.into()));
            let mut color = self.gradient.map_or(self.color, |gradient| gradient_at(gradient, point));
            let uv = to_uv(point) + Vec2::Y;
            if let Some(texture) = self.texture {
                color *= texture.sample(uv, across, up, true);
            }
            if let Some(shader) = self.shader {
                let fragment = Fragment {
                    position: point.extend(0.0).as_vec3().to_array(),
                    normal: DVec3::Z.as_vec3().to_array(),
                    uv: uv.to_array(),
                    color: Color::from_vec4(color),
                    time: self.time,
                };
                color = shader.shade(fragment).held().to_vec4();
            }
            band.write(band.index(x, span.y), None, color);
        }
    }
}
