//! Which way a canvas's y points, and where its pixel centres lie.
//!
//! The sample grid counts its scanlines as the canvas does. So under a top-left origin the fill rule, which keeps the
//! edge with the least y, is the top-left rule, and the finished frame is turned over.

use glam::{DVec2, IVec2};

use super::choices;

choices! {
    /// The corner of the canvas that has coordinates (0, 0).
    Origin {
        /// y points up.
        #[default]
        BottomLeft = "bottom-left",
        /// y points down. Polygons are filled by the top-left rule.
        TopLeft = "top-left",
    }
}

choices! {
    /// Where the centres of pixels lie on a pixel grid.
    Centers {
        /// The first pixel has its centre at (0, 0).
        #[default]
        Whole = "whole",
        /// The first pixel has its corner at (0, 0) and its centre at (0.5, 0.5), as in OpenGL.
        Half = "half",
    }
}

/// The conventions of a canvas's coordinates, which traces and picked pixels follow too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CanvasAxes {
    pub origin: Origin,
    pub centers: Centers,
}

impl CanvasAxes {
    pub fn is_y_down(self) -> bool {
        self.origin == Origin::TopLeft
    }

    /// The change in y that leads up the screen: 1 or -1.
    pub fn up(self) -> i32 {
        if self.is_y_down() { -1 } else { 1 }
    }

    /// The factors that turn a direction on the screen into one on the canvas, and back.
    pub fn signs(self) -> DVec2 {
        DVec2::new(1.0, self.up().into())
    }

    /// The coordinate of the first pixel's centre: 0 or 1/2.
    pub fn first_center(self) -> f64 {
        if self.centers == Centers::Half { 0.5 } else { 0.0 }
    }

    /// Converts a point between a grid of `rows` rows and its picture, in which y points up. It works both ways.
    pub fn upright(self, point: DVec2, rows: u32) -> DVec2 {
        if self.is_y_down() { point.with_y(f64::from(rows) - 1.0 - point.y) } else { point }
    }

    /// Converts a pixel as [`Self::upright`] converts a point.
    pub fn upright_pixel(self, pixel: IVec2, rows: u32) -> IVec2 {
        self.upright(pixel.as_dvec2(), rows).as_ivec2()
    }

    /// Rows that come in order of y, from the top of the picture down.
    #[cfg(feature = "cli")]
    pub fn top_first<T>(self, rows: impl DoubleEndedIterator<Item = T>) -> Vec<T> {
        if self.is_y_down() { rows.collect() } else { rows.rev().collect() }
    }

    /// The corner that is the origin, in words.
    #[cfg(feature = "cli")]
    pub fn corner(self) -> &'static str {
        if self.is_y_down() { "top left" } else { "bottom left" }
    }
}
