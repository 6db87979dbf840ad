//! SOG, in versions 1 to 3: a `meta.json`, and pictures that hold a texel for each splat. They may be in one ZIP archive.

use std::f32::consts::{FRAC_PI_2, SQRT_2};
use std::path::{Path, PathBuf};

use glam::{DVec3, Vec3, Vec4, Vec4Swizzles};
use memchr::memmem;
use rayon::prelude::*;
use serde::Deserialize;

use super::{TRAINED_UP, check_count, check_degree, degree_of, model_of, with_largest};
use crate::base::error::{Error, ErrorKind, Result};
use crate::load::files::{self, FileReader};
use crate::load::model::archive::{Archive, key};
use crate::load::{image, text};
use crate::scene::mesh::{ModelMetadata, Part, Splat, Splats};

/// The name of the file that describes the others.
const META: &str = "meta.json";

pub(in crate::load) fn recognizes(bytes: &[u8]) -> bool {
    const SEARCHED: usize = 64 << 10;
    let has = |bytes: &[u8], word: &str| memmem::find(bytes, word.as_bytes()).is_some();
    if bytes.starts_with(b"PK") {
        // An archive lists its files at its end.
        let end = &bytes[bytes.len().saturating_sub(SEARCHED)..];
        return has(end, META) && has(end, "means_l");
    }
    let head = text::ascii_compatible(&bytes[..bytes.len().min(SEARCHED)]);
    head.trim_ascii_start().starts_with(b"{") && has(&head, "\"means\"") && has(&head, "\"mins\"")
}

#[derive(Deserialize)]
struct Meta {
    version: Option<u32>,
    count: Option<usize>,
    means: Attribute,
    scales: Attribute,
    quats: Attribute,
    sh0: Attribute,
    #[serde(rename = "shN")]
    harmonics: Option<Attribute>,
}

/// One attribute of the splats: its pictures, and what their bytes stand for.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Attribute {
    files: Vec<String>,
    codebook: Vec<Option<f32>>,
    mins: Option<Limit>,
    maxs: Option<Limit>,
    /// Only version 1 has this. It starts with the number of splats.
    shape: Vec<usize>,
}

/// One end of the range of all channels, or of each.
#[derive(Deserialize)]
#[serde(untagged)]
enum Limit {
    All(f64),
    Each(Vec<f64>),
}

impl Attribute {
    fn range(&self, channel: usize) -> Option<[f64; 2]> {
        let end = |limit: &Option<Limit>| match limit.as_ref()? {
            Limit::All(value) => Some(*value),
            Limit::Each(values) => values.get(channel).copied(),
        };
        Some([end(&self.mins)?, end(&self.maxs)?])
    }

    /// The value of each byte in each channel. It is NaN where the file gives none.
    fn values(&self, name: &str) -> Result<Box<[[f32; 256]; 4]>> {
        if self.codebook.is_empty() && self.range(2).is_none() {
            return Err(Error::invalid(format!("`{name}` needs a `codebook`, or `mins` and `maxs`")));
        }
        let value = |channel: usize, byte: usize| match self.range(channel).filter(|_| self.codebook.is_empty()) {
            Some([least, most]) => (least + (most - least) * byte as f64 / 255.0) as f32,
            None => self.codebook.get(byte).copied().flatten().unwrap_or(f32::NAN),
        };
        Ok(std::array::from_fn(|channel| std::array::from_fn(|byte| value(channel, byte))).into())
    }
}

pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let (meta, encoded) = if bytes.starts_with(b"PK") {
        let mut archive = Archive::open(bytes, path)?;
        // A folder that was zipped by hand keeps its name.
        let mut keys = archive.files().into_iter().map(|file| file.0);
        let folder =
            keys.find_map(|it| it.strip_suffix(META).filter(|it| it.is_empty() || it.ends_with('/')).map(String::from));
        let in_folder = |name: &str| folder.clone().unwrap_or_default() + &key(name);
        let meta = Meta::parse(&archive.read(&in_folder(META))?)
            .map_err(|it| it.in_file(&archive.path_of(&in_folder(META))))?;
        let encoded =
            meta.each_picture(|name| Ok((archive.read(&in_folder(name))?, archive.path_of(&in_folder(name)))))?;
        (meta, encoded)
    } else {
        let meta = Meta::parse(bytes)?;
        let encoded = meta.each_picture(|name| {
            let path = files::resolve(files::folder_of(path), name);
            Ok((files.read(&path)?, path))
        })?;
        (meta, encoded)
    };
    let count =
        meta.count.or(meta.means.shape.first().copied()).ok_or_else(|| Error::invalid("there is no `count`"))?;
    check_count(count, encoded.iter().map(|file| file.0.len()).sum())?;
    let decode = |(place, (bytes, path)): (usize, &(Vec<u8>, PathBuf))| {
        Picture::decode(bytes, if place == CENTROIDS { 0 } else { count }).map_err(|error| error.in_file(path))
    };
    let pictures: Vec<_> = encoded.par_iter().enumerate().map(decode).collect();
    let decoder = Decoder::new(&meta, pictures.into_iter().collect::<Result<_>>()?)?;
    let degree = degree_of(decoder.harmonic_count);
    check_degree(degree, path, files);
    Ok(model_of(Splats::new(degree, TRAINED_UP), count, &|index| decoder.splat(index), metadata))
}

/// The place of the palette of harmonics among the pictures. The one after it has each splat's index into it.
const CENTROIDS: usize = 5;

impl Meta {
    fn parse(bytes: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            version: Option<u32>,
        }
        let text = text::decode(bytes);
        if let Ok(Version { version: Some(version @ 4..) }) = serde_json::from_str(&text) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format!("this is version {version} of SOG, and rastr reads 1 to 3"),
            ));
        }
        serde_json::from_str(&text).map_err(|error| {
            let what = if error.is_eof() { "the file is cut short" } else { "this is not the meta.json of a SOG" };
            Error::invalid(format!("{what}: {error}"))
        })
    }

    /// Reads each picture, in the order that [`Decoder`] has them.
    fn each_picture<T>(&self, mut read: impl FnMut(&str) -> Result<T>) -> Result<Vec<T>> {
        let all =
            [("means", &self.means, 2), ("scales", &self.scales, 1), ("quats", &self.quats, 1), ("sh0", &self.sh0, 1)];
        let mut pictures = Vec::new();
        for (name, attribute, count) in all.into_iter().chain(self.harmonics.as_ref().map(|it| ("shN", it, 2))) {
            let too_few = || Error::invalid(format!("`{name}` needs {count} in its list of `files`"));
            for file in attribute.files.get(..count).ok_or_else(too_few)? {
                pictures.push(read(file)?);
            }
        }
        Ok(pictures)
    }
}

struct Picture {
    width: usize,
    texels: Vec<[u8; 4]>,
}

impl Picture {
    fn decode(bytes: &[u8], count: usize) -> Result<Self> {
        /// The texels that a picture may have to spare, which are enough for the largest palette.
        const SPARE: usize = 1 << 23;
        if let [b'R', b'I', b'F', b'F', a, b, c, d, rest @ ..] = bytes
            && rest.len() < u32::from_le_bytes([*a, *b, *c, *d]) as usize
        {
            return Err(Error::invalid("the file is cut short"));
        }
        let (width, height) = image::size(bytes)?;
        if !(count..=2 * count + SPARE).contains(&(width as usize * height as usize)) {
            return Err(Error::invalid(format!(
                "this picture of {width}x{height} does not suit the `count` of splats"
            )));
        }
        Ok(Self { width: width as usize, texels: image::texels(bytes)? })
    }
}

