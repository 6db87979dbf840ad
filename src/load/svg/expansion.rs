//! How deep and how large a drawing becomes once its references are followed.
//!
//! usvg follows them by recursion and by copying, so a small file could overflow the stack or fill the memory.
//! Here each element is measured once.

use std::cell::Cell;
use std::collections::HashMap;

use simplecss::StyleSheet;
use usvg::roxmltree::{Document, Node};

use super::arcs;
use super::references::{StepLimitedElement, is_shared_clip, own_properties, style_sheet, style_texts, url_target};
use super::xml::at;
use crate::base::error::{Error, Result};
use crate::base::limits;

const MAX_WEIGHT: u64 = limits::SVG_BYTES as u64;

/// The weight of an element without attributes.
const ELEMENT_WEIGHT: u64 = 100;

/// The weight of a letter of text. Its outline is kept.
const LETTER_WEIGHT: u64 = 192;

pub(super) struct ExpansionReport {
    /// The approximate size in bytes of the drawing, written out with its references expanded.
    pub weight: u64,
    /// An upper bound on the number of letters.
    pub letters: u64,
    /// The number of uses of gradients, clip paths and the like.
    pub uses: u64,
    /// A warning about the first mask, pattern or filter that refers to itself.
    pub cycle: Option<Error>,
}

/// Checks the expanded drawing against the limits. `depth` drawings enclose it as an image, and leave it less stack.
pub(super) fn check(xml: &Document<'_>, depth: usize) -> Result<ExpansionReport> {
    let texts = style_texts(xml);
    let sheet = style_sheet(&texts);
    let elements = || xml.descendants().filter(Node::is_element);
    if elements().count() as u64 * sheet.rules.len() as u64 > MAX_WEIGHT {
        return Err(Error::too_large("the drawing has too many CSS rules for its number of elements"));
    }
    let mut ids: HashMap<_, Vec<_>> = HashMap::new();
    for element in elements() {
        if let Some(id) = element.attribute("id") {
            // Where an id is repeated, `use` takes the first and other references the last.
            let ends = ids.entry(id).or_default();
            ends.truncate(1);
            ends.push(element);
        }
    }
    let sizes = vec![None; xml.descendants().count()];
    let steps = Cell::new(MAX_WEIGHT / 8);
    let max_depth = if depth == 0 { limits::SVG_DEPTH } else { limits::SVG_DEPTH / 8 };
    let mut estimator = SizeEstimator { sheet, ids, sizes, steps: &steps, max_depth, cycle: None };
    let ExpandedSize { weight, letters, uses, .. } = estimator.measure(xml.root_element(), 1)?;
    Ok(ExpansionReport { weight, letters, uses, cycle: estimator.cycle })
}

/// The size of an element with everything that it holds and refers to.
#[derive(Clone, Copy, Default)]
struct ExpandedSize {
    /// The approximate size in bytes of the element, written out with its references expanded.
    weight: u64,
    /// The bytes of embedded images, which `weight` does not include.
    image_bytes: u64,
    letters: u64,
    /// The depth of nesting, or 0 while the element is being measured.
    depth: usize,
    /// The number of uses of gradients, clip paths and the like. usvg compares each with all those before it.
    uses: u64,
    /// The number of elements that inherit this element's paint and markers.
    shapes: u64,
    /// An upper bound on the number of vertices in `shapes`.
    vertices: u64,
}

struct SizeEstimator<'a> {
    sheet: StyleSheet<'a>,
    ids: HashMap<&'a str, Vec<Node<'a, 'a>>>,
    sizes: Vec<Option<ExpandedSize>>,
    /// The steps that are left for matching selectors.
    steps: &'a Cell<u64>,
    max_depth: usize,
    cycle: Option<Error>,
}

impl<'a> SizeEstimator<'a> {
    fn measure(&mut self, element: Node<'a, 'a>, level: usize) -> Result<ExpandedSize> {
        let index = element.id().get_usize();
        let known = self.sizes[index];
        if level + known.map_or(0, |size| size.depth.saturating_sub(1)) > self.max_depth {
            let message = format!("elements and references nest over {} deep", self.max_depth);
            return Err(at(Error::too_large(message), element));
        }
        if let Some(size) = known {
            let kind = element.tag_name().name();
            if size.depth == 0 && self.cycle.is_none() && ["mask", "pattern", "filter"].contains(&kind) {
                let message = format!("a {kind} refers to itself; that reference is left out");
                self.cycle = Some(at(Error::invalid(message), element));
            }
            return Ok(size);
        }
        // A reference back to here adds nothing: usvg cuts cycles.
        self.sizes[index] = Some(ExpandedSize::default());

        let (properties, mut size) = self.own(element)?;
        let copied = properties.iter().filter(|(name, _)| *name == "href" && !element.has_tag_name("a"));
        let copied = copied.filter_map(|(_, link)| self.ids.get(link.trim().strip_prefix('#')?));
        let copied: Vec<_> = copied.map(|ends| ends[0]).collect();
        for child in element.children().filter(Node::is_element).chain(copied) {
            let child = self.measure(child, level + 1)?;
            size.include(child, 1);
            size.shapes += child.shapes;
            size.vertices += child.vertices;
        }
        for (name, value) in properties {
            let copies = match name {
                "clip-path" | "mask" | "filter" => 1,
                "fill" | "stroke" | "marker-start" | "marker-end" => size.shapes,
                "marker" | "marker-mid" => size.vertices,
                _ => continue,
            };
            for (start, _) in value.match_indices("url(") {
                let Some(&target) = url_target(&value[start..]).and_then(|id| self.ids.get(id)?.last()) else {
                    continue;
                };
                let mut part = self.measure(target, level + 1)?;
                if target.has_tag_name("pattern") {
                    // Its copies share their images.
                    part.image_bytes = 0;
                } else if is_shared_clip(target) {
                    // It is weighed where it stands. usvg visits each of its shapes again at every use.
                    part.weight = part.shapes.saturating_add(part.uses).saturating_mul(ELEMENT_WEIGHT / 4);
                    part.letters = 0;
                }
                part.uses += u64::from(!target.has_tag_name("marker"));
                size.include(part, copies);
            }
        }
        let lines = if element.has_tag_name("text") { line_lengths(element) } else { Vec::new() };
        // usvg's layout takes the square of a line's length.
        let layout = lines.iter().map(|&letters| letters.min(limits::SVG_TEXT_LETTERS).pow(2) / 8);
        size.weight = size.weight.saturating_add(layout.sum());
        if let Some(message) = size.excess(lines.into_iter().max().unwrap_or(0)) {
            return Err(at(Error::too_large(message), element));
        }
        self.sizes[index] = Some(size);
        Ok(size)
    }

