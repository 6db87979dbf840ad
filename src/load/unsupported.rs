//! Model formats that rastr cannot read, but recognizes so that the error can name them and say what to do.

use std::path::Path;

use crate::base::error::{Error, ErrorKind};
use crate::load::text;

const AS_GLTF: &str = "export it as glTF or GLB, from Blender or the program that made it";
const AS_MESH: &str = "export it as glTF, 3MF or STL, from FreeCAD or the program that made it";
const AS_CLOUD: &str = "export it as PLY or XYZ, from CloudCompare or the program that made it";

struct UnsupportedFormat {
    name: &'static str,
    /// The file extensions, separated by spaces.
    extensions: &'static str,
    /// The texts that such a file may start with. One that starts with `<` is the root element of XML.
    signatures: &'static [&'static str],
    hint: &'static str,
}

const fn row(
    name: &'static str,
    extensions: &'static str,
    signatures: &'static [&'static str],
    hint: &'static str,
) -> UnsupportedFormat {
    UnsupportedFormat { name, extensions, signatures, hint }
}

const FORMATS: &[UnsupportedFormat] = &[
    row("FBX", "fbx", &["Kaydara FBX Binary", "; FBX "], AS_GLTF),
    row("COLLADA (DAE)", "dae zae", &["<COLLADA"], AS_GLTF),
    row("USD", "usd usda usdc usdz", &["#usda ", "PXR-USDC"], AS_GLTF),
    row("Blender", "blend blend1", &["BLENDER"], "export it from Blender as glTF or GLB"),
    row("3ds Max", "3ds max", &[], AS_GLTF),
    row("Maya", "ma mb", &["//Maya ASCII"], AS_GLTF),
    row("Cinema 4D", "c4d", &[], AS_GLTF),
    row("LightWave", "lwo lws", &[], AS_GLTF),
    row("SketchUp", "skp", &[], AS_GLTF),
    row("Alembic", "abc", &["Ogawa"], AS_GLTF),
    row("X3D", "x3d x3db x3dv", &["<X3D", "#X3D V"], AS_GLTF),
    row("VRML", "wrl vrml", &["#VRML V"], AS_GLTF),
    row("MagicaVoxel", "vox", &[], AS_GLTF),
    row("Draco", "drc", &["DRACO\x01", "DRACO\x02"], AS_GLTF),
    row("STEP", "step stp stpz", &["ISO-10303-21;"], AS_MESH),
    row("IGES", "iges igs", &[], AS_MESH),
    row("IFC", "ifc", &[], AS_MESH),
    row("AutoCAD", "dwg dxf", &[], AS_MESH),
    row("Rhino", "3dm", &["3D Geometry File Format"], AS_MESH),
    row("SolidWorks", "sldprt sldasm", &[], AS_MESH),
    row("Fusion", "f3d", &[], AS_MESH),
    row("FreeCAD", "fcstd", &[], AS_MESH),
    row("OpenSCAD", "scad", &[], "export it from OpenSCAD as 3MF or STL"),
    row("AMF", "amf", &["<amf"], AS_MESH),
    row("VTK", "vtk vtp vtu", &["# vtk DataFile", "<VTKFile"], "export it as glTF, PLY or STL, from ParaView"),
    row("LAS", "las laz", &["LASF"], AS_CLOUD),
    row("E57", "e57", &["ASTM-E57"], AS_CLOUD),
    row("PCD", "pcd", &["# .PCD v"], AS_CLOUD),
    row("PTX", "ptx", &[], AS_CLOUD),
    row("Packed splat", "splat ksplat spz sog", &[], "export the splats as PLY, plain or compressed"),
];

/// The error for a file that starts like an unsupported format.
pub(super) fn by_content(bytes: &[u8]) -> Option<Error> {
    let head = text::ascii_compatible(&bytes[..bytes.len().min(4096)]);
    let start = root_element(head.trim_ascii_start());
    FORMATS
        .iter()
        .find(|format| format.signatures.iter().any(|signature| start.starts_with(signature.as_bytes())))
        .map(UnsupportedFormat::error)
}

/// The error for a file that has the extension of an unsupported format.
pub(super) fn by_extension(path: &Path) -> Option<Error> {
    let extension = path.extension()?.to_ascii_lowercase();
    FORMATS
        .iter()
        .find(|format| format.extensions.split(' ').any(|known| extension == known))
        .map(UnsupportedFormat::error)
}

/// The text after any XML declarations and comments.
fn root_element(mut text: &[u8]) -> &[u8] {
    while let [b'<', b'?' | b'!', ..] = text {
        let end: &[u8] = if text.starts_with(b"<!--") { b"-->" } else { b">" };
        text = memchr::memmem::find(text, end).map_or(&[], |at| text[at + end.len()..].trim_ascii_start());
    }
    text
}

impl UnsupportedFormat {
    fn error(&self) -> Error {
        Error::new(ErrorKind::Unsupported, format!("{} files are not supported", self.name)).with_hint(self.hint)
    }
}