struct Decoder {
    version: u32,
    /// The low and the high bytes of the centres, the scales, the rotations, the colours, and perhaps two of harmonics.
    pictures: Vec<Picture>,
    /// The range of each coordinate's logarithm.
    ranges: [[f64; 2]; 3],
    scales: Box<[[f32; 256]; 4]>,
    colors: Box<[[f32; 256]; 4]>,
    harmonics: Option<Box<[[f32; 256]; 4]>>,
    harmonic_count: usize,
}

impl Decoder {
    fn new(meta: &Meta, pictures: Vec<Picture>) -> Result<Self> {
        const CENTROIDS_IN_A_ROW: usize = 64;
        let range =
            |axis| meta.means.range(axis).ok_or_else(|| Error::invalid("`means` needs three `mins` and `maxs`"));
        let harmonic_count = match pictures.get(CENTROIDS).map(|palette| palette.width) {
            None => 0,
            Some(width @ (192 | 512 | 960 | 1536)) => width / CENTROIDS_IN_A_ROW,
            Some(width) => {
                return Err(Error::invalid(format!("the palette of harmonics is {width} wide, which suits no degree")));
            }
        };
        Ok(Self {
            version: meta.version.unwrap_or(1),
            pictures,
            ranges: [range(0)?, range(1)?, range(2)?],
            scales: meta.scales.values("scales")?.map(|values| values.map(libm::expf)).into(),
            colors: meta.sh0.values("sh0")?,
            harmonics: meta.harmonics.as_ref().map(|it| it.values("shN")).transpose()?,
            harmonic_count,
        })
    }

    fn splat(&self, index: usize) -> Splat {
        let [low, high, scale, rotation, color] = std::array::from_fn(|picture| self.pictures[picture].texels[index]);
        let vector = |values: &[[f32; 256]; 4], texel: [u8; 4]| {
            Vec3::from_array([0, 1, 2].map(|channel| values[channel][usize::from(texel[channel])]))
        };
        let coordinate = |axis: usize| {
            let ([least, most], share) = (self.ranges[axis], u16::from_le_bytes([low[axis], high[axis]]));
            let logarithm = least + (most - least) * f64::from(share) / 65_535.0;
            libm::expm1(logarithm.abs()).copysign(logarithm) as f32
        };
        let mut harmonics = [Vec3::ZERO; 15];
        if let (Some(values), [palette, labels]) = (&self.harmonics, &self.pictures[CENTROIDS..]) {
            let label = u32::from_le_bytes(labels.texels[index]) & if self.version < 3 { 0xffff } else { 0xff_ffff };
            let centroid = palette.texels.chunks(self.harmonic_count).nth(label as usize).unwrap_or_default();
            harmonics.iter_mut().zip(centroid).for_each(|(harmonic, &texel)| *harmonic = vector(values, texel));
        }
        Splat {
            center: Vec3::from_array([0, 1, 2].map(coordinate)),
            scale: vector(&self.scales, scale),
            rotation: self.rotation(rotation),
            opacity: match (self.version, f32::from(color[3])) {
                (..=1, _) => Splat::opacity_of(self.colors[3][usize::from(color[3])]),
                (2, byte) => byte / 255.0,
                (_, byte) => (byte / 204.0) * (byte / 204.0),
            },
            color: Splat::color_of(vector(&self.colors, color)),
            harmonics,
        }
    }

    fn rotation(&self, [a, b, c, mark]: [u8; 4]) -> Vec4 {
        let three = Vec3::new(a.into(), b.into(), c.into());
        match mark.checked_sub(252) {
            // Version 3 has the axis, as long as the angle is in half turns.
            _ if self.version >= 3 => {
                let axis = (three - 128.0) / 127.0;
                let (sine, cosine) = libm::sincosf(FRAC_PI_2 * axis.length());
                (axis.normalize_or_zero() * sine).extend(cosine)
            }
            Some(largest) => Vec4::from_array(with_largest((three / 255.0 - 0.5) * SQRT_2, largest.into())).yzwx(),
            None => Vec4::ZERO,
        }
    }
}