    /// The properties of `element`, and its size without children or references.
    fn own(&self, element: Node<'a, 'a>) -> Result<(Vec<(&'a str, &'a str)>, ExpandedSize)> {
        let (mut properties, steps_before): (Vec<_>, _) = (own_properties(element).collect(), self.steps.get());
        let limited = StepLimitedElement { element, steps: self.steps };
        for rule in self.sheet.rules.iter().filter(|rule| rule.selector.matches(&limited)) {
            properties.extend(rule.declarations.iter().map(|it| (it.name, it.value)));
        }
        if self.steps.get() == 0 {
            return Err(at(Error::too_large("CSS selectors take too long to match"), element));
        }
        let text: usize = properties.iter().map(|(name, value)| name.len() + value.len()).sum();
        let matching = self.sheet.rules.len() as u64 + steps_before - self.steps.get();
        let outline = element.attribute("d").or(element.attribute("points")).unwrap_or_default();
        let numbers = outline.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let curves = arcs::surplus_curves(element).ok_or_else(|| arcs::radius_error(element))?;
        let links = properties.iter().filter(|(name, _)| *name == "href" && element.has_tag_name("image"));
        let image_bytes = links.map(|(_, link)| link.len() as u64).sum::<u64>();
        let letters = letters_in(element);
        let size = ExpandedSize {
            weight: ELEMENT_WEIGHT * (1 + curves) + LETTER_WEIGHT * letters + text as u64 - image_bytes + matching,
            image_bytes,
            letters,
            depth: 1,
            uses: 0,
            shapes: 1,
            vertices: 8 + curves + numbers.count() as u64 / 2,
        };
        Ok((properties, size))
    }
}

/// The number of letters directly inside `element`, if it is one whose text is drawn.
fn letters_in(element: Node<'_, '_>) -> u64 {
    if !["text", "tspan", "textPath", "a"].contains(&element.tag_name().name()) {
        return 0;
    }
    let texts = element.children().filter(Node::is_text).filter_map(|child| child.text());
    texts.map(|text| text.chars().count() as u64).sum()
}

/// The number of letters in each line of a `<text>`. A line starts wherever an element gives an `x` or a `y`.
fn line_lengths(text: Node<'_, '_>) -> Vec<u64> {
    let (mut lines, mut letters) = (Vec::new(), 0);
    for node in text.descendants() {
        if node.has_tag_name("tspan") && (node.has_attribute("x") || node.has_attribute("y")) && letters_in(node) > 0 {
            lines.push(std::mem::take(&mut letters));
        } else if node.is_text() {
            letters += node.text().map_or(0, |text| text.chars().count() as u64);
        }
    }
    lines.push(letters);
    lines
}

impl ExpandedSize {
    /// The message for the first limit that this size is over.
    fn excess(self, longest_line: u64) -> Option<String> {
        Some(if self.weight > MAX_WEIGHT {
            format!("references and text expand the drawing to over {} MiB", MAX_WEIGHT >> 20)
        } else if self.image_bytes > limits::SVG_IMAGE_BYTES {
            format!("references expand the drawing's images to over {} GiB", limits::SVG_IMAGE_BYTES >> 30)
        } else if self.uses > limits::SVG_USES {
            format!("gradients, patterns, clip paths, masks and filters are used over {} times", limits::SVG_USES)
        } else if longest_line > limits::SVG_TEXT_LETTERS {
            format!("a line of text has over {} letters", limits::SVG_TEXT_LETTERS)
        } else {
            return None;
        })
    }

    fn include(&mut self, part: Self, copies: u64) {
        self.weight = self.weight.saturating_add(part.weight.saturating_mul(copies));
        self.image_bytes = self.image_bytes.saturating_add(part.image_bytes.saturating_mul(copies));
        self.letters = self.letters.saturating_add(part.letters.saturating_mul(copies));
        self.uses = self.uses.saturating_add(part.uses.saturating_mul(copies));
        self.depth = self.depth.max(part.depth + 1);
    }
}
