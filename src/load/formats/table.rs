//! The table of the file formats that rastr reads.
//!
//! To add a format, write its reader and add a row to [`FORMATS`]. Detection, folder searches, help and errors follow.

use super::{Format, Reader, Sniffer, Up};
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

/// Every format, in the order in which messages list them and equally reliable sniffers are tried.
pub(super) static FORMATS: &[Format] = &[
    Format {
        names: &["TOML scenes"],
        extensions: &["toml"],
        sniffer: Sniffer::Never,
        reader: Reader::Scene,
        up: Up::Y,
    },
    Format {
        names: &["OBJ"],
        extensions: &["obj"],
        sniffer: Sniffer::Keywords(obj::recognizes),
        reader: Reader::Model(Ok(|bytes, path, files, _| model::read_obj(bytes, path, files))),
        up: Up::Y,
    },
    Format {
        names: &["STL"],
        extensions: &["stl"],
        sniffer: Sniffer::WholeFile(stl::recognizes),
        reader: Reader::Model(Ok(|bytes, path, files, _| stl::read(bytes, path, files))),
        up: Up::Z,
    },
    Format {
        names: &["PLY"],
        extensions: &["ply"],
        sniffer: Sniffer::Header(ply::recognizes),
        reader: Reader::Model(Ok(ply::read)),
        up: Up::Y,
    },
    Format {
        names: &["SPLAT"],
        extensions: &["splat"],
        sniffer: Sniffer::Unmarked,
        reader: Reader::Model(Ok(splats::read)),
        up: Up::Y,
    },
    Format {
        names: &["SPZ"],
        extensions: &["spz"],
        sniffer: if_feature!("compression", Sniffer::WholeFile(splats::spz::recognizes), Sniffer::Never),
        reader: Reader::Model(needs_feature!("compression", splats::spz::read)),
        up: Up::Y,
    },
    Format {
        names: &["SOG"],
        extensions: &["sog"],
        sniffer: if_feature!("compression", Sniffer::WholeFile(splats::sog::recognizes), Sniffer::Never),
        reader: Reader::Model(needs_feature!("compression", splats::sog::read)),
        up: Up::Y,
    },
    Format {
        names: &["glTF", "GLB"],
        extensions: &["gltf", "glb"],
        sniffer: Sniffer::Header(gltf::recognizes),
        reader: Reader::Model(Ok(gltf::read)),
        up: Up::Y,
    },
    Format {
        names: &["3MF"],
        extensions: &["3mf"],
        sniffer: if_feature!("compression", Sniffer::WholeFile(three_mf::recognizes), Sniffer::Never),
        reader: Reader::Model(needs_feature!("compression", three_mf::read)),
        up: Up::Z,
    },
    Format {
        names: &["OFF"],
        extensions: &["off", "coff", "noff"],
        sniffer: Sniffer::Header(off::recognizes),
        reader: Reader::Model(Ok(|bytes, path, files, _| off::read(bytes, path, files))),
        up: Up::Y,
    },
    Format {
        names: &["XYZ", "PTS"],
        extensions: &["xyz", "xyzn", "xyzrgb", "pts"],
        sniffer: Sniffer::LastResort(xyz::recognizes),
        reader: Reader::Model(Ok(xyz::read)),
        up: Up::Y,
    },
    Format {
        names: &["PCD"],
        extensions: &["pcd"],
        sniffer: if_feature!("results", Sniffer::Header(model::pcd::recognizes), Sniffer::Never),
        reader: Reader::Model(needs_feature!("results", model::pcd::read)),
        up: Up::Z,
    },
    Format {
        names: &["LAS", "LAZ"],
        extensions: &["las", "laz"],
        sniffer: if_feature!("results", Sniffer::WholeFile(model::las::recognizes), Sniffer::Never),
        reader: Reader::Model(needs_feature!("results", model::las::read)),
        up: Up::Z,
    },
    Format {
        names: &["VTK"],
        extensions: &["vtk", "vtp", "vtu", "vti", "vtr", "vts", "pvtp", "pvtu", "vtm", "pvd"],
        sniffer: if_feature!("results", Sniffer::Header(model::vtk::recognizes), Sniffer::Never),
        reader: Reader::Model(needs_feature!("results", model::vtk::read)),
        up: Up::Y,
    },
    Format {
        names: &["NPY", "NPZ"],
        extensions: &["npy", "npz"],
        sniffer: if_feature!("results", Sniffer::WholeFile(load::npy::recognizes), Sniffer::Never),
        reader: Reader::Model(needs_feature!("results", model::npy::read)),
        up: Up::Y,
    },
    Format {
        names: &["SVG"],
        extensions: &["svg", "svgz"],
        sniffer: Sniffer::WholeFile(if_feature!("svg", load::svg::sniff, starts_as_xml)),
        reader: Reader::Drawing(needs_feature!("svg", load::svg::read)),
        up: Up::Y,
    },
    Format {
        names: &["PNG", "JPEG", "WebP", "GIF", "BMP", "PPM", "EXR"],
        extensions: &["png", "jpg", "jpeg", "webp", "gif", "bmp", "ppm", "pgm", "pbm", "pnm", "exr", "tga", "ktx2"],
        sniffer: Sniffer::WholeFile(load::image::picture::recognizes),
        reader: Reader::Image,
        up: Up::Y,
    },
    Format {
        names: &["GLSL shaders"],
        extensions: &["glsl", "frag", "fs"],
        sniffer: if_feature!("glsl", Sniffer::WholeFile(load::shader::recognizes), Sniffer::Never),
        reader: Reader::Shader(needs_feature!("glsl", load::shader::read)),
        up: Up::Y,
    },
    Format {
        names: &["ANSI text"],
        extensions: &["ans", "ansi"],
        sniffer: if_feature!("ansi", Sniffer::Header(crate::snapshot::is_ansi), Sniffer::Never),
        reader: Reader::Screen(needs_feature!("ansi", load::screen::read)),
        up: Up::Y,
    },
];

#[cfg(not(feature = "svg"))]
fn starts_as_xml(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"<")
}
