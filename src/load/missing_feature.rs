//! The errors for input whose reader needs a Cargo feature that this build lacks.

use crate::base::error::{Error, ErrorKind};

pub(super) fn error(what: &str, feature: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("this program was built without {what}"))
        .with_hint(format!("turn on rastr's feature `{feature}`"))
}

/// Stands in for the SVG reader where a scene file names a drawing.
#[cfg(not(feature = "svg"))]
pub(super) mod svg {
    use std::path::Path;

    use crate::base::error::Result;
    use crate::load::FileReader;
    use crate::scene::drawing::Drawing;
    use crate::scene::text::Font;

    pub fn read(_: &[u8], path: &Path, _: &[Font], _: &mut FileReader) -> Result<Drawing> {
        Err(super::error("SVG", "svg").in_file(path))
    }
}
