//! A model that was opened by itself: its facts, the options for looking at it, and its page in the panel.

mod faults;
mod guides;
mod options;
mod page;
mod point;
mod ruler;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use self::faults::Fault;
pub(super) use self::options::{ModelOptions, SectionCut};
pub(super) use self::page::describe;
pub(super) use self::point::{CameraMove, ModelHit};
pub(super) use self::ruler::Ruler;
use crate::facts::MeshFacts;
use crate::geometry::mesh_to_world;
use crate::scene::mesh::{Bounds, Part};
use crate::scene::{Mesh, MeshInstance, Object, Scene};

/// A model's mesh and its measurements. An overlay has its first file's mesh, and its files are its parts.
pub(crate) struct ModelInfo {
    pub mesh: Mesh,
    pub facts: Arc<MeshFacts>,
    /// The least and the greatest value of each property.
    ranges: Vec<Option<[f64; 2]>>,
    /// The files of an overlay. A single model has none.
    pub files: Vec<OverlaidFile>,
    /// The visible parts, cached for the last set of hidden ones.
    shown: Mutex<Option<(BTreeSet<usize>, Arc<VisibleParts>)>>,
}

pub(crate) struct OverlaidFile {
    path: String,
    mesh: Mesh,
    facts: MeshFacts,
}

/// The measurements of the parts that are not hidden.
struct VisibleParts {
    facts: Arc<MeshFacts>,
    /// The open and the non-manifold edges.
    faults: OnceLock<[Mesh; 2]>,
    fault_list: OnceLock<Arc<[Fault]>>,
}

impl ModelInfo {
    pub fn of(scene: &Scene) -> Option<Self> {
        let file = |object: &Object| {
            let (path, mesh) = (object.overlaid_file()?.to_owned(), object.as_mesh()?.clone());
            Some(OverlaidFile { path, facts: MeshFacts::quickly(&mesh), mesh })
        };
        let (mesh, files): (_, Vec<_>) =
            (scene.model()?.mesh.clone(), scene.objects.par_iter().filter_map(file).collect());
        let facts = if files.is_empty() { MeshFacts::quickly(&mesh) } else { facts_of_files(&files, &BTreeSet::new()) };
        let ranges = mesh.properties().iter().map(|property| property.values.range()).collect();
        Some(Self { mesh, ranges, facts: facts.into(), files, shown: Mutex::default() })
    }

    /// The model's mesh, or those of an overlay.
    pub fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        std::iter::once(&self.mesh).chain(self.files.iter().skip(1).map(|file| &file.mesh))
    }

    /// Whether what is shown of the object at this index has an inside, which a cut would open.
    fn is_solid(&self, object: usize, hidden: &BTreeSet<usize>) -> bool {
        match self.files.get(object) {
            Some(file) => file.facts.is_sound() && !hidden.contains(&object),
            None => self.shown(hidden).facts.is_sound(),
        }
    }

    /// The faults of the visible parts.
    pub fn fault_list(&self, hidden: &BTreeSet<usize>) -> Arc<[Fault]> {
        let VisibleParts { facts, fault_list, .. } = &*self.shown(hidden);
        Arc::clone(fault_list.get_or_init(|| Fault::all(facts).into()))
    }

    /// The name by which an object hides the part with this index.
    fn name_of(&self, part: usize) -> &str {
        self.facts.parts[part].name.as_deref().unwrap_or_default()
    }

    /// The name to show for a part. A file of an overlay goes without its folder, unless only that tells it from another.
    fn label_of(&self, part: usize) -> Option<&str> {
        let Some(file) = self.files.get(part) else { return self.facts.parts[part].name.as_deref() };
        let name = Path::new(&file.path).file_name();
        let is_unique = self.files.iter().filter(|other| Path::new(&other.path).file_name() == name).count() == 1;
        name.filter(|_| is_unique).map_or(Some(&file.path), |name| name.to_str())
    }

    fn shown(&self, hidden: &BTreeSet<usize>) -> Arc<VisibleParts> {
        let mut kept = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        kept.take_if(|kept| kept.0 != *hidden);
        let facts = || if hidden.is_empty() { Arc::clone(&self.facts) } else { self.facts_without(hidden).into() };
        Arc::clone(
            &kept
                .get_or_insert_with(|| {
                    (
                        hidden.clone(),
                        VisibleParts { facts: facts(), faults: OnceLock::new(), fault_list: OnceLock::new() }.into(),
                    )
                })
                .1,
        )
    }

    fn faults(&self, hidden: &BTreeSet<usize>) -> [Mesh; 2] {
        let VisibleParts { facts, faults, .. } = &*self.shown(hidden);
        faults
            .get_or_init(|| {
                [&facts.open_edges, &facts.nonmanifold_edges].map(|edges| line_mesh(self.mesh.origin(), &edges.ends))
            })
            .clone()
    }

    fn facts_without(&self, hidden: &BTreeSet<usize>) -> MeshFacts {
        if !self.files.is_empty() {
            return facts_of_files(&self.files, hidden);
        }
        let mut instance = MeshInstance::new(self.mesh.clone());
        instance.hide(hidden.iter().map(|&part| self.name_of(part)));
        MeshFacts::of_shown(&instance)
    }
}

fn facts_of_files(files: &[OverlaidFile], hidden: &BTreeSet<usize>) -> MeshFacts {
    let shown = files.iter().enumerate().filter(|(index, _)| !hidden.contains(index));
    MeshFacts::of_files(shown.map(|(_, file)| (file.path.as_str(), &file.facts)))
}

/// Where a model stands in its scene.
#[derive(Clone, Copy)]
struct ModelPlacement {
    /// The transform from the model's own units to the world.
    to_world: DAffine3,
    /// The axis that points up.
    up: usize,
    /// The turns that `to_world` has, in degrees.
    turn: DVec3,
    /// The corners of what the camera frames, in the model's own units.
    framed: [DVec3; 2],
}

impl ModelPlacement {
    fn of(model: &MeshInstance) -> Self {
        let Bounds { center, half_size, .. } = *model.framed_bounds(|| model.mesh.bounds_during(model.animation));
        let to_world = mesh_to_world(model, DAffine3::IDENTITY);
        let turn = model.upright_turn();
        Self {
            to_world,
            up: model.up_direction().abs().max_position(),
            turn,
            framed: [center - half_size, center + half_size],
        }
    }

    /// An object that is placed as the model is, for a `mesh` in the model's units.
    fn place_alongside(self, mesh: Mesh, name: &str) -> Object {
        let (scale, shift) =
            ([0, 1, 2].map(|axis| self.to_world.matrix3.col(axis).length()), self.to_world.translation);
        Object::mesh(mesh).name(name).scale(scale).rotate(self.turn.to_array()).translate(shift.to_array())
    }
}

fn line_mesh(origin: DVec3, segments: &[[DVec3; 2]]) -> Mesh {
    let positions = segments.as_flattened().iter().map(|end| (*end - origin).as_vec3()).collect();
    let lines = (0..segments.len() as u32).map(|line| [2 * line, 2 * line + 1]).collect();
    Mesh::from_parts(origin, vec![Part { positions, lines, ..Part::default() }])
}
