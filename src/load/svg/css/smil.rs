//! SVG's animation elements (SMIL), in the state that they end in.

mod timing;
mod value;

use std::collections::{BTreeMap, HashMap};

use usvg::roxmltree::{Document, Node, NodeId};

use self::timing::{Schedule, Timeline};
use super::budget::StepBudget;
use super::markup::{PlainAttribute, is_svg, known_attributes};
use super::properties::{self, PropertyRole};
use super::syntax::Declaration;
use super::warnings::{CssWarnings, LeftOutAnimation};
use crate::base::error::Result;
use crate::base::sort;

const TAGS: [&str; 5] = ["animate", "set", "animateTransform", "animateColor", "animateMotion"];

/// The values that attributes keep once every animation has ended, each with the place of its last animation.
#[derive(Default)]
pub(super) struct FrozenValues<'a>(HashMap<NodeId, BTreeMap<&'a str, (String, usize)>>);

impl<'a> FrozenValues<'a> {
    pub fn of(xml: &'a Document<'a>, budget: &StepBudget, warnings: &CssWarnings<'_>) -> Result<Self> {
        let mut frozen = Self::default();
        let animations: Vec<_> = xml.descendants().filter(|it| is_animation(*it)).collect();
        if animations.is_empty() {
            return Ok(frozen);
        }
        let mut ids = HashMap::new();
        for (id, element) in xml.descendants().filter_map(|it| Some((it.attribute("id")?, it))) {
            ids.entry(id).or_insert(element);
        }
        let warn = |reason, it: Node<'_, '_>| warnings.about_animation(reason, it.tag_name().name(), it.range().start);
        let (mut timeline, mut lasting) = (Timeline::new(&ids), Vec::new());
        for animation in animations {
            match timeline.schedule(animation, 0) {
                Schedule::Never => {}
                Schedule::LeftOut(reason) => warn(reason, animation),
                Schedule::Last(interval) if interval.end.is_finite() => {
                    lasting.extend((animation.attribute("fill") == Some("freeze")).then_some((animation, interval)));
                }
                Schedule::Last(interval) if interval.iterations == 0.0 || animation.has_tag_name("set") => {
                    lasting.push((animation, interval));
                }
                Schedule::Last(_) => warn(LeftOutAnimation::Endless, animation),
            }
        }
        // The animation that begins last wins, and of those that begin together the last in the file.
        sort::by(&mut lasting, |a, b| a.1.begin.total_cmp(&b.1.begin));
        for (animation, interval) in lasting {
            let outcome = match (target(animation, &ids), attribute_name(animation)) {
                _ if animation.has_tag_name("animateMotion") => Err(LeftOutAnimation::Motion),
                (Some(_), Some("class" | "style" | "id")) => Err(LeftOutAnimation::Selector),
                (Some(target), Some(name)) => {
                    budget.spend(16 + target.attributes().len())?;
                    let earlier = frozen.get(target, name);
                    let underlying =
                        earlier.or_else(|| Some(known_attributes(target).find(|it| it.name() == name)?.value()));
                    budget.spend_on(underlying.unwrap_or_default())?;
                    value::at_end(animation, interval.iterations, underlying, name).map(|value| {
                        if let Some(value) = value {
                            frozen.0.entry(target.id()).or_default().insert(name, (value, animation.range().start));
                        }
                    })
                }
                _ => Ok(()),
            };
            outcome.unwrap_or_else(|reason| warn(reason, animation));
        }
        Ok(frozen)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, element: Node<'_, '_>, name: &str) -> Option<&str> {
        Some(&self.0.get(&element.id())?.get(name)?.0)
    }

    /// The attributes of `element`, with the values that its animations leave them.
    pub fn attributes(&'a self, element: Node<'a, 'a>) -> impl Iterator<Item = PlainAttribute<'a>> {
        let own = known_attributes(element).filter(move |it| self.get(element, it.name()).is_none());
        own.map(PlainAttribute::from).chain(self.animated(element))
    }

    /// The animated values that override style sheets. Transforms and geometry are animated as attributes.
    pub fn overrides(&'a self, element: Node<'a, 'a>) -> impl Iterator<Item = Declaration<'a>> {
        let is_style = |it: &PlainAttribute<'_>| {
            let role = properties::named(it.name).map(|property| property.role);
            it.name != "transform" && matches!(role, Some(PropertyRole::Presentation | PropertyRole::Style))
        };
        self.animated(element).filter(is_style).map(Declaration::from)
    }

    fn animated(&'a self, element: Node<'a, 'a>) -> impl Iterator<Item = PlainAttribute<'a>> {
        let values = self.0.get(&element.id()).into_iter().flatten();
        values.map(|(name, (value, at))| PlainAttribute { namespace: None, name, value, at: *at })
    }
}

fn is_animation(node: Node<'_, '_>) -> bool {
    TAGS.contains(&node.tag_name().name()) && is_svg(node)
}

fn target<'a>(animation: Node<'a, 'a>, ids: &HashMap<&str, Node<'a, 'a>>) -> Option<Node<'a, 'a>> {
    match known_attributes(animation).find(|it| it.name() == "href") {
        Some(link) => ids.get(link.value().trim().strip_prefix('#')?).copied(),
        None => animation.parent_element(),
    }
}

/// The name of the animated attribute, if it is one that SVG could have. It will be written into XML.
fn attribute_name<'a>(animation: Node<'a, 'a>) -> Option<&'a str> {
    let name = animation.attribute("attributeName")?.trim().trim_start_matches("xlink:");
    let is_name = name.starts_with(|it: char| it.is_ascii_alphabetic())
        && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'-');
    (is_name && !name.starts_with("xml")).then_some(name)
}
