//! Formats that rastr cannot read, but recognizes so that the error can name them and say what to do.

use std::path::Path;

use crate::base::error::{Error, ErrorKind};
use crate::load::{format_names, text};

const AS_GLTF: &str = "export it as glTF or GLB, from Blender or the program that made it";
const AS_MESH: &str = "export it as glTF, 3MF or STL, from FreeCAD or the program that made it";
const AS_SURFACE: &str = "convert it to VTU, with meshio or ParaView";
const AS_CLOUD: &str = "export it as PLY or XYZ, from CloudCompare or the program that made it";
const AS_SVG: &str = "export it as SVG, from Inkscape or the program that made it";
const AS_PNG: &str = "convert it to PNG or EXR";
const UNPACK: &str = "unpack it first";

struct UnsupportedFormat {
    name: &'static str,
    /// The file extensions, separated by spaces.
    extensions: &'static str,
    /// The texts that such a file may start with. One that starts with `<` is the root element of XML.
    /// A character stands for one byte.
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
    row("VTKHDF", "vtkhdf", &[], "save it as .vtu or .vtp, from ParaView"),
    row("E57", "e57", &["ASTM-E57"], AS_CLOUD),
    row("PTX", "ptx", &[], AS_CLOUD),
    row("KSPLAT and LCC", "ksplat lcc lcc2", &[], "convert the splats to PLY, SPZ or SOG, as splat-transform does"),
];

/// Formats whose marks a file that rastr reads may have too, so that they are asked last.
const OTHER_KINDS: &[UnsupportedFormat] = &[
    row("Gmsh", "msh geo", &["$MeshFormat", "$NOD"], AS_SURFACE),
    row("Medit", "mesh meshb", &["MeshVersionFormatted"], AS_SURFACE),
    row("Abaqus", "inp", &["*HEADING", "*Heading"], AS_SURFACE),
    row("Nastran", "bdf nas fem", &["BEGIN BULK"], AS_SURFACE),
    row("TetGen", "node ele face smesh poly", &[], AS_SURFACE),
    row("Tecplot", "tec plt", &["#!TDV"], AS_SURFACE),
    row("SU2", "su2", &["NDIME="], AS_SURFACE),
    row("OpenFOAM", "foam", &["FoamFile"], AS_SURFACE),
    row("XDMF", "xdmf xmf", &["<Xdmf"], AS_SURFACE),
    row("HDF5", "h5 hdf5 cgns med", &["\u{89}HDF"], AS_SURFACE),
    row("NetCDF and Exodus", "nc exo", &["CDF\x01", "CDF\x02"], AS_SURFACE),
    row("DirectX", "x", &["xof 0"], AS_GLTF),
    row("AC3D", "ac ac3d", &["AC3D"], AS_GLTF),
    row("3ds Max ASCII", "ase", &["*3DSMAX"], AS_GLTF),
    row(
        "Quake and Doom model",
        "md2 md3 mdl mdc md5mesh md5anim iqm",
        &["IDP2", "IDP3", "IDPO", "MD5Version"],
        AS_GLTF,
    ),
    row("Source model", "smd vta", &[], AS_GLTF),
    row("Milkshape", "ms3d", &["MS3D0"], AS_GLTF),
    row("Ogre", "", &["<mesh>", "<skeleton"], AS_GLTF),
    row("OpenGEX", "ogex", &[], AS_GLTF),
    row("MikuMikuDance", "pmx pmd", &["PMX "], AS_GLTF),
    row("Motion capture", "bvh csm c3d", &["HIERARCHY"], AS_GLTF),
    row("MTL", "mtl", &["newmtl "], "open the OBJ file that uses it"),
    row("G-code", "gcode gco", &[], "open the model that it was sliced from"),
    row("Molecule", "pdb cif mol mol2 sdf", &[], "export it as glTF or OBJ, from PyMOL or ChimeraX"),
    row("PDF", "pdf ai", &["%PDF-"], AS_SVG),
    row("PostScript", "ps eps", &["%!PS"], AS_SVG),
    row("Windows metafile", "wmf emf", &[], AS_SVG),
    row("Graphviz", "dot gv", &["digraph "], "draw it as SVG first, with `dot -Tsvg`"),
    row("KTX", "ktx", &["\u{ab}KTX 1"], AS_PNG),
    row("TIFF", "tif tiff", &["II*\0", "MM\0*"], AS_PNG),
    row("Font", "ttf otf ttc woff woff2", &["OTTO", "wOFF", "wOF2"], "to use a font, give it with --font"),
    row("Office", "docx xlsx pptx odt ods odp doc xls ppt", &[], ""),
    row("Video and sound", "mp4 mov mkv webm avi mp3 wav ogg flac", &[], ""),
    row("ZIP", "zip", &["PK\x03\x04", "PK\x05\x06"], UNPACK),
    row("gzip", "gz tgz", &["\x1f\u{8b}"], UNPACK),
    row("Archive", "tar xz bz2 zst 7z rar", &["\u{fd}7zXZ", "7z\u{bc}\u{af}", "Rar!\x1a", "(\u{b5}/\u{fd}"], UNPACK),
    row("Program", "exe dll so", &["\x7fELF"], ""),
    row("Vertex shader", "vert vs", &[], "rastr runs fragment shaders: .glsl, .frag and .fs"),
    row("Source code", "py rs c h cpp hpp js ts java go sh rb lua css", &["#!/"], ""),
    row("Markdown", "md", &[], ""),
    row("YAML", "yaml yml", &[], ""),
    row("HTML", "html htm", &["<html", "<HTML"], "if this was a download, get the raw file"),
    row("Git LFS pointer", "", &["version https://git-lfs"], "fetch the file itself with `git lfs pull`"),
    row("JSON", "json geojson jsonl ipynb", &["{"], ""),
    row("XML", "xml", &["<"], ""),
];

