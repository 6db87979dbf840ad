//! The rules of all the `<style>` elements.

use std::collections::HashMap;
use std::rc::Rc;

use usvg::roxmltree::{Document, Node};

use super::budget::StepBudget;
use super::font_face::FontFaceRule;
use super::keyframes::KeyframeRules;
use super::quantity::LengthContext;
use super::selector::{self, Selector};
use super::syntax::{Declaration, name, offset, split, statements, without_comments};
use super::warnings::{CssWarnings, brief};
use super::{conditions, properties, shorthand};
use crate::base::error::{ErrorKind, Result};
use crate::base::{limits, sort};

/// One `<style>` element.
pub(super) struct StyleElement<'a> {
    pub written: String,
    /// The text of the sheet, with its comments blanked out.
    text: String,
    pub media: &'a str,
    at: usize,
}

pub(super) fn sources<'a>(xml: &'a Document<'_>, warnings: &CssWarnings<'_>) -> Vec<StyleElement<'a>> {
    for node in xml.root().children().filter(|node| node.pi().is_some_and(|it| it.target == "xml-stylesheet")) {
        let message = "`xml-stylesheet` is ignored: no other style sheet is opened".to_owned();
        warnings.add(ErrorKind::Unsupported, message, "xml-stylesheet", node.range().start);
    }
    let is_css = |kind: &str| kind.is_empty() || kind.eq_ignore_ascii_case("text/css");
    let styles =
        xml.descendants().filter(|node| node.has_tag_name("style") && node.attribute("type").is_none_or(is_css));
    let source = |style: Node<'a, '_>| {
        let written: String = style.children().filter(Node::is_text).filter_map(|text| text.text()).collect();
        let at = style.first_child().unwrap_or(style).range().start;
        StyleElement {
            text: without_comments(&written).into(),
            written,
            media: style.attribute("media").unwrap_or(""),
            at,
        }
    };
    styles.map(source).collect()
}

pub(super) struct Rule<'a> {
    pub selector: Selector,
    /// The rule's declarations that can matter for drawing.
    pub declarations: Rc<[Declaration<'a>]>,
    /// The rank of the rule's cascade layer. Rules outside layers have the highest.
    pub layer: usize,
    pub specificity: u64,
    pub order: usize,
}

#[derive(Default)]
pub(super) struct MergedSheet<'a> {
    pub rules: Vec<Rule<'a>>,
    pub font_faces: Vec<FontFaceRule>,
    pub keyframes: KeyframeRules<'a>,
    /// Whether any rule is within another, where usvg does not look.
    pub is_nested: bool,
}

impl<'a> MergedSheet<'a> {
    pub fn read(
        sources: &'a [StyleElement<'_>],
        metrics: &LengthContext,
        budget: &StepBudget,
        warnings: &CssWarnings<'_>,
    ) -> Result<Self> {
        let (paths, layers) = (vec![Vec::new()], HashMap::new());
        let mut parser =
            SheetParser { sheet: Self::default(), text: "", at: 0, paths, layers, metrics, budget, warnings };
        for source in sources.iter().filter(|source| conditions::media(source.media, metrics)) {
            (parser.text, parser.at) = (&source.text, source.at);
            parser.block(&source.text, RuleScope { selectors: None, layer: 0, depth: 0 })?;
        }
        // A layer's own rules come after those of the layers within it.
        let SheetParser { mut sheet, mut paths, .. } = parser;
        for path in &mut paths {
            path.push(usize::MAX);
        }
        let mut ranked: Vec<_> = paths.iter().collect();
        sort::by(&mut ranked, Ord::cmp);
        for rule in &mut sheet.rules {
            rule.layer = ranked.partition_point(|path| **path < paths[rule.layer]);
        }
        Ok(sheet)
    }
}

#[derive(Clone, Copy)]
struct RuleScope<'a> {
    /// The selectors of the enclosing rule: with nesting resolved, and as they were written.
    selectors: Option<(&'a str, &'a str)>,
    layer: usize,
    depth: usize,
}

