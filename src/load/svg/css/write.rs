//! Writing the document out again, with each element's style in its attributes.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use usvg::roxmltree::{Document, NS_XML_URI, Node, NodeId};

use super::cascade::Cascade;
use super::dangling::FilterIds;
use super::flow::FlowedLine;
use super::markup::{PlainAttribute, SVG, XLINK, XmlWriter, is_svg};
use super::properties::{self, PropertyRole};
use super::style::ComputedStyle;
use super::syntax::keyword;
use super::warnings::brief;
use super::{bounds, flow, label, transform};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::load::svg::xml::at;
use crate::load::svg::{arcs, markers};

pub(super) fn document<'a>(
    xml: &'a Document<'a>,
    cascade: &Cascade<'a>,
    screen: ComputedStyle<'a>,
    filters: FilterIds<'a>,
) -> Result<String> {
    let mut ids = HashMap::new();
    for element in xml.descendants() {
        if let Some(id) = element.attribute("id") {
            ids.entry(id).or_insert(element);
        }
    }
    let (dependent, copies) = (HashMap::new(), VecDeque::new());
    let mut writer =
        SvgWriter { out: XmlWriter::default(), cascade, filters, ids, dependent, copies, serial: 0, is_copying: false };
    writer.element(xml.root_element(), &Rc::new(screen), None)?;
    Ok(writer.out.0)
}

