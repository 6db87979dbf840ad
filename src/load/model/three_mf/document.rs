//! One model document: its objects, and the build that places them.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};

use super::archive;
use super::properties::{PropertyGroups, PropertyIndices};
use super::slicer;
use crate::load::model::vertices::check_size;
use crate::load::model::words::ParseResult;
use crate::load::model::xml::{self, StartTag};

/// A document, and the id of an object in it.
pub(super) type ObjectAddress = (String, u32);

#[derive(Default)]
pub(super) struct ModelDocument {
    /// The length of the document's unit, in millimetres.
    pub millimetres: f64,
    pub unit: &'static str,
    pub objects: BTreeMap<u32, Object>,
    pub build: Vec<ObjectReference>,
    pub properties: PropertyGroups,
    /// The namespaces of the required extensions that rastr does not read.
    pub unknown_extensions: Vec<String>,
}

/// An item of the build, or a component.
pub(super) struct ObjectReference {
    pub object: ObjectAddress,
    pub transform: DAffine3,
}

#[derive(Default)]
pub(super) struct Object {
    pub name: Option<String>,
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The default property, for triangles that have none of their own.
    pub property: Option<PropertyIndices>,
    /// The property of each triangle, up to the last triangle that has one.
    pub properties: Vec<Option<PropertyIndices>>,
    /// The filament that a slicer has painted on each triangle, or 0; up to the last that has one.
    pub paint: Vec<u8>,
    pub beams: Vec<[u32; 2]>,
    pub components: Vec<ObjectReference>,
    /// Whether a stack of slices describes the object too. A consumer may draw the mesh instead.
    pub has_slices: bool,
    /// Whether the mesh is marked as coarser than the slices.
    pub is_low_resolution: bool,
}

impl ModelDocument {
    /// Parses the document that is called `name` in the archive.
    pub fn parse(text: &str, name: &str) -> ParseResult<Self> {
        let mut document = Self { millimetres: 1.0, ..Self::default() };
        let mut objects = Vec::<(u32, Object)>::new();
        let mut is_in_object = false;
        xml::each_tag(text, |tag| {
            // Other resources have vertices too, such as the slices of a stack.
            if tag.parent == "resources" {
                is_in_object = tag.name == "object";
            }
            let object = objects.last_mut().filter(|_| is_in_object).map(|last| &mut last.1);
            match (tag.parent, tag.name, object) {
                ("vertices", "vertex", Some(object)) => {
                    object.positions.push(DVec3::new(tag.number("x")?, tag.number("y")?, tag.number("z")?));
                    check_size(object.positions.len(), 0)?;
                }
                ("triangles", "triangle", Some(object)) => object.add_triangle(tag)?,
                ("beams", "beam", Some(object)) => object.beams.push(object.corners(tag, ["v1", "v2"])?),
                ("components", "component", Some(object)) => object.components.push(ObjectReference::of(tag, name)?),
                ("resources", "object", _) => objects.push((tag.index("id")?, Object::of(tag)?)),
                ("build", "item", _) => document.build.push(ObjectReference::of(tag, name)?),
                ("", "model", _) => document.start(tag)?,
                ("", ..) => return Err(tag.error("the outermost element is not <model>")),
                _ => document.properties.take(tag)?,
            }
            Ok(())
        })?;
        document.objects = objects.into_iter().collect();
        Ok(document)
    }

    pub fn references(&self) -> impl Iterator<Item = &ObjectReference> {
        self.objects.values().flat_map(|object| &object.components).chain(&self.build)
    }

    fn start(&mut self, tag: &StartTag) -> ParseResult<()> {
        const KNOWN: [&str; 6] = ["/core/", "/material/", "/production/", "/beamlattice/", "/slice/", "/trianglesets/"];
        const MAX_NAMED: usize = 16;
        (self.millimetres, self.unit) = match tag.get("unit").unwrap_or_default() {
            "micron" => (0.001, "µm"),
            "" | "millimeter" => (1.0, "mm"),
            "centimeter" => (10.0, "cm"),
            "inch" => (25.4, "in"),
            "foot" => (304.8, "ft"),
            "meter" => (1000.0, "m"),
            other => return Err(tag.error_at(other, "expected micron, millimeter, centimeter, inch, foot or meter")),
        };
        for prefix in tag.get("requiredextensions").unwrap_or_default().split_ascii_whitespace().take(MAX_NAMED) {
            let namespace = tag.get(&format!("xmlns:{prefix}")).unwrap_or(prefix);
            if !KNOWN.iter().any(|known| namespace.contains(known)) {
                self.unknown_extensions.push(namespace.to_owned());
            }
        }
        Ok(())
    }
}

impl ObjectReference {
    fn of(tag: &StartTag, document: &str) -> ParseResult<Self> {
        let document = tag.text("path").map_or_else(|| document.to_owned(), |path| archive::key(&path));
        let numbers = tag.list("transform", StartTag::parse_number)?;
        // The file's rows multiply from the right, so they are columns here.
        let transform = match numbers[..].try_into() {
            Ok(numbers) => DAffine3::from_cols_array(numbers),
            Err(_) if numbers.is_empty() => DAffine3::IDENTITY,
            Err(_) => return Err(tag.error(format!("a transform has 12 numbers, and this has {}", numbers.len()))),
        };
        Ok(Self { object: (document, tag.index("objectid")?), transform })
    }
}

impl Object {
    fn of(tag: &StartTag) -> ParseResult<Self> {
        let first = tag.index_if_any("pindex")?.unwrap_or(0);
        let property = tag.index_if_any("pid")?.map(|group| PropertyIndices { group, indices: [first; 3] });
        let has_slices = tag.get_prefixed("slicestackid").is_some();
        let is_low_resolution = tag.get_prefixed("meshresolution") == Some("lowres");
        Ok(Self { name: tag.text("name"), property, has_slices, is_low_resolution, ..Self::default() })
    }

    /// Whether the object's shape is given by its slices alone.
    pub fn has_only_slices(&self) -> bool {
        self.has_slices && self.triangles.is_empty() && self.beams.is_empty() && self.components.is_empty()
    }

    #[inline]
    fn corners<const N: usize>(&self, tag: &StartTag, names: [&str; N]) -> ParseResult<[u32; N]> {
        let (mut corners, count) = ([0; N], self.positions.len());
        for (corner, name) in corners.iter_mut().zip(names) {
            *corner = tag.index(name)?;
            if *corner as usize >= count {
                let message = format!("index {corner} is out of range: the object has {count} vertices");
                return Err(tag.error_at(tag.required(name)?, message));
            }
        }
        Ok(corners)
    }

    fn add_triangle(&mut self, tag: &StartTag) -> ParseResult<()> {
        let before = self.triangles.len();
        self.triangles.push(self.corners(tag, ["v1", "v2", "v3"])?);
        if let Some(first) = tag.index_if_any("p1")?
            && let Some(group) = tag.index_if_any("pid")?.or(self.property.map(|own| own.group))
        {
            let indices = [first, tag.index_if_any("p2")?.unwrap_or(first), tag.index_if_any("p3")?.unwrap_or(first)];
            self.properties.resize(before, None);
            self.properties.push(Some(PropertyIndices { group, indices }));
        }
        if let Some(code) = tag.get("paint_color").or_else(|| tag.get_prefixed("mmu_segmentation")) {
            self.paint.resize(before, 0);
            self.paint.push(slicer::main_filament(code));
        }
        Ok(check_size(0, self.triangles.len())?)
    }
}
