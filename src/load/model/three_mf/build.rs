//! The objects of the build, each in its place, as parts.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use glam::{DAffine3, DVec3};

use super::document::{ModelDocument, Object, ObjectAddress};
use super::properties::CornerAppearance;
use super::slicer::{SlicerProject, VolumeRole, VolumeSettings};
use crate::base::color::Color;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::files::FileReader;
use crate::load::model::vertices::{VertexSplitter, check_size, origin_for};
use crate::scene::Texture;
use crate::scene::mesh::{AlphaMode, Part};

/// An object with the name and filament that it inherits. All instances of one variant share their parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ObjectVariant<'a> {
    address: &'a ObjectAddress,
    name: Option<&'a str>,
    filament: Option<u8>,
}

/// The totals of an object, including all its components.
#[derive(Clone, Copy)]
struct ObjectTotals {
    objects: usize,
    vertices: usize,
    elements: usize,
}

struct PartBuilder<'a> {
    documents: &'a BTreeMap<String, ModelDocument>,
    root: &'a str,
    project: &'a SlicerProject,
    textures: &'a BTreeMap<String, Texture>,
    sizes: HashMap<&'a ObjectAddress, ObjectTotals>,
    /// Each variant with its object and the transforms of its instances, in the order of the build.
    variants: Vec<(ObjectVariant<'a>, &'a Object, Vec<DAffine3>)>,
    variant_indices: HashMap<ObjectVariant<'a>, usize>,
    has_negatives: bool,
    lacks_properties: bool,
}

pub(super) fn parts(
    documents: &BTreeMap<String, ModelDocument>,
    root: &str,
    project: &SlicerProject,
    textures: &BTreeMap<String, Texture>,
    path: &Path,
    files: &mut FileReader,
) -> Result<(DVec3, Vec<Part>)> {
    let (sizes, variants, variant_indices) = Default::default();
    let (has_negatives, lacks_properties) = (false, false);
    let mut builder = PartBuilder {
        documents,
        root,
        project,
        textures,
        sizes,
        variants,
        variant_indices,
        has_negatives,
        lacks_properties,
    };
    let items = &documents[root].build;
    if items.is_empty() {
        return Err(
            Error::invalid("the file's <build> places no object").with_hint("a sliced file may hold only G-code")
        );
    }
    builder.measure(ObjectTotals { objects: 0, vertices: 0, elements: 0 }, items.iter().map(|item| &item.object), 0)?;
    for item in items {
        builder.place(ObjectVariant { address: &item.object, name: None, filament: None }, item.transform)?;
    }

    let variants = std::mem::take(&mut builder.variants);
    let sample = variants.first().map(|(_, object, instances)| {
        let spread = object.positions.iter().step_by(object.positions.len() / 1024 + 1);
        spread.map(|&position| instances[0].transform_point3(position)).collect::<Vec<_>>()
    });
    let (origin, mut parts) = (origin_for(&sample.unwrap_or_default()), Vec::new());
    for (variant, object, instances) in variants {
        for (shape, positions) in builder.shapes(variant, object) {
            parts.push(instanced(shape, &positions, &instances, origin));
        }
    }
    builder.report_slices(!parts.is_empty(), path, files)?;
    if builder.has_negatives {
        files.warn(path, "the slicer's negative volumes are left out, and not cut from the model");
    }
    if builder.lacks_properties {
        files.warn(path, "some triangles refer to a colour or material that the file lacks, so they are white");
    }
    Ok((origin, parts))
}

