//! The scale, rotation and translation of an object or a group.

use super::keys;
use super::table::Table;
use crate::base::error::Result;
use crate::scene::{Transform, Value};

pub(super) fn read(table: &Table<'_>, in_world: bool) -> Result<Transform> {
    const SHORT: &str = "an object in the world needs all three axes";
    let mut transform = Transform::default();
    match table.get(&keys::SCALE)?.as_deref() {
        None => {}
        Some([factor]) => transform.scale = [factor; 3].map(Value::clone).into(),
        Some([_, _]) if in_world => {
            return Err(table.reject(&keys::SCALE, SHORT, "write one factor, or [x, y, z]"));
        }
        Some(factors) => transform.scale.coordinates[..factors.len()].clone_from_slice(factors),
    }
    if let Some(angles) = table.get(&keys::ROTATE)? {
        if in_world && angles.len() == 1 {
            let hint = "write degrees about [x, y, z]: [0, \"t * 30\", 0] is a turntable";
            return Err(table.reject(&keys::ROTATE, SHORT, hint));
        }
        transform.rotate.coordinates[3 - angles.len()..].clone_from_slice(&angles);
    }
    if let Some(offset) = table.get(&keys::TRANSLATE)? {
        if in_world && offset.len() == 2 {
            return Err(table.reject(&keys::TRANSLATE, SHORT, "write [x, y, z]"));
        }
        transform.translate.coordinates[..offset.len()].clone_from_slice(&offset);
    }
    Ok(transform)
}
