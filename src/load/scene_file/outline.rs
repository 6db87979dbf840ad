//! What a scene file declares and refers to, which is found without reading its tables.

use std::path::{Path, PathBuf};

use super::document::Document;
use super::files::{self, TextArena};
use super::findings::Findings;
use super::keys::INCLUDE;
use super::{Assets, parts, syntax, variables};
use crate::expression::Variables;
use crate::load::files::identity;

/// The variables of a scene file, and the canonical paths of the scene files that it needs.
pub(crate) struct SceneOutline {
    pub variables: Vec<String>,
    /// The files that it includes, or that its parts include.
    pub included: Vec<PathBuf>,
    /// The files that it uses as parts, at any depth.
    pub used: Vec<PathBuf>,
}

impl SceneOutline {
    /// The outline of a scene file, unless it or a file that it needs cannot be parsed.
    pub fn of(path: &Path) -> Option<Self> {
        Self::read(path, |_| true)
    }

    /// The outline, unless a glance shows that the file refers to no other. That spares parsing a huge one twice.
    pub fn if_composed(path: &Path) -> Option<Self> {
        Self::read(path, |text| text.contains(INCLUDE.name) || text.contains(parts::SECTION.name))
    }

    fn read(path: &Path, is_wanted: impl FnOnce(&str) -> bool) -> Option<Self> {
        let (mut assets, arena, findings) = (Assets::default(), TextArena::new(), Findings::default());
        let bytes = assets.files.read(path).ok()?;
        let text = Some(crate::load::decode(&bytes)).filter(|text| is_wanted(text))?;
        let files = files::parse_all(&syntax::normalize(&text), Some(path), &arena, &mut assets, &findings);
        let (files, none) = (files.filter(|_| !findings.has_errors())?, Variables::new());
        let documents = Document::layers(&files, files.len() - 1, &none, &findings, &[]);
        let real = |index: usize| files[index].path.as_deref().map(identity);
        let included = files.iter().flat_map(|file| file.layers.iter().rev().skip(1));
        let mut used: Vec<_> = files.iter().flat_map(|file| file.parts.values().copied()).collect();
        crate::base::sort::by(&mut used, Ord::cmp);
        used.dedup();
        Some(Self {
            variables: variables::declared(&documents)
                .ok()?
                .iter()
                .filter(|it| !it.is_data)
                .map(|it| it.field.key.to_owned())
                .collect(),
            included: included.filter_map(|layer| real(layer.file)).collect(),
            used: used.into_iter().filter_map(real).collect(),
        })
    }
}