struct SvgWriter<'a, 'b> {
    out: XmlWriter,
    cascade: &'b Cascade<'a>,
    filters: FilterIds<'a>,
    ids: HashMap<&'a str, Node<'a, 'a>>,
    /// Whether an element, or anything that it holds or shows, depends on the `<use>` that shows it.
    dependent: HashMap<NodeId, bool>,
    /// The dependent elements to write again for each `<use>`: the new id, the original, and the style of the `<use>`.
    copies: VecDeque<(String, Node<'a, 'a>, Rc<ComputedStyle<'a>>)>,
    serial: usize,
    is_copying: bool,
}

impl<'a> SvgWriter<'a, '_> {
    fn element(&mut self, element: Node<'a, 'a>, parent: &Rc<ComputedStyle<'a>>, id: Option<&str>) -> Result<()> {
        let tag = element.tag_name().name();
        if tag == "style" || element.tag_name().namespace() == Some(NS_XML_URI) || label::is_notice(element) {
            return Ok(());
        }
        let style = self.cascade.style(element, parent)?;
        if tag == "foreignObject" && is_svg(element) {
            if let Some(content) = label::markup(&style, self.cascade, &mut self.serial)? {
                self.out.raw("<g");
                self.attributes(&style, id)?;
                self.out.raw(">").raw(&content).raw("</g>");
            }
            return self.check_size();
        }
        if is_svg(element)
            && let Some(lines) = flow::lines(&style, &self.ids, self.cascade)?
        {
            return self.flowed_text(&style, &lines, id);
        }
        let is_root = parent.parent.is_none();
        if is_svg(element) {
            label::warn_of_decoration(&style, self.cascade);
        }
        self.out.raw("<").raw(tag);
        if is_root || id.is_some() || element.tag_name().namespace() != parent.element.tag_name().namespace() {
            self.out.attribute("xmlns", element.tag_name().namespace().unwrap_or(SVG));
        }
        if is_root {
            self.out.attribute("xmlns:xlink", XLINK);
        }
        self.attributes(&style, id)?;
        if matches!(tag, "text" | "tspan" | "textPath") && element.attribute((NS_XML_URI, "space")).is_none() {
            let spacing = style.ancestors().find_map(|outer| outer.get("white-space"));
            self.out.raw(if spacing.is_some_and(keeps_spaces) { r#" xml:space="preserve""# } else { "" });
        }
        self.out.raw(">");
        if tag == "filter" && element.children().flat_map(|it| it.children().chain([it])).any(reads_background) {
            self.out.raw(&markers::background_inputs());
        }
        // Graphviz writes subscripts so. usvg shifts only spans.
        let shift = style.get("baseline-shift").filter(|_| tag == "text" && element.first_element_child().is_none());
        if let Some(shift) = shift {
            self.out.raw("<tspan").attribute("baseline-shift", shift).raw(">");
        }
        for child in element.children() {
            let before = self.out.0.len();
            match child.text() {
                _ if child.is_element() => self.element(child, &style, None)?,
                Some(text) if child.is_text() => _ = self.out.text(text),
                // White space collapses within each run of text, so the runs stay apart.
                _ => _ = self.out.raw("<!---->"),
            }
            // The words of a label have taken the place of its fallback.
            if tag == "switch"
                && child.has_tag_name("foreignObject")
                && !child.has_attribute("systemLanguage")
                && self.out.0.len() > before
            {
                break;
            }
        }
        if shift.is_some() {
            self.out.raw("</tspan>");
        }
        if is_root {
            self.write_copies()?;
        }
        self.out.raw("</").raw(tag).raw(">");
        self.check_size()
    }

    /// Writes a `<text>` for each line, in which each run has the spans that were around it in `root`.
    fn flowed_text(&mut self, root: &Rc<ComputedStyle<'a>>, lines: &[FlowedLine<'a>], id: Option<&str>) -> Result<()> {
        self.out.raw("<g");
        self.attributes(root, id)?;
        self.out.raw(">");
        for FlowedLine { anchor, align, runs } in lines {
            self.out.raw("<text").number("x", anchor.x).number("y", anchor.y);
            self.out.raw(r#" xml:space="preserve" writing-mode="lr-tb">"#);
            for run in runs {
                let spans: Vec<_> = run.style.ancestors().take_while(|it| it.element != root.element).collect();
                for span in spans.iter().rev() {
                    self.out.raw("<tspan");
                    self.properties(span)?;
                    self.out.raw(">");
                }
                self.out.raw("<tspan").attribute("text-anchor", label::text_anchor(*align));
                self.out.number("word-spacing", run.word_spacing).raw(">").text(&run.text);
                self.out.raw(&"</tspan>".repeat(spans.len() + 1));
                self.check_size()?;
            }
            self.out.raw("</text>");
        }
        self.out.raw("</g>");
        self.check_size()
    }

    fn check_size(&self) -> Result<()> {
        if self.out.0.len() > limits::SVG_BYTES {
            return Err(Error::too_large(format!("CSS expands the drawing to over {} MiB", limits::SVG_BYTES >> 20)));
        }
        Ok(())
    }

    fn write_copies(&mut self) -> Result<()> {
        self.is_copying = true;
        while let Some((id, original, user)) = self.copies.pop_front() {
            self.out.raw("<defs>");
            self.element(original, &user, Some(&id))?;
            self.out.raw("</defs>");
        }
        Ok(())
    }

    fn attributes(&mut self, style: &Rc<ComputedStyle<'a>>, id: Option<&str>) -> Result<()> {
        let (element, tag) = (style.element, style.tag());
        let link = if tag == "use" { self.link(style)? } else { None };
        let transform = transform_name(element);
        let is_placed = transform == "transform" || style.has_css_transform;
        for PlainAttribute { namespace, name, value, .. } in self.cascade.frozen.attributes(element) {
            let is_replaced = match name {
                "style" | "class" => true,
                "id" => self.is_copying,
                "href" => link.is_some(),
                "d" => style.get("d").is_some(),
                "requiredFeatures" | "requiredExtensions" => tag == "foreignObject",
                _ => properties::attribute(tag, name).is_some() || is_placed && name == transform,
            };
            match namespace {
                _ if is_replaced => {}
                Some(XLINK) => _ = self.out.attribute(&format!("xlink:{name}"), value),
                Some(NS_XML_URI) => _ = self.out.attribute(&format!("xml:{name}"), value),
                Some(_) => {}
                None if is_background_input(name, value) => {
                    self.out.attribute(name, &[markers::PREFIX, value].concat());
                }
                None => _ = self.out.attribute(name, value),
            }
        }
        for (name, value) in [("id", id), ("href", link.as_deref())] {
            if let Some(value) = value {
                self.out.attribute(name, value);
            }
        }
        if self.is_copying {
            self.cascade.budget.spend(32)?;
        }
        if is_svg(element) {
            self.properties(style)?;
            self.transform(style, is_placed)?;
        }
        Ok(())
    }

    fn properties(&mut self, style: &ComputedStyle<'a>) -> Result<()> {
        let mut css = Vec::new();
        for (property, value) in &style.values {
            let is_too_large = match property.name {
                "d" => arcs::surplus_in_path(value).is_none(),
                _ => property.is_radius() && value.parse().is_ok_and(|radius: f64| radius > limits::SVG_RADIUS),
            };
            if is_too_large {
                return Err(arcs::radius_error(style.element));
            }
            if let Some(id) = self.filters.missing(value).filter(|_| property.name == "filter") {
                let message = format!("there is no filter #{}; the element is drawn without it", brief(id));
                self.cascade.warnings.add(ErrorKind::Invalid, message, id, style.element.range().start);
                continue;
            }
            match (property.role, property.name, value.as_str()) {
                (PropertyRole::Own | PropertyRole::Layout, ..)
                | (_, "transform" | "transform-origin", _)
                | (_, "shape-rendering", "optimizeSpeed")
                | (PropertyRole::Geometry(_), _, "auto") => {}
                (_, "shape-rendering", _) if has_non_scaling_stroke(style) => {}
                (PropertyRole::Style, name, _) => css.push(format!("{name}:{value}")),
                (_, name, _) => _ = self.out.attribute(name, value),
            }
        }
        if has_non_scaling_stroke(style) {
            self.out.attribute("shape-rendering", "optimizeSpeed");
        }
        if !css.is_empty() {
            self.out.attribute("style", &css.join(";"));
        }
        Ok(())
    }

    fn transform(&mut self, style: &Rc<ComputedStyle<'a>>, is_placed: bool) -> Result<()> {
        let (name, origin) = (transform_name(style.element), style.get("transform-origin"));
        let text = style.get("transform").filter(|_| is_placed);
        let is_plain = text.is_none_or(|it| it.parse::<svgtypes::Transform>().is_ok())
            && origin.is_none_or(|it| it.parse::<svgtypes::TransformOrigin>().is_ok())
            && transform::PARTS.iter().all(|part| style.get(part).is_none())
            && !bounds::has_own_box(style);
        if is_plain || !is_placed {
            for (name, value) in [(name, text), ("transform-origin", origin)] {
                if let Some(value) = value {
                    self.out.attribute(name, value);
                }
            }
        } else if let Some(placement) = bounds::placement(style, self.cascade)? {
            let [a, b, c, d, e, f] = placement.to_cols_array();
            self.out.attribute(name, &format!("matrix({a:e} {b:e} {c:e} {d:e} {e:e} {f:e})"));
            // Unless it is told otherwise, usvg turns the outermost element about its centre.
            if origin.is_some() {
                self.out.attribute("transform-origin", "0 0");
            }
        }
        Ok(())
    }

    /// The link to give a `<use>`, if it must refer to a copy instead of the original.
    fn link(&mut self, user: &Rc<ComputedStyle<'a>>) -> Result<Option<String>> {
        let Some(target) = self.target(user.element) else { return Ok(None) };
        if !self.is_dependent(target, 0)? {
            return Ok(None);
        }
        let depth = user.ancestors().count();
        self.cascade.budget.spend(64 + depth)?;
        if user.ancestors().any(|style| style.element == target) {
            return Ok(Some(String::new()));
        }
        if depth > 2 * limits::SVG_DEPTH {
            let message = format!("elements and references nest over {} deep", limits::SVG_DEPTH);
            return Err(at(Error::too_large(message), user.element));
        }
        loop {
            self.serial += 1;
            let id = format!("copy-{}", self.serial);
            if !self.ids.contains_key(id.as_str()) {
                let link = format!("#{id}");
                self.copies.push_back((id, target, user.clone()));
                return Ok(Some(link));
            }
        }
    }

    fn target(&self, user: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
        let link =
            |namespace| self.cascade.frozen.attributes(user).find(|it| it.name == "href" && it.namespace == namespace);
        let link = link(None).or_else(|| link(Some(XLINK))).filter(|_| user.has_tag_name("use"))?;
        self.ids.get(svgtypes::IRI::from_str(link.value).ok()?.0).copied()
    }

    fn is_dependent(&mut self, element: Node<'a, 'a>, depth: usize) -> Result<bool> {
        if let Some(&known) = self.dependent.get(&element.id()) {
            return Ok(known);
        }
        // A reference back to here adds nothing.
        self.dependent.insert(element.id(), false);
        let mut depends = depth > limits::SVG_DEPTH || self.cascade.depends_on_context(element)?;
        for part in element.children().filter(Node::is_element).chain(self.target(element)) {
            depends = depends || self.is_dependent(part, depth + 1)?;
        }
        self.dependent.insert(element.id(), depends);
        Ok(depends)
    }
}

/// Whether an element is a filter primitive that has the backdrop as an input.
pub(super) fn reads_background(element: Node<'_, '_>) -> bool {
    element.tag_name().name().starts_with("fe")
        && element.attributes().any(|it| is_background_input(it.name(), it.value()))
}

fn is_background_input(name: &str, value: &str) -> bool {
    matches!(name, "in" | "in2") && markers::BACKGROUND_INPUTS.contains(&value)
}

/// Whether this value of `white-space` preserves spaces.
pub(super) fn keeps_spaces(value: &str) -> bool {
    keyword(value, "pre pre-wrap break-spaces").is_some()
}

fn has_non_scaling_stroke(style: &ComputedStyle<'_>) -> bool {
    style.get("vector-effect") == Some("non-scaling-stroke")
        && keyword(style.tag(), "path rect circle ellipse line polyline polygon").is_some()
}

/// The attribute that the `transform` property stands for.
pub(super) fn transform_name(element: Node<'_, '_>) -> &'static str {
    match element.tag_name().name() {
        "linearGradient" | "radialGradient" => "gradientTransform",
        "pattern" => "patternTransform",
        _ => "transform",
    }
}
