//! GLSL's types. A value of any of them is a flat list of scalars, with a matrix in columns.

use std::fmt;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Bool,
    Int,
    Uint,
    Float,
}

impl Scalar {
    /// The number that a lane's bits stand for. That of a float is its shortest decimal, as a source would write it.
    pub(super) fn number(self, bits: u32) -> f64 {
        match self {
            Self::Bool => f64::from(bits != 0),
            Self::Int => (bits as i32).into(),
            Self::Uint => bits.into(),
            Self::Float => f32::from_bits(bits).to_string().parse().unwrap_or(f64::NAN),
        }
    }

    /// A lane's bits for a number, as GLSL's constructor would convert it. Large integers stay exact.
    pub(super) fn bits(self, number: f64) -> u32 {
        // An expression that is meant to be whole may come out just below that.
        let near = if number.abs() < f64::from(1 << f32::MANTISSA_DIGITS) { (number as f32).into() } else { number };
        match self {
            Self::Bool => u32::MAX * u32::from(near != 0.0),
            Self::Uint if near >= 0.0 => near as u32,
            Self::Int | Self::Uint => near as i32 as u32,
            Self::Float => (number as f32).to_bits(),
        }
    }
}

/// Each scalar type's name, and the letter before the `vec` of its vectors.
const SCALARS: [(Scalar, &str, &str); 4] =
    [(Scalar::Bool, "bool", "b"), (Scalar::Int, "int", "i"), (Scalar::Uint, "uint", "u"), (Scalar::Float, "float", "")];

const SAMPLERS: [&str; 7] = [
    "sampler2D",
    "sampler3D",
    "samplerCube",
    "sampler2DArray",
    "sampler2DShadow",
    "samplerCubeShadow",
    "sampler2DArrayShadow",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Void,
    /// A scalar is a vector of one.
    Vector(Scalar, usize),
    Matrix {
        columns: usize,
        rows: usize,
    },
    /// Its value is the number of a channel.
    Sampler,
    Struct(Arc<Struct>),
    /// The length is 0 until an initializer gives it.
    Array(Arc<Self>, usize),
}

#[derive(Debug, Eq)]
pub(super) struct Struct {
    pub name: String,
    pub fields: Vec<(String, Type)>,
    pub scalars: Vec<Scalar>,
    /// The number of structs on the longest way down from this one.
    pub depth: usize,
}

/// Each declaration is a type of its own.
impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Type {
    pub const BOOL: Self = Self::Vector(Scalar::Bool, 1);
    pub const INT: Self = Self::Vector(Scalar::Int, 1);
    pub const UINT: Self = Self::Vector(Scalar::Uint, 1);
    pub const FLOAT: Self = Self::vec(1);

    pub const fn vec(length: usize) -> Self {
        Self::Vector(Scalar::Float, length)
    }

    /// The built-in type with this name.
    pub fn named(name: &str) -> Option<Self> {
        let size = |digit: u8| (b'2'..=b'4').contains(&digit).then(|| usize::from(digit - b'0'));
        match *name.as_bytes() {
            [b'v', b'o', b'i', b'd'] => Some(Self::Void),
            [b'm', b'a', b't', columns @ rows] | [b'm', b'a', b't', columns, b'x', rows] => {
                Some(Self::Matrix { columns: size(columns)?, rows: size(rows)? })
            }
            [ref prefix @ .., b'v', b'e', b'c', length] => {
                Some(Self::Vector(SCALARS.iter().find(|it| it.2.as_bytes() == prefix)?.0, size(length)?))
            }
            _ if SAMPLERS.contains(&name.strip_prefix(['i', 'u']).unwrap_or(name)) => Some(Self::Sampler),
            _ => SCALARS.iter().find(|it| it.1 == name).map(|it| Self::Vector(it.0, 1)),
        }
    }

    /// The number of scalars.
    pub fn size(&self) -> usize {
        match self {
            Self::Void => 0,
            Self::Vector(_, length) => *length,
            Self::Matrix { columns, rows } => columns * rows,
            Self::Sampler => 1,
            Self::Struct(own) => own.scalars.len(),
            Self::Array(element, length) => element.size().saturating_mul(*length),
        }
    }

    /// The type of the components of a scalar, a vector or a matrix.
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Vector(scalar, _) => Some(*scalar),
            Self::Matrix { .. } => Some(Scalar::Float),
            _ => None,
        }
    }

    /// The type of each scalar.
    pub fn scalars(&self) -> Vec<Scalar> {
        match self {
            Self::Struct(own) => own.scalars.clone(),
            Self::Array(element, length) => element.scalars().repeat(*length),
            _ => vec![self.scalar().unwrap_or(Scalar::Int); self.size()],
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::Struct(own) => own.depth,
            Self::Array(element, _) => element.depth(),
            _ => 0,
        }
    }

    /// The type that an index gives, and how many of those there are.
    pub fn element(&self) -> Option<(Self, usize)> {
        match *self {
            Self::Vector(scalar, length @ 2..) => Some((Self::Vector(scalar, 1), length)),
            Self::Matrix { columns, rows } => Some((Self::vec(rows), columns)),
            Self::Array(ref element, length) => Some((Self::clone(element), length)),
            _ => None,
        }
    }

    /// Whether desktop GLSL turns this type into `other` by itself.
    pub fn widens_to(&self, other: &Self) -> bool {
        use Scalar::{Float, Int, Uint};
        matches!((self, other), (Self::Vector(from, a), Self::Vector(to, b))
            if a == b && matches!((from, to), (Int, Uint | Float) | (Uint, Float)))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Vector(scalar, 1) => f.write_str(SCALARS[*scalar as usize].1),
            Self::Vector(scalar, length) => write!(f, "{}vec{length}", SCALARS[*scalar as usize].2),
            Self::Matrix { columns, rows } if columns == rows => write!(f, "mat{rows}"),
            Self::Matrix { columns, rows } => write!(f, "mat{columns}x{rows}"),
            Self::Sampler => f.write_str("sampler2D"),
            Self::Struct(own) => f.write_str(&own.name),
            Self::Array(element, 0) => write!(f, "{element}[]"),
            Self::Array(element, length) => write!(f, "{element}[{length}]"),
        }
    }
}
