//! Where the canvas lies on the sample grid.

use glam::{DAffine2, DMat2, DMat4, DVec2, DVec4, Vec4Swizzles};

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

    /// Converts a position in samples to pixels.
    pub fn to_pixels(self, samples: DVec2) -> DVec2 {
        (samples + 0.5) / f64::from(self.samples) - 0.5
    }

    /// Converts a position in samples to pixels whose centres lie where the canvas has them.
    pub fn to_screen(self, samples: DVec2) -> DVec2 {
        self.to_pixels(samples) + self.axes.first_center()
    }

    /// Puts a point of clip space on the sample grid, before the divide. x/w and y/w from -1 to 1 span the canvas.
    pub fn place_clip_point(&self, point: DVec4) -> DVec4 {
        point.with_xy((point.xy() + point.w) * self.extent / 2.0 + self.origin * point.w)
    }

    /// The map from the canvas's units to the screen.
    pub fn canvas_matrix(&self) -> DMat4 {
        let scale = self.scale / f64::from(self.samples);
        DMat4::from_translation(self.to_screen(self.origin).extend(0.0)) * DMat4::from_scale(scale.extend(1.0))
    }

    /// The map from normalized device coordinates to the screen, and to depths from 0 to 1.
    /// A camera's y points up in the picture, while that of a polygon in clip space follows the canvas.
    pub fn ndc_matrix(&self, is_of_camera: bool) -> DMat4 {
        let (middle, signs) =
            if is_of_camera { (self.center, self.axes.signs()) } else { (self.origin + self.extent / 2.0, DVec2::ONE) };
        let scale = (self.extent * signs / f64::from(self.samples)).extend(1.0) / 2.0;
        DMat4::from_translation(self.to_screen(middle).extend(0.5)) * DMat4::from_scale(scale)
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
