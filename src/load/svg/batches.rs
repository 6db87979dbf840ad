//! Cutting a large drawing into several documents, which draw the same one after another.
//!
//! usvg compares each gradient and clip path with all before it, and keeps 3 kB for each letter. In batches its time
//! grows in step with the drawing, and its memory stays small.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, HashSet};

use simplecss::StyleSheet;
use usvg::roxmltree::{Document, Node};

use super::expansion::ExpansionReport;
use super::references::{StepLimitedElement, is_shared_clip, own_properties, style_sheet, style_texts, url_target};
use crate::base::limits;

/// The elements in a batch, where ten letters count as one. usvg is quick enough for twice as many uses.
const BATCH_ELEMENTS: usize = 2000;

/// The elements that draw nothing where they stand.
const UNDRAWN: [&str; 12] = [
    "defs",
    "linearGradient",
    "radialGradient",
    "pattern",
    "clipPath",
    "mask",
    "filter",
    "marker",
    "symbol",
    "title",
    "desc",
    "metadata",
];

/// The texts of the batches, or `None` where the drawing is small or cannot be cut without changing its picture.
pub(super) fn split(xml: &Document<'_>, report: &ExpansionReport) -> Option<Vec<String>> {
    let is_large = report.uses > 2 * BATCH_ELEMENTS as u64 || report.letters > 10 * BATCH_ELEMENTS as u64;
    is_large.then(|| split_every(xml, BATCH_ELEMENTS))?
}

/// Cuts the drawing after about every `size` elements.
pub(super) fn split_every(xml: &Document<'_>, size: usize) -> Option<Vec<String>> {
    let (root, text, sheets) = (xml.root_element(), xml.input_text(), style_texts(xml));
    // Such selectors see an element's neighbours and parent, which differ in a batch.
    let sees_place = |sheet: &String| {
        let mut selectors = sheet.split('}').filter_map(|rule| rule.split('{').next());
        selectors.any(|selector| selector.contains(['>', '+', ':', '*']) || selector.contains("defs"))
    };
    // Without a size of its own, a drawing is as large as its content.
    let is_sized = root.attribute("viewBox").is_some_and(|it| it.parse::<svgtypes::ViewBox>().is_ok())
        || ["width", "height"].iter().all(|&side| root.attribute(side).is_some_and(|it| !it.contains('%')));
    if !is_sized || sheets.iter().any(sees_place) || text[..root.range().start].contains("<!ENTITY") {
        return None;
    }
    let mut ids: HashMap<_, Vec<_>> = HashMap::new();
    for (id, element) in xml.descendants().filter_map(|element| Some((element.attribute("id")?, element))) {
        ids.entry(id).or_default().push(element);
    }
    let splitter = Splitter {
        sheet: style_sheet(&sheets),
        named: xml.descendants().flat_map(named_ids).collect(),
        ids,
        blends: text.contains("mix-blend-mode") || text.contains("BackgroundImage"),
    };
    let mut leaves = Vec::new();
    splitter.can_be_cut(root, "<svg").then(|| splitter.find_leaves(root, &mut leaves))?;

    let styles: Vec<_> = xml.descendants().filter(|element| element.has_tag_name("style")).collect();
    let drawn = leaves.iter().filter(|leaf| !UNDRAWN.contains(&leaf.tag_name().name()));
    let (is_leaf, mut drawn) = (leaves.iter().map(|leaf| leaf.id().get()).collect(), drawn.copied().peekable());
    // Definitions that many batches need are copied into each, so that cutting may not pay.
    let (mut batches, mut room) = (Vec::new(), 3 * text.len() + (1 << 20));
    while drawn.peek().is_some() {
        let mut elements = 0;
        let next = || drawn.next_if(|_| elements < size).inspect(|leaf| elements += weight(*leaf));
        let batch: Vec<_> = std::iter::from_fn(next).collect();
        let written = write(text, &splitter.needs(&batch, &styles), &batch, &is_leaf);
        room = room.checked_sub(written.len())?;
        batches.push(written);
    }
    (batches.len() > 1).then_some(batches)
}

fn weight(leaf: Node<'_, '_>) -> usize {
    let own = |node: Node<'_, '_>| if node.is_text() { node.text().unwrap_or_default().trim().len() / 10 } else { 1 };
    leaf.descendants().map(own).sum()
}

/// Whatever follows a `#` in the node's attributes, or in a style sheet. Every id that it refers to is among that.
fn named_ids<'a>(node: Node<'a, '_>) -> impl Iterator<Item = &'a str> {
    let sheet = node.text().filter(|_| node.is_text() && node.parent().is_some_and(|it| it.has_tag_name("style")));
    let values = node.attributes().map(|attribute| attribute.value()).chain(sheet);
    values
        .flat_map(|value| value.split('#').skip(1))
        .flat_map(|rest| [rest.trim(), rest.split([')', '"', '\'']).next().unwrap_or(rest).trim()])
}