struct SheetParser<'a, 'b> {
    sheet: MergedSheet<'a>,
    text: &'a str,
    at: usize,
    /// The path of each cascade layer: the layers that enclose it, and then itself.
    paths: Vec<Vec<usize>>,
    /// The index of each named layer, keyed by its parent layer and its name.
    layers: HashMap<(usize, &'a str), usize>,
    metrics: &'b LengthContext,
    budget: &'b StepBudget,
    warnings: &'b CssWarnings<'b>,
}

impl<'a> SheetParser<'a, '_> {
    fn block(&mut self, text: &'a str, scope: RuleScope<'_>) -> Result<()> {
        if scope.depth > limits::SVG_CSS_DEPTH {
            self.warn(format!("CSS rules that nest over {} deep are ignored", limits::SVG_CSS_DEPTH), text);
            return Ok(());
        }
        self.budget.spend(text.len() / 8)?;
        let (mut declarations, inner) = (Vec::new(), RuleScope { depth: scope.depth + 1, ..scope });
        for (head, content) in statements(text) {
            self.budget.spend(8)?;
            let head = head.trim_start_matches("<!--").trim_start_matches("-->").trim_start();
            if head.starts_with('@') {
                self.rule(std::mem::take(&mut declarations), scope)?;
                self.at_rule(head, content, inner)?;
            } else if let Some(content) = content {
                self.rule(std::mem::take(&mut declarations), scope)?;
                self.sheet.is_nested |= scope.depth > 0;
                let selectors = self.resolve_nesting(head, scope)?;
                self.block(content, RuleScope { selectors: Some((&selectors, head)), ..inner })?;
            } else {
                declarations.extend(Declaration::read(head, self.place(head)).filter(|it| matters(it.name)));
            }
        }
        self.rule(declarations, scope)
    }

    /// The selectors of a nested rule, as they would be written outside.
    fn resolve_nesting(&self, selectors: &str, scope: RuleScope<'_>) -> Result<String> {
        let Some((outer, _)) = scope.selectors else { return Ok(selectors.to_owned()) };
        self.budget.spend((1 + selectors.matches([',', '&']).count()).saturating_mul(4 * (outer.len() + 8)))?;
        let outer = format!(":is({outer})");
        let whole = |it: &str| if it.contains('&') { it.replace('&', &outer) } else { format!("{outer} {it}") };
        Ok(split(selectors, b',').map(whole).collect::<Vec<_>>().join(","))
    }

    fn rule(&mut self, declarations: Vec<Declaration<'a>>, scope: RuleScope<'_>) -> Result<()> {
        let Some((text, written)) = scope.selectors.filter(|_| !declarations.is_empty()) else { return Ok(()) };
        // Enough to bound the memory that selectors take.
        self.budget.spend(16 * text.len())?;
        let Some(selectors) = selector::list(text, 0) else {
            self.warn(format!("the selector `{}` cannot be read, so its rule is ignored", brief(written)), written);
            return Ok(());
        };
        let declarations: Rc<[_]> = declarations.into();
        for selector in selectors {
            let (specificity, order, declarations) =
                (selector.specificity(), self.sheet.rules.len(), declarations.clone());
            self.sheet.rules.push(Rule { selector, declarations, layer: scope.layer, specificity, order });
        }
        Ok(())
    }

    fn at_rule(&mut self, head: &'a str, content: Option<&'a str>, mut scope: RuleScope<'_>) -> Result<()> {
        let (kind, prelude) = name(&head[1..]);
        let applies = match (kind.to_ascii_lowercase().as_str(), content) {
            ("media", _) => conditions::media(prelude, self.metrics),
            ("supports", _) => conditions::supports(prelude, self.metrics),
            ("layer", _) => {
                let outer = scope.layer;
                for name in split(prelude, b',') {
                    scope.layer = self.layer(outer, name)?;
                }
                true
            }
            ("font-face", Some(content)) => {
                self.sheet.font_faces.extend(FontFaceRule::read(content));
                false
            }
            ("keyframes" | "-webkit-keyframes", Some(content)) => {
                self.budget.spend(2 * content.len())?;
                self.sheet.keyframes.add(prelude, content, self.place(content));
                false
            }
            ("import", _) => {
                self.warn(format!("`{}` is ignored: no other style sheet is opened", brief(head)), head);
                false
            }
            ("container" | "scope", _) => {
                self.warn(format!("the rules in `{}` are ignored", brief(head)), head);
                false
            }
            _ => false,
        };
        let Some(content) = content.filter(|_| applies) else { return Ok(()) };
        self.sheet.is_nested = true;
        self.block(content, scope)
    }

    /// The index of the layer `name` within `layer`. Layers rank in order of first mention, and each unnamed one is
    /// new.
    fn layer(&mut self, mut layer: usize, name: &'a str) -> Result<usize> {
        for part in name.split('.') {
            self.budget.spend(64 + 8 * self.paths[layer].len())?;
            let (outer, new) = (layer, self.paths.len());
            layer = if part.is_empty() { new } else { *self.layers.entry((outer, part)).or_insert(new) };
            if layer == new {
                self.paths.push([&self.paths[outer][..], &[new]].concat());
            }
        }
        Ok(layer)
    }

    fn place(&self, part: &str) -> usize {
        self.at + offset(self.text, part)
    }

    fn warn(&self, message: String, part: &str) {
        self.warnings.add(ErrorKind::Unsupported, message, part, self.place(part));
    }
}

pub(super) fn matters(name: &str) -> bool {
    name.starts_with("--") || properties::named(name).is_some() || shorthand::longhands(name).is_some()
}
