//! References to filters that are not there. Browsers draw the element without the filter, and usvg leaves it out.

use std::collections::HashSet;

use usvg::roxmltree::Document;

use super::sheet::MergedSheet;
use crate::load::svg::references::{own_properties, url_target};

/// The ids of a drawing's filters.
pub(super) struct FilterIds<'a>(HashSet<&'a str>);

impl<'a> FilterIds<'a> {
    pub fn of(xml: &'a Document<'_>) -> Self {
        Self(xml.descendants().filter(|node| node.has_tag_name("filter")).filter_map(|it| it.attribute("id")).collect())
    }

    /// The first id in a `filter` value that names no filter.
    pub fn missing<'v>(&self, value: &'v str) -> Option<&'v str> {
        let mut ids = value.match_indices("url(").filter_map(|(start, _)| url_target(&value[start..]));
        ids.find(|id| !self.0.contains(id))
    }

    pub fn any_dangles(&self, xml: &Document<'_>, sheet: &MergedSheet<'_>) -> bool {
        let declared = sheet.rules.iter().flat_map(|rule| rule.declarations.iter()).map(|it| (it.name, it.value));
        let may_have = xml.descendants().filter(|node| {
            node.has_attribute("filter") || node.attribute("style").is_some_and(|style| style.contains("filter"))
        });
        may_have
            .flat_map(own_properties)
            .chain(declared)
            .any(|(name, value)| name == "filter" && self.missing(value).is_some())
    }
}
