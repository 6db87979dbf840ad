//! glTF textures: their images, samplers and texture coordinates.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::{DAffine2, DMat2, DVec2};

use super::buffers::{Buffers, UriTarget};
use super::document::{Document, JsonUint, TextureInfo};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::FileReader;
use crate::load::image::EncodedImages;
use crate::scene::Wrap;
use crate::scene::texture::{Mipmapping, Sampler};

/// Reads the images that materials ask for, each once.
pub(super) struct ImageLoader<'a> {
    buffers: &'a Buffers<'a>,
    path: &'a Path,
    pub sources: EncodedImages<'a>,
    /// The number in `sources` of each glTF image.
    numbers: BTreeMap<Option<JsonUint>, usize>,
}

/// A texture as a material uses it.
#[derive(Clone, Copy)]
pub(super) struct TextureRequest {
    /// The image's number in [`ImageLoader::sources`].
    pub image: usize,
    pub sampler: Sampler,
    pub coordinates: UvMapping,
}

/// A set of texture coordinates, and the transform to apply to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct UvMapping {
    /// The `n` of the attribute `TEXCOORD_n`.
    pub set: usize,
    /// The transform from the file's coordinates, whose v points down, to ours.
    pub transform: DAffine2,
}

impl UvMapping {
    pub fn plain(set: usize) -> Self {
        Self { set, transform: DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y) }
    }

    fn of(info: &TextureInfo) -> Self {
        let transform = &info.extensions.transform;
        let (sin, cos) = libm::sincos(transform.rotation);
        let [across, down] = transform.scale.unwrap_or([1.0; 2]);
        let matrix = DMat2::from_cols(DVec2::new(cos, -sin) * across, DVec2::new(sin, cos) * down);
        let Self { set, transform: flip } = Self::plain(transform.tex_coord.unwrap_or(info.tex_coord).0);
        Self { set, transform: flip * DAffine2::from_mat2_translation(matrix, transform.offset.into()) }
    }
}

impl<'a> ImageLoader<'a> {
    /// A loader for the images of the model at `path`.
    pub fn new(buffers: &'a Buffers<'a>, path: &'a Path) -> Self {
        Self { buffers, path, sources: EncodedImages::default(), numbers: BTreeMap::new() }
    }

    pub fn request(&mut self, info: &TextureInfo, files: &mut FileReader) -> Result<TextureRequest> {
        let document = self.buffers.document;
        let texture = info.index.look_up(&document.textures, "texture")?;
        let source = texture.source.or(texture.extensions.webp.source).or(texture.extensions.basis.source);
        if !self.numbers.contains_key(&source) {
            let number = self.add(source, files)?;
            self.numbers.insert(source, number);
        }
        let sampler = sampler(texture.sampler, document)?;
        Ok(TextureRequest { image: self.numbers[&source], sampler, coordinates: UvMapping::of(info) })
    }

    fn add(&mut self, index: Option<JsonUint>, files: &mut FileReader) -> Result<usize> {
        let Some(index) = index else {
            let error = Error::new(ErrorKind::Unsupported, "a texture has no PNG, JPEG, WebP or KTX2 image");
            return Ok(self.sources.embedded(self.path.to_owned(), Err(error)));
        };
        let image = index.look_up(&self.buffers.document.images, "image")?;
        let bytes = match (image.buffer_view, image.uri.as_ref().map(|uri| UriTarget::of(uri, self.path))) {
            (Some(view), _) => self.buffers.view(view).map(|(bytes, _)| bytes.into()),
            (None, Some(UriTarget::Data(bytes))) => bytes.map(Into::into),
            (None, Some(UriTarget::File(file))) => return Ok(self.sources.file(&file, files)),
            (None, None) => Err(Error::invalid("the image has no data")),
        };
        let name = PathBuf::from(format!("{}, image {}", self.path.display(), index.0));
        Ok(self.sources.embedded(name, bytes))
    }
}

fn sampler(index: Option<JsonUint>, document: &Document) -> Result<Sampler> {
    const NEAREST: usize = 9728;
    const LINEAR: usize = 9729;
    const NEAREST_MIPMAP_NEAREST: usize = 9984;
    const LINEAR_MIPMAP_NEAREST: usize = 9985;
    const NEAREST_MIPMAP_LINEAR: usize = 9986;
    const CLAMP_TO_EDGE: usize = 33071;
    const MIRRORED_REPEAT: usize = 33648;
    let Some(index) = index else { return Ok(Sampler::default()) };
    let json = index.look_up(&document.samplers, "sampler")?;
    let [mag_filter, min_filter] = [json.mag_filter, json.min_filter].map(|filter| filter.unwrap_or_default() as usize);
    Ok(Sampler {
        wrap: [json.wrap_s.0, json.wrap_t.0].map(|mode| match mode {
            CLAMP_TO_EDGE => Wrap::Clamp,
            MIRRORED_REPEAT => Wrap::Mirror,
            _ => Wrap::Repeat,
        }),
        mag_nearest: mag_filter == NEAREST,
        min_nearest: matches!(min_filter, NEAREST | NEAREST_MIPMAP_NEAREST | NEAREST_MIPMAP_LINEAR),
        mipmapping: match min_filter {
            NEAREST | LINEAR => Mipmapping::Off,
            NEAREST_MIPMAP_NEAREST | LINEAR_MIPMAP_NEAREST => Mipmapping::Nearest,
            _ => Mipmapping::Linear,
        },
    })
}
