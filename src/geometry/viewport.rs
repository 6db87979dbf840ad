//! Where the canvas lies on the sample grid.

use glam::{DAffine2, DMat2, DVec2};

use super::grid::Window;
use crate::scene::{Canvas, CanvasAxes, Centers};

/// The position and scale of the canvas on the sample grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewport {
    /// The number of samples along each side of a pixel.
    pub samples: u32,
    /// Every sample of the frame.
    pub frame: Window,
    /// The number of samples in a canvas unit, along each axis.
    pub scale: DVec2,
    /// Where the canvas has its (0, 0), in samples.
    pub origin: DVec2,
    /// The middle of the frame and of the canvas, in samples.
    pub center: DVec2,
    /// The canvas's width and height, in samples.
    pub extent: DVec2,
    /// A sample's width over its height.
    pub aspect: f64,
    pub axes: CanvasAxes,
}

impl Viewport {
    /// The viewport of a frame of `width` × `height` pixels.
    pub fn new((canvas, axes): (Canvas, CanvasAxes), width: u32, height: u32, samples: u32, aspect: f64) -> Self {
        let per_pixel = f64::from(samples);
        let size = DVec2::new(f64::from(width), f64::from(height)) * per_pixel;
        let center = (size - 1.0) / 2.0;
        let (scale, extent, origin) = match canvas {
            Canvas::Output | Canvas::Pixels(..) => {
                let origin = if axes.centers == Centers::Half { -0.5 } else { (per_pixel - 1.0) / 2.0 };
                (DVec2::splat(per_pixel), size, DVec2::splat(origin))
            }
            Canvas::Size(across, up) => {
                let scale = fitted(DVec2::new(across, up), size, aspect);
                let extent = DVec2::new(across, up) * scale;
                (scale, extent, center - extent / 2.0)
            }
        };
        let frame = Window::sized(width * samples, height * samples);
        Self { samples, frame, scale, origin, center, extent, aspect, axes }
    }

    /// The map between the sample grid and the samples of the finished frame, in which y points up. It works both ways.
    pub fn upright(&self) -> DAffine2 {
        let corner = self.axes.upright(DVec2::ZERO, self.frame.top as u32);
        DAffine2::from_mat2_translation(DMat2::from_diagonal(self.axes.signs()), corner)
    }

    /// The largest scale to samples at which a picture of this size fits the canvas, undistorted.
    pub fn fit(&self, size: DVec2) -> DVec2 {
        fitted(size, self.extent, self.aspect)
    }

    /// The canvas's width over its height, as it appears.
    pub fn proportions(&self) -> f64 {
        self.extent.x * self.aspect / self.extent.y
    }
}

fn fitted(size: DVec2, room: DVec2, aspect: f64) -> DVec2 {
    let scale = (room.x * aspect / size.x).min(room.y / size.y);
    DVec2::new(scale / aspect, scale)
}
