//! The `@font-face` rule, and the `<font-face>` element that says the same.

use usvg::roxmltree::Node;

use super::syntax::{declarations, split, unquoted, url, words};

#[derive(Debug, PartialEq)]
pub(in crate::load::svg) struct FontFaceRule {
    pub family: String,
    /// The addresses in `src`, in order: `data:` URLs or paths.
    pub sources: Vec<String>,
    /// The font's weight. For a range of weights, it is the one nearest to 400.
    pub weight: u16,
    pub is_italic: bool,
}

impl FontFaceRule {
    /// Parses the rule's block. Returns `None` if it has no family or no address.
    pub(super) fn read(block: &str) -> Option<Self> {
        Self::of(declarations(block, 0).map(|it| (it.name, it.value))).filter(|face| !face.sources.is_empty())
    }

    /// Reads a `<font-face>` element. Within a `<font>` it needs no address.
    pub fn of_element(element: Node<'_, '_>) -> Option<Self> {
        let addresses = element.children().flat_map(|it| it.children()).filter(|it| it.has_tag_name("font-face-uri"));
        let links = addresses.flat_map(|it| it.attributes()).filter(|it| it.name() == "href");
        let face = Self::of(element.attributes().map(|it| (it.name(), it.value().trim())))?;
        Some(Self { sources: links.map(|it| it.value().trim().to_owned()).collect(), ..face })
    }

    fn of<'a>(descriptors: impl Iterator<Item = (&'a str, &'a str)>) -> Option<Self> {
        let mut face = Self { family: String::new(), sources: Vec::new(), weight: 400, is_italic: false };
        for (name, value) in descriptors {
            match name.to_ascii_lowercase().as_str() {
                "font-family" => face.family = unquoted(value).into_owned(),
                "src" => {
                    face.sources = split(value, b',').filter_map(|it| Some(url(words(it).next()?)?.into())).collect();
                }
                "font-style" => face.is_italic = value.starts_with(['i', 'I', 'o', 'O']),
                "font-weight" => {
                    let weight =
                        |word: &str| if word.eq_ignore_ascii_case("bold") { 700 } else { word.parse().unwrap_or(400) };
                    let ends = || words(value).map(weight);
                    face.weight = 400.clamp(ends().min().unwrap_or(400), ends().max().unwrap_or(400));
                }
                _ => {}
            }
        }
        (!face.family.is_empty()).then_some(face)
    }
}
