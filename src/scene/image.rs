//! Pictures and grids of numbers, which keep the true value of each pixel.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::UVec2;

use super::Texture;
use super::color_scale::{ColorScale, ValueSummary};
use super::mesh::{Property, PropertyValues};
use crate::base::error::{Error, Result};
use crate::base::limits;

/// A picture, or a grid of numbers that is shown as a heat map. A clone shares the pixels.
///
/// ```
/// use rastr::{Colormap, Image, Object, Scene};
///
/// let field = Image::of_values(3, 2, [0.0, 0.5, 1.0, 1.5, 2.0, f64::NAN])?;
/// let scene = Scene::new().object(Object::image(field).colormap(Colormap::Turbo));
/// # Ok::<(), rastr::Error>(())
/// ```
#[derive(Clone)]
pub struct Image(Arc<ImageData>);

struct ImageData {
    size: UVec2,
    /// The true values, in rows from the top. There is at least one channel.
    channels: Vec<Property>,
    summaries: Vec<OnceLock<ValueSummary>>,
    /// The picture's own colours. A grid of numbers has none.
    colors: Option<Texture>,
    /// The cached heat map of the scale that was last asked for.
    heat_map: Mutex<Option<(ColorScale, Texture)>>,
}

impl Image {
    /// A picture of sRGB red, green, blue and alpha, in rows from the top.
    ///
    /// # Errors
    /// If there are not `width` × `height` pixels, or a side is 0 or over 16,384.
    pub fn new(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> Result<Self> {
        Self::of_channels(UVec2::new(width, height), Self::channels_of(&pixels), Some(pixels))
    }

    /// A grid of numbers, in rows from the top. They are the property `value`.
    ///
    /// # Errors
    /// If there are not `width` × `height` values, or a side is 0 or over 16,384.
    pub fn of_values(width: u32, height: u32, values: impl IntoIterator<Item = f64>) -> Result<Self> {
        Self::of_channels(UVec2::new(width, height), Self::named(vec![values.into_iter().collect()]), None)
    }

    pub(crate) fn of_channels(size: UVec2, channels: Vec<Property>, colors: Option<Vec<[u8; 4]>>) -> Result<Self> {
        Self::check_size(size)?;
        let UVec2 { x: width, y: height } = size;
        let count = channels.first().map_or(0, |channel| channel.values.len());
        if count == 0 || count != size.element_product() as usize {
            return Err(Error::invalid(format!("{count} pixels do not make an image of {width}x{height}")));
        }
        let colors = colors.map(|pixels| Texture::new(width, height, pixels)).transpose()?;
        let summaries = vec![OnceLock::new(); channels.len()];
        Ok(Self(Arc::new(ImageData { size, channels, summaries, colors, heat_map: Mutex::default() })))
    }

    pub(crate) fn check_size(UVec2 { x: width, y: height }: UVec2) -> Result<()> {
        let limit = limits::TEXTURE_SIDE;
        if width.max(height) > limit {
            return Err(Error::too_large(format!("an image of {width}x{height} is over {limit} pixels a side")));
        }
        Ok(())
    }

    /// Gives one to four channels their usual names.
    pub(crate) fn named(channels: Vec<PropertyValues>) -> Vec<Property> {
        let names: &[&str] = if channels.len() < 3 { &["value", "a"] } else { &["r", "g", "b", "a"] };
        names.iter().zip(channels).map(|(name, values)| Property::of_points(*name, values)).collect()
    }

    /// The channels in which these pixels differ: one for greys, and alpha only where there is any.
    pub(crate) fn channels_of(pixels: &[[u8; 4]]) -> Vec<Property> {
        let colors = if pixels.iter().all(|[r, g, b, _]| r == g && g == b) { 0..1 } else { 0..3 };
        let used = colors.chain((!super::texture::is_opaque(pixels)).then_some(3));
        Self::named(used.map(|at| PropertyValues::U8(pixels.iter().map(|pixel| pixel[at]).collect())).collect())
    }

    /// The width, in pixels.
    #[must_use]
    pub fn width(&self) -> u32 {
        self.0.size.x
    }

    /// The height, in pixels.
    #[must_use]
    pub fn height(&self) -> u32 {
        self.0.size.y
    }

    /// The name and the true value of each channel of a pixel, counted from the top left. There are none outside.
    pub fn values(&self, x: u32, y: u32) -> impl Iterator<Item = (&str, f64)> {
        let channels = self.channels().iter().filter(move |_| x < self.width() && y < self.height());
        channels.map(move |it| (it.name.as_str(), it.values.get((y * self.width() + x) as usize)))
    }

    pub(crate) fn size(&self) -> UVec2 {
        self.0.size
    }

    pub(crate) fn channels(&self) -> &[Property] {
        &self.0.channels
    }

    pub(crate) fn colors(&self) -> Option<&Texture> {
        self.0.colors.as_ref()
    }

    fn channel(&self, name: &str) -> usize {
        self.channels().iter().position(|channel| channel.name == name).unwrap_or(0)
    }

    pub(crate) fn summary(&self, name: &str) -> ValueSummary {
        let channel = self.channel(name);
        *self.0.summaries[channel].get_or_init(|| ValueSummary::of(self.channels()[channel].values.iter()))
    }

    /// One of the channels in the colours of its scale.
    pub(crate) fn heat_map(&self, scale: &ColorScale) -> Texture {
        let mut cache = self.0.heat_map.lock().unwrap_or_else(PoisonError::into_inner);
        cache.take_if(|(known, _)| !known.matches(scale));
        let paint = || {
            let (palette, values) = (scale.palette(), &self.channels()[self.channel(&scale.name)].values);
            let pixels = values.iter().map(|value| palette[scale.step(value)]).collect();
            (scale.clone(), Texture::new(self.width(), self.height(), pixels).expect("the size has been checked"))
        };
        cache.get_or_insert_with(paint).1.clone()
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}x{})", self.width(), self.height())
    }
}
