//! The changes of colour that one matrix can make.

use filtra_types::{ColorMatrix, ComponentTransfer, TransferFunction};

use crate::base::angle::direction;
use crate::base::color::Color;

/// A colour matrix. Each row gives one channel from red, green, blue, alpha and 1.
pub(super) type Matrix = [[f32; 5]; 4];

/// The weights of red, green and blue in the grey that `saturate` and `hueRotate` keep.
const GREY: [f32; 3] = [0.213, 0.715, 0.072];

pub(super) fn of(own: &ColorMatrix) -> Matrix {
    /// The sine term of `hueRotate`: what a quarter turn adds to the grey.
    const QUARTER_TURN: [[f32; 3]; 3] = [[-0.213, -0.715, 0.928], [0.143, 0.140, -0.283], [-0.787, 0.715, 0.072]];
    let about_grey = |along: f32, across: f32| {
        let entry = |row: usize, column: usize| match (row, column) {
            (..3, ..3) => {
                GREY[column] + along * (f32::from(row == column) - GREY[column]) + across * QUARTER_TURN[row][column]
            }
            _ => f32::from(row == column),
        };
        std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)))
    };
    match *own {
        ColorMatrix::Matrix(values) => std::array::from_fn(|row| values.as_chunks().0[row]),
        ColorMatrix::Saturate(share) => about_grey(share, 0.0),
        ColorMatrix::HueRotate(degrees) => {
            let turn = direction(degrees.into()).as_vec2();
            about_grey(turn.x, turn.y)
        }
        ColorMatrix::LuminanceToAlpha => [[0.0; 5], [0.0; 5], [0.0; 5], [0.2125, 0.7154, 0.0721, 0.0, 0.0]],
    }
}

/// The matrix for `feComponentTransfer`, if each function is linear, as in CSS's `brightness()` and `invert()`.
pub(super) fn of_transfer(ComponentTransfer { red, green, blue, alpha }: &ComponentTransfer) -> Option<Matrix> {
    let mut matrix = [[0.0; 5]; 4];
    for (channel, function) in [red, green, blue, alpha].into_iter().enumerate() {
        (matrix[channel][channel], matrix[channel][4]) = match function {
            TransferFunction::Identity => (1.0, 0.0),
            TransferFunction::Linear { slope, intercept } => (*slope, *intercept),
            TransferFunction::Table(values) | TransferFunction::Discrete(values) if values.is_empty() => (1.0, 0.0),
            TransferFunction::Table(values) if values.len() <= 2 => (values[values.len() - 1] - values[0], values[0]),
            _ => return None,
        };
    }
    Some(matrix)
}

/// The matrix that gives everything this colour, and multiplies alpha by the colour's alpha.
pub(super) fn tint(Color { r, g, b, a }: Color) -> Matrix {
    [[0.0, 0.0, 0.0, 0.0, r], [0.0, 0.0, 0.0, 0.0, g], [0.0, 0.0, 0.0, 0.0, b], [0.0, 0.0, 0.0, a, 0.0]]
}

/// The factor on alpha, if the matrix only makes everything black and multiplies alpha.
pub(super) fn alpha_gain(matrix: &Matrix) -> Option<f32> {
    let gain = matrix[3][3];
    (*matrix == tint(Color { a: gain, ..Color::BLACK })).then_some(gain)
}
