//! An image file as a picture of its own: upright, and with its true values.

use std::path::Path;

use glam::UVec2;

use super::exif::Orientation;
use super::formats::{corrupt, openexr};
use super::{DecodedImage, bmp, codecs, gif, netpbm};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::FileReader;
use crate::load::unsupported;
use crate::scene::Image;
use crate::scene::mesh::{Property, PropertyValues};

/// What a decoder makes of a picture, in rows from the top.
pub(super) struct DecodedPicture {
    pub size: UVec2,
    /// The true values. They may be left empty if `colors` has them.
    pub channels: Vec<Property>,
    /// The colours to show, unless the picture is a grid of numbers.
    pub colors: Option<Vec<[u8; 4]>>,
    pub orientation: Orientation,
    /// Whether the file has further frames.
    pub is_animated: bool,
}

impl DecodedPicture {
    pub fn of_colors(size: impl Into<UVec2>, colors: Vec<[u8; 4]>) -> Self {
        Self::new(size, Vec::new(), Some(colors))
    }

    pub fn new(size: impl Into<UVec2>, channels: Vec<Property>, colors: Option<Vec<[u8; 4]>>) -> Self {
        Self { size: size.into(), channels, colors, orientation: Orientation::default(), is_animated: false }
    }

    /// A picture of one to four channels, whose levels reach from 0 to `white`. One deep channel is a depth map.
    pub fn of_levels(size: impl Into<UVec2>, channels: Vec<PropertyValues>, white: f64) -> Self {
        let level = |channel: usize, at: usize| (channels[channel].get(at) / white * 255.0 + 0.5) as u8;
        let pixel = |at: usize| match channels.len() {
            1 => [level(0, at), level(0, at), level(0, at), u8::MAX],
            2 => [0, 0, 0, 1].map(|channel| level(channel, at)),
            3 => [level(0, at), level(1, at), level(2, at), u8::MAX],
            _ => [0, 1, 2, 3].map(|channel| level(channel, at)),
        };
        let colors = (channels.len() > 1 || white < 256.0).then(|| (0..channels[0].len()).map(pixel).collect());
        Self::new(size, Image::named(channels), colors)
    }

    pub fn into_image(self) -> Result<Image> {
        let Self { size, mut channels, colors, orientation, .. } = self;
        let colors = colors.map(|colors| orientation.upright(size, colors));
        for channel in channels.iter_mut().filter(|_| orientation != Orientation::default()) {
            channel.values = orientation.upright(size, channel.values.iter().collect()).into_iter().collect();
        }
        if let Some(colors) = colors.as_ref().filter(|_| channels.is_empty()) {
            channels = Image::channels_of(colors);
        }
        Image::of_channels(orientation.size(size), channels, colors)
    }
}

/// Whether the file starts as a picture does.
pub(in crate::load) fn recognizes(bytes: &[u8]) -> bool {
    [codecs::recognizes, gif::recognizes, netpbm::recognizes, bmp::recognizes, is_exr].iter().any(|test| test(bytes))
}

fn is_exr(bytes: &[u8]) -> bool {
    bytes.starts_with(b"v/1\x01")
}

/// The picture in `bytes`, whatever the extension of its `path`.
pub(in crate::load) fn read(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<Image> {
    decode(bytes, path, files)?.into_image()
}

/// The pixels of a picture, for a caller that does not draw them.
#[cfg(feature = "cli")]
pub(crate) enum PicturePixels {
    /// The size and the RGBA levels, in rows from the top, of a picture that holds nothing finer.
    Colors(UVec2, Vec<[u8; 4]>),
    Values(Image),
}

#[cfg(feature = "cli")]
pub(crate) fn read_pixels(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<PicturePixels> {
    match decode(bytes, path, files)? {
        DecodedPicture { size, channels, colors: Some(colors), orientation, .. }
            if channels.iter().all(|channel| matches!(channel.values, PropertyValues::U8(_))) =>
        {
            Ok(PicturePixels::Colors(orientation.size(size), orientation.upright(size, colors)))
        }
        picture => picture.into_image().map(PicturePixels::Values),
    }
}

fn decode(bytes: &[u8], path: &Path, files: &mut FileReader) -> Result<DecodedPicture> {
    let picture = match bytes {
        [] => return Err(Error::invalid("the file is empty")),
        _ if codecs::recognizes(bytes) => codecs::picture(bytes)?,
        _ if gif::recognizes(bytes) => gif::picture(bytes)?,
        _ if netpbm::recognizes(bytes) => netpbm::picture(bytes)?,
        _ if is_exr(bytes) => openexr::picture(bytes)?,
        _ if super::ImageFormat::of(bytes).is_ok() => {
            let DecodedImage { width, height, pixels } = DecodedImage::decode(bytes)?;
            DecodedPicture::of_colors((width, height), pixels)
        }
        _ if bytes.len() < 12 => return Err(corrupt("it ends within its header")),
        _ => {
            let unknown = || Error::new(ErrorKind::Unsupported, "this is not PNG, JPEG, WebP, GIF, BMP, PPM or EXR");
            return Err(unsupported::other_kind(bytes, Path::new("")).unwrap_or_else(unknown));
        }
    };
    if picture.is_animated {
        files.warn(path, "the picture is animated, and only its first frame is shown");
    }
    Ok(picture)
}

/// The picture or the array in a file that must be one.
pub(in crate::load) fn load(path: &Path, files: &mut FileReader) -> Result<Image> {
    let bytes = files.read(path)?;
    #[cfg(feature = "results")]
    if crate::load::npy::recognizes(&bytes) {
        let hint = "an image is H×W, H×W×3 or H×W×4, and a cloud goes in the `file` of a [[mesh]]";
        let none = || Error::invalid("the file holds no image").with_hint(hint);
        return super::array::read(&bytes, path, files, false)?.ok_or_else(none);
    }
    read(&bytes, path, files)
}

impl Image {
    /// Reads a PNG, JPEG, WebP, GIF, BMP, PPM or EXR file, or an array of NPY or NPZ.
    ///
    /// ```no_run
    /// let depth = rastr::Image::load("depth.png")?;
    /// println!("{:?}", depth.values(10, 20).collect::<Vec<_>>());
    /// # Ok::<(), rastr::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, is corrupt or of another kind, or has a side over 16,384 pixels.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        load(path, &mut FileReader::default()).map_err(|error| error.in_file(path))
    }
}
