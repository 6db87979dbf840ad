//! The arrays of NPY and NPZ files that are images: H×W is a heat map, and H×W×3 or 4 a picture.

use std::path::Path;

use glam::UVec2;

use super::picture::DecodedPicture;
use crate::base::error::Result;
use crate::base::printable::printable;
use crate::load::files::FileReader;
use crate::load::model;
use crate::load::npy::{self, Array};
use crate::scene::Image;
use crate::scene::mesh::{Property, PropertyValues};

/// Which axes of an array are the rows, the columns and the channels of an image.
#[derive(Clone, Copy)]
struct ImageAxes {
    rows: usize,
    columns: usize,
    channels: Option<usize>,
}

impl ImageAxes {
    /// Axes of length 1, such as that of a batch, do not count. The channels may also come first, as in `PyTorch`.
    fn of(array: &Array) -> Option<Self> {
        let shape = &array.shape;
        let axes: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] > 1 || shape.len() == 2).collect();
        let is_color = |axis: usize| matches!(shape[axis], 3 | 4);
        match axes[..] {
            _ if !array.is_plain() || shape.contains(&0) => None,
            [rows, columns] => Some(Self { rows, columns, channels: None }),
            [rows, columns, last] if is_color(last) => Some(Self { rows, columns, channels: Some(last) }),
            [first, rows, columns] if is_color(first) => Some(Self { rows, columns, channels: Some(first) }),
            _ => None,
        }
    }

    fn size(self, array: &Array) -> UVec2 {
        [self.columns, self.rows].map(|axis| u32::try_from(array.shape[axis]).unwrap_or(u32::MAX)).into()
    }

    fn planes(self, array: &Array) -> Vec<PropertyValues> {
        let plane = |channel: usize| {
            let (mut index, mut values) = (vec![0; array.shape.len()], PropertyValues::default());
            self.channels.inspect(|&axis| index[axis] = channel);
            for row in 0..array.shape[self.rows] {
                for column in 0..array.shape[self.columns] {
                    (index[self.rows], index[self.columns]) = (row, column);
                    values.push(array.get(&index));
                }
            }
            values
        };
        (0..self.channels.map_or(1, |axis| array.shape[axis])).map(plane).collect()
    }
}

/// The image in a file, if it holds one. With `prefers_points`, a file that holds a cloud holds none.
///
/// The largest array gives the size. The other grids of that size are further channels.
pub(in crate::load) fn read(
    bytes: &[u8],
    path: &Path,
    files: &mut FileReader,
    prefers_points: bool,
) -> Result<Option<Image>> {
    let (mut arrays, mut left_out) = (Vec::new(), Vec::new());
    for (name, array) in npy::arrays(bytes, path)? {
        match array {
            Ok(array) => arrays.push((name, array)),
            Err(_) => left_out.push(name),
        }
    }
    let sizes = arrays.iter().filter_map(|(_, array)| Some(ImageAxes::of(array)?.size(array)));
    let largest = sizes.rev().max_by_key(|size| u64::from(size.x) * u64::from(size.y));
    // Beside a grid, an array of three columns is a camera's matrix or the like.
    let is_grid = arrays.len() > 1 && largest.is_some_and(|size| size.min_element() > 9);
    let is_cloud =
        |size: UVec2| model::npy::rows_of_points(&arrays).is_some_and(|rows| !is_grid || rows >= size.y as usize);
    let Some(size) = largest.filter(|&size| !(prefers_points && is_cloud(size))) else { return Ok(None) };
    Image::check_size(size)?;

    let mut picture = DecodedPicture::new(size, Vec::new(), None);
    for (name, array) in &arrays {
        match ImageAxes::of(array).filter(|axes| axes.size(array) == size) {
            Some(axes) if axes.channels.is_none() => {
                let name = if name.is_empty() { "value" } else { name };
                picture.channels.extend(axes.planes(array).into_iter().map(|it| Property::of_points(name, it)));
            }
            Some(axes) if picture.colors.is_none() => {
                let planes = axes.planes(array);
                let white = white_of(&planes, path, files);
                let own = DecodedPicture::of_levels(size, planes, white);
                picture.colors = own.colors;
                picture.channels.extend(own.channels);
            }
            // A number or an axis is no loss.
            _ if array.shape.len() < 2 => {}
            _ => left_out.push(name.clone()),
        }
    }
    if !left_out.is_empty() {
        let names = left_out.iter().take(8).map(|name| printable(name)).collect::<Vec<_>>().join(", ");
        files.warn(
            path,
            format!("the arrays that are not grids of {}×{} numbers are left out: {names}", size.y, size.x),
        );
    }
    picture.into_image().map(Some)
}

/// The level that stands for white: 1, 255 or 65535. It warns of levels that are then clipped.
fn white_of(planes: &[PropertyValues], path: &Path, files: &mut FileReader) -> f64 {
    let ranges = planes.iter().filter_map(PropertyValues::range);
    let [least, most] = ranges.fold([0.0_f64; 2], |[low, high], it| [low.min(it[0]), high.max(it[1])]);
    let is_whole = planes.iter().all(|plane| matches!(plane, PropertyValues::U8(_) | PropertyValues::U16(_)));
    let white = match most {
        _ if most <= 1.0 || most < 16.0 && !is_whole => 1.0,
        _ if most > 255.0 && is_whole => 65535.0,
        _ => 255.0,
    };
    if least < 0.0 || most > white {
        files.warn(path, format!("levels below 0 or above {white} are clipped; --color-by r shows one channel whole"));
    }
    white
}
