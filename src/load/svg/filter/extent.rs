//! The area that each step of a filter may draw in, so that a region as large as the page costs no more than its
//! shadow.

use std::sync::Arc;

use glam::{DAffine2, DVec2};

use crate::scene::drawing::filter::{BLUR_CUTOFF, Effect, FilterStep, Operator};
use crate::scene::drawing::{Bounds, Node, Paint};

/// A copy of the step and its inputs with their extents filled in, from the bounds of the source and the backdrop.
pub(super) fn with_extents(step: &FilterStep, [source, backdrop]: [Option<Bounds>; 2]) -> Arc<FilterStep> {
    let mut effect = step.effect.clone();
    let extent_of = |input: &mut Arc<FilterStep>| {
        *input = with_extents(input, [source, backdrop]);
        input.extent
    };
    let extent = match &mut effect {
        Effect::Source | Effect::Silhouette { .. } => source,
        Effect::Backdrop => backdrop,
        Effect::Flood(color) => (color.a > 0.0).then_some(step.region),
        Effect::Offset(input, by) => extent_of(input).map(|extent| extent.transformed(DAffine2::from_translation(*by))),
        Effect::Blur(input, deviations) => extent_of(input).map(|extent| extent.grown(*deviations * BLUR_CUTOFF)),
        Effect::Morphology(input, radii) => extent_of(input).map(|extent| extent.grown(radii.max(DVec2::ZERO))),
        Effect::ColorMatrix(input, [.., [.., constant]]) => {
            let extent = extent_of(input);
            if *constant > 0.0 { Some(step.region) } else { extent }
        }
        Effect::Composite(inputs, operator) => match (inputs.each_mut().map(extent_of), operator) {
            (_, Operator::Arithmetic([.., constant])) if *constant > 0.0 => Some(step.region),
            ([upper, lower], Operator::In) => upper.zip(lower).and_then(|(upper, lower)| upper.overlap(lower)),
            ([upper, _], Operator::Out) => upper,
            ([_, lower], Operator::Atop) => lower,
            (both, _) => both.into_iter().flatten().reduce(Bounds::union),
        },
    };
    Arc::new(FilterStep { effect, extent: extent.and_then(|extent| extent.overlap(step.region)), ..*step })
}

/// Whether every sample that `nodes` draw is either fully opaque or fully clear.
pub(super) fn is_opaque(nodes: &[Node]) -> bool {
    nodes.iter().all(|node| match node {
        Node::Path(path) => match &path.paint {
            Paint::Solid(color) => color.a >= 1.0,
            Paint::Gradient(gradient) => gradient.stops.iter().all(|stop| stop.1.a >= 1.0),
            Paint::Pattern(pattern) => is_opaque(&pattern.nodes),
            Paint::Image(image) => image.texture.is_opaque(),
        },
        Node::Group(group) => group.opacity >= 1.0 && is_opaque(&group.children),
        Node::Text(text) => is_opaque(&text.children),
        Node::Layer(_) | Node::Filtered(_) => false,
    })
}