struct Splitter<'a> {
    sheet: StyleSheet<'a>,
    ids: HashMap<&'a str, Vec<Node<'a, 'a>>>,
    /// The ids that something may refer to.
    named: HashSet<&'a str>,
    /// Whether anything may have a blend mode or a backdrop, which a clipped group would keep to itself.
    blends: bool,
}

/// How much of an element a batch holds.
#[derive(Clone, Copy, PartialEq)]
enum Kept {
    Whole,
    /// Its tags alone, for what inherits from it.
    Tags,
}

impl<'a> Splitter<'a> {
    /// Whether the element starts with `tag`, and two copies of it, each with half its children, draw as it does.
    fn can_be_cut(&self, element: Node<'a, 'a>, tag: &str) -> bool {
        let after_tag = element.document().input_text()[element.range()].strip_prefix(tag);
        if !after_tag.is_some_and(|rest| rest.starts_with([' ', '\t', '\r', '\n', '>']))
            || element.tag_name().namespace() != element.document().root_element().tag_name().namespace()
            || element.attribute("id").is_some_and(|id| self.named.contains(id))
        {
            return false;
        }
        let limited = StepLimitedElement { element, steps: &Cell::new(limits::SVG_CSS_STEPS as u64) };
        let rules = self.sheet.rules.iter().filter(|rule| rule.selector.matches(&limited));
        let declared = rules.flat_map(|rule| &rule.declarations).map(|it| (it.name, it.value));
        own_properties(element).chain(declared).all(|(name, value)| match name {
            "opacity" => value.trim() == "1",
            "mix-blend-mode" => value.trim() == "normal",
            "clip-path" if !self.blends => {
                let targets = url_target(value).and_then(|id| self.ids.get(id));
                targets.is_some_and(|targets| targets.iter().all(|&target| is_shared_clip(target)))
            }
            // An origin may be measured in the box around the children.
            "clip-path" | "mask" | "filter" | "isolation" | "background-color" | "transform-box" => false,
            _ => true,
        })
    }

    /// Lists the largest elements under `group` that cannot be cut.
    fn find_leaves(&self, group: Node<'a, 'a>, leaves: &mut Vec<Node<'a, 'a>>) {
        for child in group.children().filter(Node::is_element) {
            if self.can_be_cut(child, "<g") { self.find_leaves(child, leaves) } else { leaves.push(child) }
        }
    }

    /// The elements of a batch, with all that they refer to and inherit from, in the order of the document.
    fn needs(&self, batch: &[Node<'a, 'a>], styles: &[Node<'a, 'a>]) -> BTreeMap<u32, (Node<'a, 'a>, Kept)> {
        let mut kept: BTreeMap<u32, (Node<'a, 'a>, Kept)> = BTreeMap::new();
        let mut pending: Vec<_> = batch.iter().chain(styles).map(|&element| (element, Kept::Whole)).collect();
        let mut followed = HashSet::new();
        while let Some((element, share)) = pending.pop() {
            if kept.get(&element.id().get()).is_some_and(|&(_, known)| known == Kept::Whole || known == share) {
                continue;
            }
            kept.insert(element.id().get(), (element, share));
            pending.extend(element.parent_element().map(|parent| (parent, Kept::Tags)));
            let nodes = element.descendants().take(if share == Kept::Whole { usize::MAX } else { 1 });
            let targets = nodes.flat_map(named_ids).filter(|&id| followed.insert(id)).filter_map(|id| self.ids.get(id));
            pending.extend(targets.flatten().map(|&target| (target, Kept::Whole)));
        }
        kept
    }
}

/// Copies the kept elements out of `text`. A leaf that is not in the batch goes into `<defs>`, where it is not drawn.
fn write(text: &str, kept: &BTreeMap<u32, (Node, Kept)>, batch: &[Node], is_leaf: &HashSet<u32>) -> String {
    let is_drawn: HashSet<_> = batch.iter().map(|leaf| leaf.id().get()).collect();
    // For each open element: where it ends in `text`, its end tag, and what follows that.
    let (mut out, mut open, mut copied_to) = (String::new(), Vec::<(usize, &str, &str)>::new(), 0);
    for (id, &(element, share)) in kept {
        let range = element.range();
        if range.start < copied_to {
            continue;
        }
        while let Some((_, end_tag, after)) = open.pop_if(|(end, ..)| *end <= range.start) {
            out.extend([end_tag, after]);
        }
        let (before, after) =
            if is_leaf.contains(id) && !is_drawn.contains(id) { ("<defs>", "</defs>") } else { ("", "") };
        let source = &text[range.clone()];
        if share == Kept::Whole {
            out.extend([before, source, after]);
            copied_to = range.end;
        } else {
            out.extend([before, start_tag(source)]);
            open.push((range.end, &source[source.rfind("</").unwrap_or(source.len())..], after));
        }
    }
    out.extend(open.into_iter().rev().flat_map(|(_, end_tag, after)| [end_tag, after]));
    out
}

fn start_tag(element: &str) -> &str {
    let mut quote = None;
    let end = element.find(|letter| {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            _ => {}
        }
        quote.is_none() && letter == '>'
    });
    &element[..end.map_or(element.len(), |end| end + 1)]
}
