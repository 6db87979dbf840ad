//! 3MF: a ZIP archive of XML documents. The `<build>` of the root document places their objects.

mod build;
mod document;
mod properties;
mod slicer;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::Path;

use glam::DVec3;

use self::document::ModelDocument;
use self::slicer::SlicerProject;
use super::archive::{self, Archive};
use super::xml;
use crate::base::error::{Error, Result};
use crate::load::files::FileReader;
use crate::load::image::{self, EncodedImages};
use crate::scene::Texture;
use crate::scene::mesh::{ModelMetadata, Part};

/// Whether this whole file is a ZIP archive that lists a model.
pub(in crate::load) fn recognizes(bytes: &[u8]) -> bool {
    const LISTING_BYTES: usize = 4 << 20;
    let listing = || &bytes[bytes.len().saturating_sub(LISTING_BYTES)..];
    bytes.starts_with(b"PK\x03\x04") && memchr::memmem::rfind(listing(), b".model").is_some()
}

pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    metadata: &mut ModelMetadata,
) -> Result<(DVec3, Vec<Part>)> {
    let mut archive = Archive::open(bytes, path)?;
    let root = root(&mut archive)?;
    let project = SlicerProject::read(&mut archive, files);
    let (mut documents, mut wanted) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(name) = wanted.pop() {
        if let Entry::Vacant(entry) = documents.entry(name) {
            let document = archive.parse(entry.key(), |text| ModelDocument::parse(text, entry.key()))?;
            wanted.extend(document.references().map(|reference| reference.object.0.clone()));
            entry.insert(document);
        }
    }
    for extension in &documents[&root].unknown_extensions {
        files.warn(
            path,
            format!("the file requires an unsupported extension, so parts of the model may be missing: {extension}"),
        );
    }
    metadata.unit = Some(documents[&root].unit);
    let textures = textures(&documents, &mut archive, files);
    build::parts(&documents, &root, &project, &textures, path, files)
}

/// The document that the archive's relationships name as its model.
fn root(archive: &mut Archive) -> Result<String> {
    const RELATIONSHIPS: &str = "_rels/.rels";
    const USUAL: &str = "3d/3dmodel.model";
    let mut root = None;
    if archive.has(RELATIONSHIPS) {
        archive.parse(RELATIONSHIPS, |text| {
            xml::each_tag(text, |tag| {
                if tag.name == "Relationship" && tag.get("Type").is_some_and(|kind| kind.ends_with("/3dmodel")) {
                    root = root.take().or(tag.text("Target").map(|target| archive::key(&target)));
                }
                Ok(())
            })
        })?;
    }
    root.or_else(|| archive.has(USUAL).then(|| USUAL.to_owned()))
        .ok_or_else(|| Error::invalid("the archive holds no 3D model"))
}

/// The textures, keyed by their names in the archive. One that cannot be used is left out with a warning.
fn textures(
    documents: &BTreeMap<String, ModelDocument>,
    archive: &mut Archive,
    files: &mut FileReader,
) -> BTreeMap<String, Texture> {
    let (mut sources, mut numbers) = (EncodedImages::default(), BTreeMap::new());
    for name in documents.values().flat_map(|document| document.properties.texture_files()) {
        numbers
            .entry(name)
            .or_insert_with(|| sources.embedded(archive.path_of(name), archive.read(name).map(Into::into)));
    }
    let textures = image::textures(&sources.check(files));
    numbers.into_iter().filter_map(|(name, number)| Some((name.to_owned(), textures[number].clone()?))).collect()
}
