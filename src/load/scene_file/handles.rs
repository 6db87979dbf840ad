//! The points of an object that can be moved by hand.

use glam::DVec2;

use super::EditTarget;
use crate::scene::{Circle, Object, ObjectKind};

/// The numbers that an edit of `slot` changes, if the object has them.
pub(crate) fn value_of(object: &Object, slot: EditTarget, time: f64) -> Option<DVec2> {
    match (&object.kind, slot) {
        (ObjectKind::Circle(Circle { radii, .. }), EditTarget::Radius) => {
            Some(radii.each_ref().map(|radius| radius.at(time)).into())
        }
        (_, EditTarget::Point(index)) => object.points().get(index).map(|point| point.at(time).truncate()),
        _ => None,
    }
}

/// Each handle, and where it lies in the object's own units. A radius has its handle on the rim, to the right.
pub(crate) fn handles(object: &Object, time: f64) -> Vec<(EditTarget, DVec2)> {
    let points = object.geometry().places(time).into_iter();
    let mut handles: Vec<_> = points
        .enumerate()
        .map(|(index, at)| (EditTarget::Point(index), at))
        .filter(|_| !object.in_world && !object.is_curve())
        .collect();
    let rim = value_of(object, EditTarget::Radius, time)
        .zip(handles.first())
        .map(|(radii, center)| center.1 + radii * DVec2::X);
    handles.extend(rim.map(|at| (EditTarget::Radius, at)));
    handles
}
