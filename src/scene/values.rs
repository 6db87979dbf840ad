//! Visiting every [`Value`] that a part of a scene holds.
//!
//! Copies bind their indices through this, and it tells whether a scene is animated and which key is NaN.

use super::{Point, Tint, Value};

/// Something that holds [`Value`]s. A struct gets this from [`has_values!`].
pub(crate) trait HasValues {
    /// Whether `test` holds for any value. It is told the value's key in a scene file, which is `key` unless a field
    /// within has its own.
    fn any_value(&self, key: &'static str, test: &mut impl FnMut(&'static str, &Value) -> bool) -> bool;

    fn for_each_value(&mut self, visit: &mut impl FnMut(&mut Value));

    fn has_animated_value(&self) -> bool {
        self.any_value("", &mut |_, value| value.is_animated())
    }
}

/// Implements [`HasValues`] for a struct, from one list of its fields. A field that the list lacks does not compile.
///
/// The fields that hold values come first, each with `as "key"` where its key is not its name. The rest follow a `;`.
macro_rules! has_values {
    ($type:ty { $($field:ident $(as $key:literal)?),+ $(; $($other:ident),+)? }) => {
        impl $crate::scene::values::HasValues for $type {
            fn any_value(&self, _: &'static str, test: &mut impl FnMut(&'static str, &$crate::Value) -> bool) -> bool {
                let Self { $($field,)+ $($($other: _,)+)? } = self;
                $($crate::scene::values::HasValues::any_value($field, [$($key,)? stringify!($field)][0], test))||+
            }

            fn for_each_value(&mut self, visit: &mut impl FnMut(&mut $crate::Value)) {
                $($crate::scene::values::HasValues::for_each_value(&mut self.$field, visit);)+
            }
        }
    };
}
pub(super) use has_values;

impl HasValues for Value {
    #[inline]
    fn any_value(&self, key: &'static str, test: &mut impl FnMut(&'static str, &Value) -> bool) -> bool {
        test(key, self)
    }

    #[inline]
    fn for_each_value(&mut self, visit: &mut impl FnMut(&mut Value)) {
        visit(self);
    }
}

impl<T: HasValues> HasValues for Box<T> {
    fn any_value(&self, key: &'static str, test: &mut impl FnMut(&'static str, &Value) -> bool) -> bool {
        T::any_value(self, key, test)
    }

    fn for_each_value(&mut self, visit: &mut impl FnMut(&mut Value)) {
        T::for_each_value(self, visit);
    }
}

/// Implements [`HasValues`] for types whose values are those of the items that they can iterate over.
macro_rules! has_values_in_items {
    ($([$($generics:tt)*] $type:ty $(=> $field:tt)?;)+) => {$(
        impl<$($generics)*> HasValues for $type {
            fn any_value(&self, key: &'static str, test: &mut impl FnMut(&'static str, &Value) -> bool) -> bool {
                self$(.$field)?.iter().any(|item| item.any_value(key, test))
            }

            fn for_each_value(&mut self, visit: &mut impl FnMut(&mut Value)) {
                for item in self$(.$field)?.as_mut_slice() {
                    item.for_each_value(visit);
                }
            }
        }
    )+};
}

has_values_in_items! {
    [T: HasValues] Option<T>;
    [T: HasValues] Vec<T>;
    [T: HasValues, const N: usize] [T; N];
    [] Point => coordinates;
    [] Tint => 0;
}
