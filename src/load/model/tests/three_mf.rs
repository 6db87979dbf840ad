use std::fmt::Write as _;
use std::io::{Cursor, Write};

use glam::{DVec3, dvec3};
use zip::write::SimpleFileOptions;

use super::{BLUE, Opened, RED, assert_refused, colors_of, open, png, texel, try_open};
use crate::ErrorKind;

const ROOT: &str = "3D/3dmodel.model";
const VERTICES: &str =
    r#"<vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex z="0" y="1" x="0"/></vertices>"#;

pub(super) fn archive(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn document(resources: &str, build: &str) -> String {
    format!("<?xml version='1.0'?>\n<model>\n<resources>\n{resources}\n</resources>\n<build>{build}</build>\n</model>")
}

/// An object with the same triangle once for each of `triangles`, which hold its further attributes.
fn object(attributes: &str, triangles: &[&str]) -> String {
    let triangles: Vec<_> = triangles.iter().map(|more| format!("<triangle v1='0' v2='1' v3='2' {more}/>")).collect();
    format!("<object {attributes}><mesh>{VERTICES}<triangles>{}</triangles></mesh></object>", triangles.concat())
}

pub(super) fn with_root(document: impl AsRef<[u8]>) -> Vec<u8> {
    archive(&[(ROOT, document.as_ref()), ("3D/flag.png", &png(&[RED, BLUE]))])
}

/// A model with every kind of property.
pub(super) fn painted() -> String {
    let groups = "<basematerials id='1'><base displaycolor='#FF0000'/><base displaycolor='#0000FFFF'/></basematerials>
        <m:colorgroup id='2'><m:color color='#00ff00'/><m:color color='#ffffff33'/></m:colorgroup>
        <m:compositematerials id='3' matid='1' matindices='0 1'><m:composite values='0.4 0.1'/></m:compositematerials>
        <m:multiproperties id='4' pids='1 2'><m:multi pindices='0 1'/></m:multiproperties>
        <m:texture2d id='5' path='/3D/Flag.png' tilestyleu='clamp'/>
        <m:texture2dgroup id='6' texid='5'><m:tex2coord u='0' v='0'/><m:tex2coord u='1' v='0.5'/></m:texture2dgroup>";
    let triangles = [
        "",
        "p1='0' p2='1' p3='0'",
        "pid='2' p1='0'",
        "pid='3' p1='0'",
        "pid='4' p1='0'",
        "pid='6' p1='0' p2='1' p3='1'",
    ];
    let holder = "<object id='8'><components><component objectid='7' transform='1 0 0 0 1 0 0 0 1 0 0 2'/></components></object>";
    document(
        &[groups, &object("id='7' name='café' pid='1' pindex='1'", &triangles), holder].concat(),
        "<item objectid='8'/>",
    )
}

fn summary(model: &Opened) -> Vec<String> {
    let parts = model.mesh.parts().iter();
    parts.map(|it| format!("{} {} {}", it.name.as_deref().unwrap(), it.triangles.len(), it.material.color)).collect()
}

#[test]
fn components_are_placed_from_the_inside_out_across_documents_and_units() {
    let relationships = "<Relationships><Relationship Type='x/thumbnail' Target='/a.png'/>\
        <Relationship Type='http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel' Target='/my%20root.model'/>\
        </Relationships>";
    let root = document(
        "<object id='1' name='R&amp;D'><components>\
         <component p:path='/3D/Objects/A.model' objectid='1' transform='0 1 0 -1 0 0 0 0 1 5 0 0'/>\
         </components></object>",
        "<item objectid='1' transform='2 0 0 0 1 0 0 0 1 0 0 7'/>",
    );
    let inner = document(&object("id='1'", &[""]), "").replace("<model>", "<model unit='centimeter'>");
    let files = [("_rels/.rels", relationships), ("my root.model", &root), ("3D/Objects/a.model", &inner)];
    let model = open("no extension", archive(&files.map(|(name, text)| (name, text.as_bytes()))));
    assert_eq!(model.triangles(), [[dvec3(10.0, 0.0, 7.0), dvec3(10.0, 10.0, 7.0), dvec3(-10.0, 0.0, 7.0)]]);
    assert_eq!(summary(&model), ["R&D 1 #ffffff"]);
}

#[test]
fn a_mirrored_instance_still_faces_outwards() {
    let items = "<item objectid='1'/><item objectid='1' transform='-1 0 0 0 1 0 0 0 1 0 0 0'/>";
    let model = open("a.3mf", with_root(document(&object("id='1'", &[""]), items)));
    assert_eq!(model.areas(), (1.0, 0.0));
    assert!(model.triangles()[1].contains(&DVec3::NEG_X));
}

#[test]
fn triangles_take_their_colours_from_each_kind_of_group() {
    let model = open("a.3mf", with_root(painted()));
    let [plain, mapped] = model.mesh.parts() else { panic!() };
    let colors = colors_of(plain);
    let found: Vec<_> = plain.triangles.iter().map(|triangle| triangle.map(|it| &*colors[it as usize])).collect();
    assert_eq!(
        found,
        [["#0000ff"; 3], ["#ff0000", "#0000ff", "#ff0000"], ["#00ff00"; 3], ["#cc0033"; 3], ["#ff7c7c"; 3]]
    );
    assert_eq!(mapped.uvs, [[0.0, 0.0], [1.0, 0.5], [1.0, 0.5]]);
    assert_eq!(texel(mapped.material.texture.as_ref(), 1.25), BLUE);
    assert_eq!(model.warnings, [""; 0]);
    assert!(open("a.3mf", with_root(painted().replace("pid='2'", "pid='9'"))).warnings[0].contains("lacks"));
}

#[test]
fn the_alpha_of_a_colour_only_blends_it_with_a_layer_below() {
    let color = |group: &str| {
        let groups = "<basematerials id='1'><base displaycolor='#0000FF'/></basematerials>
            <m:colorgroup id='2'><m:color color='#FF000033'/></m:colorgroup>
            <m:colorgroup id='3'><m:color color='#FFFFFF00'/></m:colorgroup>";
        let layers = format!("<m:multiproperties id='4' {group}><m:multi pindices='0'/></m:multiproperties>");
        let object = object(if group.is_empty() { "id='9' pid='2'" } else { "id='9' pid='4'" }, &[""]);
        let model = open("a.3mf", with_root(document(&[groups, &layers, &object].concat(), "<item objectid='9'/>")));
        model.part().material.color.to_bytes()
    };
    assert_eq!([color(""), color("pids='2'"), color("pids='2 3'")], [RED; 3]);
    // In sRGB, a fifth of the light is 124, and four fifths are 231.
    assert_eq!([color("pids='1 2'"), color("pids='1 2' blendmethods='multiply'")], [[124, 0, 231, 255]; 2]);
    assert_eq!(color("pids='1 2 3' blendmethods='mix multiply'"), BLUE);
}

#[test]
fn an_object_with_slices_is_drawn_as_its_mesh() {
    let stack = "<s:slicestack id='2'><s:slice ztop='1'><s:vertices><s:vertex x='5' y='5'/></s:vertices></s:slice></s:slicestack>";
    let file = |last: &str, build: &str| {
        let root = document(&[&object("id='1'", &[""]), stack, last].concat(), build);
        with_root(root.replace("<model>", "<model xmlns:s='3dmanufacturing/slice/2015/07' requiredextensions='s'>"))
    };
    let both = "<item objectid='1'/><item objectid='3'/>";
    let model = open("a.3mf", file(&object("id='3' s:slicestackid='2'", &[""]), both));
    assert_eq!((model.areas(), model.warnings.len()), ((1.0, 0.0), 0));
    let coarse = object("id='3' s:slicestackid='2' s:meshresolution='lowres'", &[""]);
    assert!(open("a.3mf", file(&coarse, both)).warnings[0].contains("only a coarse mesh for object 3"));
    let bare = "<object id='3' s:slicestackid='2'><mesh/></object>";
    assert!(open("a.3mf", file(bare, both)).warnings[0].contains("no mesh for object 3"));
    assert_refused("a.3mf", file(bare, "<item objectid='3'/>"), "no mesh for object 3");
}

#[test]
fn a_prusa_project_has_volumes_and_filaments() {
    let root = document(&object("id='1'", &["", "", "slic3rpe:mmu_segmentation='4'", ""]), "<item objectid='1'/>");
    let volume = |first, last, key: &str, value: &str| {
        format!("<volume firstid='{first}' lastid='{last}'><metadata key='{key}' value='{value}'/></volume>")
    };
    let volumes =
        [volume(0, 1, "extruder", "2"), volume(2, 2, "name", "logo"), volume(3, 3, "volume_type", "SupportBlocker")];
    let objects = format!(
        "<config><object id='1'><metadata key='name' value='cup'/><metadata key='extruder' value='3'/>{}</object></config>",
        volumes.concat()
    );
    let settings = "; extruder_colour = #AA0000;\"\"\n; filament_colour = #111111;#00BB00;#333333\n";
    let files =
        [(ROOT, &*root), ("Metadata/Slic3r_PE_model.config", &objects), ("Metadata/Slic3r_PE.config", settings)];
    let model = open("a.3mf", archive(&files.map(|(name, text)| (name, text.as_bytes()))));
    assert_eq!(summary(&model), ["cup 2 #00bb00", "logo 1 #aa0000"]);
}

#[test]
fn a_bambu_project_has_components_and_filaments() {
    let components = [1, 2, 3].map(|id| format!("<component p:path='/3D/a.model' objectid='{id}'/>")).concat();
    let root =
        document(&format!("<object id='1'><components>{components}</components></object>"), "<item objectid='1'/>");
    // Split in four, of which three have the third filament.
    let inner = [object("id='1'", &[""]), object("id='2'", &["paint_color='0C0C0C43'"]), object("id='3'", &[""])];
    let objects = "<config><object id='1'><metadata key='name' value='boat'/><metadata key='extruder' value='2'/>\
        <part id='2' subtype='normal_part'><metadata key='name' value='sail'/></part>\
        <part id='3' subtype='negative_part'/></object></config>";
    let files = [
        (ROOT, &*root),
        ("3D/a.model", &document(&inner.concat(), "")),
        ("Metadata/model_settings.config", objects),
        ("Metadata/project_settings.config", r##"{"a": 1, "filament_colour": ["#111111", "#222222", "#333333FF"]}"##),
    ];
    let model = open("a.3mf", archive(&files.map(|(name, text)| (name, text.as_bytes()))));
    assert_eq!(summary(&model), ["boat 1 #222222", "sail 1 #333333"]);
    assert!(model.warnings[0].contains("negative volumes"));
}

#[test]
fn an_error_in_a_document_has_its_name_and_line() {
    let whole = document(&object("id='1'", &[""]), "<item objectid='1'/>");
    for (from, to, cause, line) in [
        ("v3='2'", "v3='3'", "index 3 is out of range", 4),
        ("v3='2'", "", "needs `v3`", 4),
        ("x=\"1\"", "x=\"one\"", "not a number", 4),
        ("</mesh>", "", "malformed XML", 4),
        ("objectid='1'", "objectid='1' transform='1 0'", "12 numbers", 6),
        ("\n</model>", "", "ends within <model>", 6),
    ] {
        let error = try_open("a.3mf", with_root(whole.replace(from, to))).err().unwrap();
        assert!(
            error.to_string().contains(&format!("a.3mf/{ROOT}:{line}:")) && error.message().contains(cause),
            "{error}"
        );
    }
    assert_refused("a.3mf", with_root(whole.replace("objectid='1'", "objectid='2'")), "has no object with that id");
    assert_refused("a.3mf", &with_root(&whole)[..200], "damaged");
    assert_refused("a.3mf", archive(&[("a.txt", b"a")]), "no 3D model");
    assert_refused("a.3mf", whole, "not a ZIP archive");
}

#[test]
fn what_would_grow_without_bound_is_refused() {
    let holder = |id: u32, inner: u32| {
        format!(
            "<object id='{id}'><components>{}</components></object>",
            format!("<component objectid='{inner}'/>").repeat(2)
        )
    };
    assert_refused("a.3mf", with_root(document(&holder(1, 1), "<item objectid='1'/>")), "component of itself");
    let mut doubling = object("id='0'", &[""]);
    (1..=60).for_each(|id| write!(doubling, "{}", holder(id, id - 1)).unwrap());
    assert_refused("a.3mf", with_root(document(&doubling, "<item objectid='60'/>")), "over 5000000 objects");

    for (size, kind) in [(0xf000_0000_u32, ErrorKind::TooLarge), (9, ErrorKind::Invalid)] {
        let mut file = archive(&[(ROOT, painted().as_bytes())]);
        let listing = memchr::memmem::rfind(&file, b"PK\x01\x02").unwrap();
        file[listing + 24..][..4].copy_from_slice(&size.to_le_bytes());
        let error = try_open("a.3mf", file).err().unwrap();
        assert!(error.kind() == kind && error.to_string().contains(ROOT), "{error}");
    }
}
