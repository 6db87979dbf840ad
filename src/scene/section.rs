//! Cutting a scene's meshes open, and hiding their parts.

use super::{Cull, MeshInstance, Object, Scene, Section, Shading};
use crate::base::color::{Color, Rgb, mix};

const CUT_FACE: Rgb = [190, 85, 70];
/// Beside a legend, red would be read as a value.
const CUT_FACE_AMONG_VALUES: Rgb = [128; 3];

impl Scene {
    /// Cuts each mesh open, and paints the cut of those objects that are solids.
    pub(crate) fn cut_open(&mut self, section: Section, is_solid: impl Fn(usize, &MeshInstance) -> bool) {
        let mut cut_faces = Vec::new();
        let usual = if self.colorings().next().is_some() { CUT_FACE_AMONG_VALUES } else { CUT_FACE };
        // The plane takes the place of a shader.
        for (index, object) in self.objects.iter_mut().enumerate().filter(|it| it.1.fragment_shader.is_none()) {
            let own = object.color.as_ref().map(|color| color.at(0.0).to_rgb());
            let Some(instance) = object.mesh_instance_mut() else { continue };
            (instance.section, instance.cull) = (Some(section), Some(Cull::None));
            // Inside a solid every face is seen from behind, and so in one flat colour they look like the cut.
            if is_solid(index, instance) {
                let color = own.filter(|_| instance.overlaid_on.is_some()).map_or(usual, |own| mix(own, [0; 3], 0.45));
                cut_faces.push(object.take_back_faces(color.into(), Shading::Unlit));
            }
        }
        // Occlusion would show the walls behind the cut.
        self.occlusion &= cut_faces.is_empty();
        self.objects.append(&mut cut_faces);
    }
}

impl Object {
    /// Leaves out the mesh's back faces, and returns an object that draws them alone.
    pub(crate) fn take_back_faces(&mut self, color: Color, shading: Shading) -> Self {
        self.mesh_instance_mut().into_iter().for_each(|mesh| mesh.cull = Some(Cull::Back));
        let backs = self.clone().color(color).shading(shading);
        let backs = Self { name: backs.name.clone().or_else(|| Some("back faces".into())), ..backs };
        backs.with_mesh(|mesh| (mesh.shows_backs_alone, mesh.edges) = (true, mesh.edges && shading != Shading::Unlit))
    }

    /// The path of the object's file, if it is one of an overlay.
    pub(crate) fn overlaid_file(&self) -> Option<&str> {
        self.name.as_deref().filter(|_| self.mesh_instance().is_some_and(|it| it.overlaid_on.is_some()))
    }

    /// The names by which something of the object can be hidden: its file's in an overlay, and otherwise its parts'.
    pub(crate) fn hideable_names(&self) -> Vec<&str> {
        self.overlaid_file().map_or_else(|| self.as_mesh().map(|it| it.part_names()).unwrap_or_default(), |it| vec![it])
    }

    /// Hides what has one of these names.
    pub(crate) fn hide_named(&mut self, names: &[&str]) {
        match self.overlaid_file().map(|file| names.contains(&file)) {
            Some(true) => self.opacity = 0.into(),
            None if !names.is_empty() => self.mesh_instance_mut().into_iter().for_each(|mesh| mesh.hide(names)),
            _ => {}
        }
    }
}
