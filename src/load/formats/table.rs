//! The table of the file formats that rastr reads.
//!
//! To add a format, write its reader and add a row to [`FORMATS`]. Detection, folder searches, help and errors follow.

use super::Evidence::{Conclusive, Header, Keywords, LastResort, Syntax};
use super::Sniffer::{Head, Whole};
use super::{Format, Reader, Up};
use crate::load;
#[cfg(feature = "compression")]
use crate::load::model::three_mf;
use crate::load::model::{self, gltf, obj, off, ply, splats, stl, xyz};

/// The first expression in a build with this Cargo feature, and the second in any other. Only that one is compiled.
macro_rules! if_feature {
    ($feature:tt, $with:expr, $without:expr) => {{
        #[cfg(feature = $feature)]
        {
            $with
        }
        #[cfg(not(feature = $feature))]
        {
            $without
        }
    }};
}

/// A reader that needs a Cargo feature, as an [`IfBuilt`].
macro_rules! needs_feature {
    ($feature:tt, $reader:expr) => {
        if_feature!($feature, Ok($reader), Err($feature))
    };
}

/// What a row has unless it says otherwise.
const USUAL: Format = Format {
    names: &[],
    extensions: &[],
    sniffers: &[],
    is_unmarked: false,
    reader: Reader::Scene,
    may_be_image: false,
    is_streamed: false,
    up: Up::Y,
};

/// Every format, in the order in which messages list them and sniffers of equal evidence are tried.
pub(super) static FORMATS: &[Format] = &[
    Format { names: &["TOML scenes"], extensions: &["toml"], reader: Reader::Scene, ..USUAL },
    Format {
        names: &["OBJ"],
        extensions: &["obj"],
        sniffers: &[Head(Keywords, obj::recognizes)],
        reader: Reader::Model(Ok(|bytes, path, files, _| model::read_obj(bytes, path, files))),
        is_streamed: true,
        ..USUAL
    },
    Format {
        names: &["STL"],
        extensions: &["stl"],
        sniffers: &[Whole(Header, stl::recognizes)],
        reader: Reader::Model(Ok(|bytes, path, files, _| stl::read(bytes, path, files))),
        up: Up::Z,
        ..USUAL
    },
    Format {
        names: &["PLY"],
        extensions: &["ply"],
        sniffers: &[Head(Header, ply::recognizes)],
        reader: Reader::Model(Ok(ply::read)),
        is_streamed: true,
        ..USUAL
    },
    Format {
        names: &["SPLAT"],
        extensions: &["splat"],
        is_unmarked: true,
        reader: Reader::Model(Ok(splats::read)),
        ..USUAL
    },
    Format {
        names: &["SPZ"],
        extensions: &["spz"],
        sniffers: if_feature!("compression", &[Whole(Header, splats::spz::recognizes)], &[]),
        reader: Reader::Model(needs_feature!("compression", splats::spz::read)),
        ..USUAL
    },
    Format {
        names: &["SOG"],
        extensions: &["sog"],
        sniffers: if_feature!("compression", &[Whole(Header, splats::sog::recognizes)], &[]),
        reader: Reader::Model(needs_feature!("compression", splats::sog::read)),
        ..USUAL
    },
    Format {
        names: &["glTF", "GLB"],
        extensions: &["gltf", "glb"],
        sniffers: &[Head(Header, gltf::recognizes)],
        reader: Reader::Model(Ok(gltf::read)),
        ..USUAL
    },
    Format {
        names: &["3MF"],
        extensions: &["3mf"],
        sniffers: if_feature!("compression", &[Whole(Header, three_mf::recognizes)], &[]),
        reader: Reader::Model(needs_feature!("compression", three_mf::read)),
        up: Up::Z,
        ..USUAL
    },
    Format {
        names: &["OFF"],
        extensions: &["off", "coff", "noff"],
        sniffers: &[Head(Header, off::recognizes)],
        reader: Reader::Model(Ok(|bytes, path, files, _| off::read(bytes, path, files))),
        ..USUAL
    },
    Format {
        names: &["XYZ", "PTS"],
        extensions: &["xyz", "xyzn", "xyzrgb", "pts"],
        sniffers: &[Head(LastResort, xyz::recognizes)],
        reader: Reader::Model(Ok(xyz::read)),
        ..USUAL
    },
    Format {
        names: &["PCD"],
        extensions: &["pcd"],
        sniffers: if_feature!("results", &[Head(Header, model::pcd::recognizes)], &[]),
        reader: Reader::Model(needs_feature!("results", model::pcd::read)),
        up: Up::Z,
        ..USUAL
    },
    Format {
        names: &["LAS", "LAZ"],
        extensions: &["las", "laz"],
        sniffers: if_feature!("results", &[Whole(Header, model::las::recognizes)], &[]),
        reader: Reader::Model(needs_feature!("results", model::las::read)),
        up: Up::Z,
        ..USUAL
    },
    Format {
        names: &["VTK"],
        extensions: &["vtk", "vtp", "vtu", "vti", "vtr", "vts", "pvtp", "pvtu", "vtm", "pvd"],
        sniffers: if_feature!("results", &[Head(Header, model::vtk::recognizes)], &[]),
        reader: Reader::Model(needs_feature!("results", model::vtk::read)),
        ..USUAL
    },
    Format {
        names: &["NPY", "NPZ"],
        extensions: &["npy", "npz"],
        sniffers: if_feature!("results", &[Whole(Header, load::npy::recognizes)], &[]),
        reader: Reader::Model(needs_feature!("results", model::npy::read)),
        may_be_image: true,
        ..USUAL
    },
    Format {
        names: &["SVG"],
        extensions: &["svg", "svgz"],
        sniffers: &[Whole(Syntax, if_feature!("svg", load::svg::sniff, starts_as_xml))],
        reader: Reader::Drawing(needs_feature!("svg", load::svg::read)),
        ..USUAL
    },
    Format {
        names: &["PNG", "JPEG", "WebP", "GIF", "BMP", "PPM", "EXR"],
        extensions: &["png", "jpg", "jpeg", "webp", "gif", "bmp", "ppm", "pgm", "pbm", "pnm", "exr", "tga", "ktx2"],
        sniffers: &[Whole(Conclusive, load::image::picture::recognizes)],
        reader: Reader::Image,
        ..USUAL
    },
    Format {
        names: &["GLSL shaders"],
        extensions: &["glsl", "frag", "fs"],
        sniffers: if_feature!(
            "glsl",
            &[Whole(Conclusive, load::shader::shadertoy::recognizes), Whole(Syntax, load::shader::recognizes)],
            &[]
        ),
        reader: Reader::Shader(needs_feature!("glsl", load::shader::read)),
        ..USUAL
    },
    Format {
        names: &["ANSI text"],
        extensions: &["ans", "ansi"],
        sniffers: if_feature!("ansi", &[Head(Conclusive, crate::snapshot::is_ansi)], &[]),
        reader: Reader::Screen(needs_feature!("ansi", load::screen::read)),
        ..USUAL
    },
];

#[cfg(not(feature = "svg"))]
fn starts_as_xml(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"<")
}