impl<'a> PartBuilder<'a> {
    fn object(&self, (document, id): &ObjectAddress) -> Result<&'a Object> {
        let missing = || Error::invalid(format!("object {id} is placed, but {document} has no object with that id"));
        self.documents[document].objects.get(id).ok_or_else(missing)
    }

    /// Adds the totals of `objects` to `size`. Each is measured once, so a model that would be huge is refused quickly.
    fn measure(
        &mut self,
        mut size: ObjectTotals,
        objects: impl Iterator<Item = &'a ObjectAddress>,
        depth: usize,
    ) -> Result<ObjectTotals> {
        for address in objects {
            if depth > limits::COMPONENT_DEPTH {
                return Err(too_deep(address));
            }
            if !self.sizes.contains_key(address) {
                let Object { positions, triangles, beams, components, .. } = self.object(address)?;
                let own =
                    ObjectTotals { objects: 1, vertices: positions.len(), elements: triangles.len() + beams.len() };
                let components = components.iter().map(|it| &it.object).collect::<Vec<_>>();
                let whole = self.measure(own, components.into_iter(), depth + 1)?;
                self.sizes.insert(address, whole);
            }
            let ObjectTotals { objects, vertices, elements } = self.sizes[address];
            size.objects += objects;
            (size.vertices, size.elements) = (size.vertices + vertices, size.elements + elements);
            check_size(size.vertices, size.elements)?;
            if size.objects > limits::PLACED_OBJECTS {
                return Err(Error::too_large(format!("the build places over {} objects", limits::PLACED_OBJECTS)));
            }
        }
        Ok(size)
    }

    /// Records each instance in an item of the build.
    fn place(&mut self, item: ObjectVariant<'a>, transform: DAffine3) -> Result<()> {
        // Each entry has the object's slicer settings, and the document whose units its transform is in.
        let mut pending = vec![(item, None::<&VolumeSettings>, self.root, transform)];
        while let Some((outer, settings, document, transform)) = pending.pop() {
            let (address, object) = (outer.address, self.object(outer.address)?);
            let slicer = self.project.objects.get(&address.1).filter(|_| address.0 == self.root);
            let settings = settings.or(slicer.map(|slicer| &slicer.own));
            if !self.is_solid(settings) {
                continue;
            }
            let name = settings.and_then(|it| it.name.as_deref()).or(object.name.as_deref()).or(outer.name);
            let variant =
                ObjectVariant { address, name, filament: settings.and_then(|it| it.filament).or(outer.filament) };
            let scale = self.documents[&address.0].millimetres / self.documents[document].millimetres;
            let transform = transform * DAffine3::from_scale(DVec3::splat(scale));
            if !object.positions.is_empty() {
                let place = *self.variant_indices.entry(variant).or_insert_with(|| {
                    self.variants.push((variant, object, Vec::new()));
                    self.variants.len() - 1
                });
                self.variants[place].2.push(transform);
            }
            for component in object.components.iter().rev() {
                let settings = slicer.and_then(|slicer| slicer.components.get(&component.object.1));
                let inner = ObjectVariant { address: &component.object, ..variant };
                pending.push((inner, settings, &address.0, transform * component.transform));
            }
        }
        Ok(())
    }

    /// Names the placed objects whose mesh cannot stand in for their slices. It is an error if nothing else is drawn.
    fn report_slices(&self, has_parts: bool, path: &Path, files: &mut FileReader) -> Result<()> {
        let placed = |test: fn(&Object) -> bool| {
            let passes = |address: &&&ObjectAddress| self.object(address).is_ok_and(test);
            let (first, count) = (self.sizes.keys().filter(passes).min()?, self.sizes.keys().filter(passes).count());
            let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
            Some(format!("object {}{more}", first.1))
        };
        if let Some(objects) = placed(Object::has_only_slices) {
            let message = format!("rastr draws no slices, and the file has no mesh for {objects}");
            if !has_parts {
                return Err(Error::new(ErrorKind::Unsupported, message).with_hint("export the model with its meshes"));
            }
            files.warn(path, message);
        }
        if let Some(objects) = placed(|object| object.is_low_resolution && !object.has_only_slices()) {
            files.warn(path, format!("rastr draws no slices, and the file has only a coarse mesh for {objects}"));
        }
        Ok(())
    }

    fn is_solid(&mut self, settings: Option<&VolumeSettings>) -> bool {
        let role = settings.map_or(VolumeRole::Solid, |settings| settings.role);
        self.has_negatives |= role == VolumeRole::Negative;
        role == VolumeRole::Solid
    }

    /// A part for each volume and texture of an object, with the positions of its vertices.
    fn shapes(&mut self, variant: ObjectVariant<'a>, object: &Object) -> Vec<(Part, Vec<DVec3>)> {
        let (document, id) = variant.address;
        let slicer = self.project.objects.get(id).filter(|_| document == self.root);
        let volumes = slicer.map_or(&[][..], |slicer| &slicer.volumes);
        let volume_of = |triangle: u32| {
            let place = volumes.partition_point(|volume| *volume.0.end() < triangle);
            volumes.get(place).filter(|volume| volume.0.contains(&triangle)).map(|_| place)
        };
        let mut batches = BTreeMap::<_, Vec<u32>>::new();
        for triangle in 0..object.triangles.len() as u32 {
            let texture_id = self.appearances(variant, object, triangle)[0].texture_id;
            batches.entry((volume_of(triangle), texture_id)).or_default().push(triangle);
        }
        if !object.beams.is_empty() {
            batches.entry((None, None)).or_default();
        }
        let (mut splitter, mut shapes) = (VertexSplitter::new(object.positions.len()), Vec::new());
        for ((volume, texture_id), triangles) in batches {
            let settings = volume.map(|volume| &volumes[volume].1);
            if !self.is_solid(settings) {
                continue;
            }
            let variant =
                ObjectVariant { filament: settings.and_then(|it| it.filament).or(variant.filament), ..variant };
            let name = settings.and_then(|it| it.name.as_deref()).filter(|_| volumes.len() > 1).or(variant.name);
            let mut part =
                Part { name: Some(name.map_or_else(|| format!("object {id}").into(), Into::into)), ..Part::default() };
            for triangle in triangles {
                let (corners, appearances) =
                    (object.triangles[triangle as usize], self.appearances(variant, object, triangle));
                part.triangles.push([0, 1, 2].map(|corner| splitter.vertex(corners[corner], appearances[corner])));
            }
            if (volume, texture_id) == (None, None) {
                let appearance = self.appearances(variant, object, u32::MAX)[0];
                part.lines.extend(object.beams.iter().map(|beam| beam.map(|end| splitter.vertex(end, appearance))));
            }
            let (sources, appearances): (Vec<_>, Vec<_>) = splitter.take().into_iter().unzip();
            self.apply_appearance(&mut part, &appearances, document);
            shapes.push((part, sources.into_iter().map(|source| object.positions[source as usize]).collect()));
        }
        shapes
    }

    /// The appearance of a triangle's corners. A slicer's paint comes first, then the file's colours, then the
    /// filament.
    fn appearances(&mut self, variant: ObjectVariant, object: &Object, triangle: u32) -> [CornerAppearance; 3] {
        let painted = object.paint.get(triangle as usize).and_then(|&filament| self.project.color(filament));
        let property = object.properties.get(triangle as usize).copied().flatten().or(object.property);
        let Some(property) = property.filter(|_| painted.is_none()) else {
            let color = painted.or_else(|| self.project.color(variant.filament.unwrap_or(1)));
            return [color.unwrap_or(Color::WHITE).into(); 3];
        };
        let properties = &self.documents[&variant.address.0].properties;
        property.indices.map(|index| {
            let appearance = properties.appearance(property.group, index);
            self.lacks_properties |= appearance.is_none();
            appearance.unwrap_or(Color::WHITE.into())
        })
    }

    fn apply_appearance(&self, part: &mut Part, appearances: &[CornerAppearance], document: &str) {
        if appearances.iter().all(|appearance| appearance.color == appearances[0].color) {
            part.material.color = appearances[0].color;
        } else {
            part.colors = appearances.iter().map(|appearance| appearance.color).collect();
        }
        if let Some(texture2d) =
            appearances[0].texture_id.and_then(|id| self.documents[document].properties.texture(id))
            && let Some(texture) = self.textures.get(&texture2d.name)
        {
            part.material.texture.insert(texture.clone()).wrap = texture2d.wrap;
            part.uvs = appearances.iter().map(|appearance| appearance.uv).collect();
            // A texture is printed on the solid, and makes no holes in it.
            part.material.alpha = AlphaMode::Opaque;
        }
    }
}

fn too_deep((document, id): &ObjectAddress) -> Error {
    let limit = limits::COMPONENT_DEPTH;
    Error::too_large(format!("object {id} of {document} is a component of itself, or over {limit} levels deep"))
}

/// A part that holds a copy of `shape` for each of `instances`.
fn instanced(shape: Part, positions: &[DVec3], instances: &[DAffine3], origin: DVec3) -> Part {
    let (uvs, colors) = (shape.uvs.repeat(instances.len()), shape.colors.repeat(instances.len()));
    let mut part = Part { name: shape.name, material: shape.material, uvs, colors, ..Part::default() };
    for transform in instances {
        let (first, mirrors) = (part.positions.len() as u32, transform.matrix3.determinant() < 0.0);
        part.positions.extend(positions.iter().map(|&it| (transform.transform_point3(it) - origin).as_vec3()));
        let facing_out = |&[a, b, c]: &[u32; 3]| if mirrors { [a, c, b] } else { [a, b, c] };
        part.triangles.extend(shape.triangles.iter().map(|it| facing_out(it).map(|corner| first + corner)));
        part.lines.extend(shape.lines.iter().map(|line| line.map(|end| first + end)));
    }
    part
}
