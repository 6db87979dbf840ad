//! Drawing straight on a frame, without a scene.

use glam::{DVec2, Vec4};

use super::Frame;
use crate::base::color::Color;
use crate::fragment::{AlphaBlend, unpack};
use crate::geometry::{ClipVertex, ClipVolume, Outline, SubpixelPoint, Varyings, Window};
use crate::raster::{ActiveEdgeList, Line, add_edges, sort_edge_table};
use crate::scene::{FillRule, LineAlgorithm, Tie};

impl Frame {
    /// Draws Bresenham's line, both ends included. Pixel centres lie at whole coordinates.
    ///
    /// ```
    /// let mut frame = rastr::Frame::new(5, 4);
    /// frame.draw_line([0, 0], [4, 3], rastr::Color::WHITE);
    /// assert_eq!(frame.get(2, 2), Some([255; 3]));
    /// ```
    pub fn draw_line<T: Into<f64>>(&mut self, from: [T; 2], to: [T; 2], color: impl Into<Color>) {
        let (window, color) = (Window::sized(self.width, self.height), color.into().clamped().to_vec4());
        if let Some(ends) = ClipVolume::GUARD.clip_segment([vertex(from), vertex(to)], |_, _| {}) {
            let [from, to] = ends.map(|end| SubpixelPoint::new(end.to_samples()));
            let line = Line::new(from, to, 1, Tie::default());
            line.walk(LineAlgorithm::Bresenham, window, &mut (), |sample| self.blend(sample.x, sample.y, color));
        }
    }

    /// Fills a polygon by the even-odd rule. Its left and bottom edges are in, and its right and top edges out.
    ///
    /// ```
    /// let mut frame = rastr::Frame::new(8, 8);
    /// frame.fill_polygon([[1, 1], [7, 1], [1, 7]], rastr::Color::hex(0xff6347));
    /// assert_eq!(frame.get(1, 1), Some([0xff, 0x63, 0x47]));
    /// ```
    pub fn fill_polygon<T: Into<f64>>(&mut self, points: impl IntoIterator<Item = [T; 2]>, color: impl Into<Color>) {
        let (window, color) = (Window::sized(self.width, self.height), color.into().clamped().to_vec4());
        let mut outline = Outline::default();
        outline.add(points.into_iter().map(vertex));
        ClipVolume::GUARD.clip_polygon(&mut outline, &mut Outline::default(), |_, _| {});
        let points: Vec<SubpixelPoint> =
            outline.vertices().iter().map(|vertex| SubpixelPoint::new(vertex.to_samples())).collect();
        let mut table = Vec::new();
        add_edges(&mut table, 0, &points);
        sort_edge_table(&mut table);
        ActiveEdgeList::default().scan(&table, window.rows(), |scanline| {
            scanline.spans(FillRule::EvenOdd, window.columns(), |span, _| {
                (span.start..span.end).for_each(|x| self.blend(x, span.y, color));
            });
        });
    }

    fn blend(&mut self, x: i32, y: i32, color: Vec4) {
        if let Some([r, g, b]) = self.get(x, y) {
            self.set(x, y, unpack(AlphaBlend::new(color).over(u32::from_le_bytes([r, g, b, 0]))));
        }
    }
}

fn vertex(point: [impl Into<f64>; 2]) -> ClipVertex {
    ClipVertex::flat(DVec2::from_array(point.map(Into::into)), Varyings::default())
}
