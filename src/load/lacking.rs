//! What takes the place of the readers that a build's features leave out.

use crate::base::error::{Error, ErrorKind};

pub(super) fn error(what: &str, feature: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("this program was built without {what}"))
        .with_hint(format!("turn on rastr's feature `{feature}`"))
}

#[cfg(not(feature = "svg"))]
pub(super) mod svg {
    use std::path::Path;

    use crate::base::error::Result;
    use crate::load::Files;
    use crate::scene::drawing::Drawing;
    use crate::scene::text::Font;

    pub fn sniff(bytes: &[u8]) -> bool {
        bytes.trim_ascii_start().starts_with(b"<")
    }

    pub fn read(_: &[u8], path: &Path, _: &[Font], _: &mut Files) -> Result<Drawing> {
        Err(super::error("SVG", "svg").in_file(path))
    }
}

#[cfg(not(feature = "compression"))]
pub(super) mod three_mf {
    use std::path::Path;

    use glam::DVec3;

    use crate::base::error::Result;
    use crate::load::Files;
    use crate::scene::mesh::Part;

    pub fn recognizes(_: &[u8]) -> bool {
        false
    }

    pub fn read(_: &[u8], _: &Path, _: &mut Files, _: &mut Option<&'static str>) -> Result<(DVec3, Vec<Part>)> {
        Err(super::error("3MF", "compression"))
    }
}
