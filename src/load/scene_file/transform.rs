//! The matrix, scale, rotation and translation of an object or a group.

use super::keys;
use super::table::Table;
use crate::base::error::Result;
use crate::scene::{Matrix, Transform, Value};

pub(super) fn read(table: &Table<'_>, in_world: bool) -> Result<Transform> {
    const SHORT: &str = "an object in the world needs all three axes";
    let mut transform = Transform { matrix: matrix(table, in_world)?, ..Transform::default() };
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

fn matrix(table: &Table<'_>, in_world: bool) -> Result<Option<Box<Matrix>>> {
    fn square<const N: usize>(rows: &[Vec<Value>]) -> Box<Matrix> {
        Matrix::new::<N>(std::array::from_fn(|row| std::array::from_fn(|column| rows[row][column].clone())))
    }

    let Some(rows) = table.get(&keys::MATRIX)? else { return Ok(None) };
    if let Some(odd) = rows.iter().position(|row| row.len() != rows.len()) {
        let message = format!("`matrix` has {} rows, but row {} has {} numbers", rows.len(), odd + 1, rows[odd].len());
        let hint = "write four rows of four, or on the canvas three of three; the last is usually 0, …, 0, 1";
        return Err(table.reject(&keys::MATRIX, message, hint));
    }
    match rows.len() {
        3 if in_world => {
            let hint = "add a fourth column for the translation, and the row [0, 0, 0, 1]";
            Err(table.reject(&keys::MATRIX, "an object in the world needs a `matrix` of four rows", hint))
        }
        3 => Ok(Some(square::<3>(&rows))),
        _ => Ok(Some(square::<4>(&rows))),
    }
}