/// The error for a file that starts like an unsupported model format.
pub(super) fn by_content(bytes: &[u8]) -> Option<Error> {
    with_signature(FORMATS, bytes).map(UnsupportedFormat::error)
}

/// The error for a file that has the extension of an unsupported model format.
pub(super) fn by_extension(path: &Path) -> Option<Error> {
    with_extension(FORMATS, path).map(UnsupportedFormat::error)
}

/// The error that names a file which is in none of rastr's formats, if its kind can be told.
pub(super) fn other_kind(bytes: &[u8], path: &Path) -> Option<Error> {
    // The extension is the more exact: many formats are ZIP, JSON or XML inside.
    with_extension(OTHER_KINDS, path).or_else(|| with_signature(OTHER_KINDS, bytes)).map(UnsupportedFormat::error)
}

/// The error for a file whose kind cannot be told.
pub(super) fn unknown() -> Error {
    Error::invalid("this kind of file is not known").with_hint(what_opens())
}

fn what_opens() -> String {
    format!("rastr opens {}", format_names())
}

fn with_signature(formats: &'static [UnsupportedFormat], bytes: &[u8]) -> Option<&'static UnsupportedFormat> {
    let head = text::ascii_compatible(&bytes[..bytes.len().min(4096)]);
    let starts = [root_element(head.trim_ascii_start()), bytes];
    let has = |signature: &&str| {
        let length = signature.chars().count();
        starts.iter().any(|start| start.iter().take(length).map(|&byte| char::from(byte)).eq(signature.chars()))
    };
    formats.iter().find(|format| format.signatures.iter().any(has))
}

fn with_extension(formats: &'static [UnsupportedFormat], path: &Path) -> Option<&'static UnsupportedFormat> {
    let extension = path.extension()?.to_ascii_lowercase();
    formats.iter().find(|format| format.extensions.split_whitespace().any(|known| extension == known))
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
        let error = Error::new(ErrorKind::Unsupported, format!("{} files are not supported", self.name));
        error.with_hint(match self.hint {
            AS_GLTF | AS_MESH | AS_CLOUD => self.hint.to_owned(),
            "" => what_opens(),
            hint => format!("{hint}; {}", what_opens()),
        })
    }
}
