//! Properties as the items of a dictionary.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;

use facetry::scene::{Property, Value};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyString};

/// Each property with its key: its name, and from the second of a name on, a number as well.
pub(crate) fn keyed(properties: &[Property]) -> Vec<(String, &Property)> {
    let mut repeats: HashMap<&str, usize> = HashMap::new();
    let names: HashSet<&str> = properties.iter().map(|property| property.name.as_str()).collect();
    let mut keyed = Vec::with_capacity(properties.len());
    for property in properties {
        let (name, repeat) = (&property.name, repeats.entry(&property.name).or_default());
        let key = loop {
            *repeat += 1;
            if *repeat == 1 {
                break name.clone();
            }
            let numbered = format!("{name} ({repeat})");
            if !names.contains(numbered.as_str()) {
                break numbered;
            }
        };
        keyed.push((key, property));
    }
    keyed
}

pub(crate) fn to_json(properties: &[Property]) -> serde_json::Value {
    keyed(properties).into_iter().map(|(key, it)| (key, serde_json::json!(it.value))).collect()
}

/// A value as Python has it, where a date is text.
#[derive(FromPyObject)]
pub(crate) enum Plain {
    Text(String),
    Integer(i64),
    Real(f64),
}

impl Plain {
    pub(crate) fn of(value: &Value) -> Self {
        match value {
            Value::Integer(number) => Self::Integer(*number),
            Value::Real(number) => Self::Real(*number),
            other => Self::Text(other.to_string()),
        }
    }

    fn into_value(self) -> Value {
        match self {
            Self::Text(text) => text.into(),
            Self::Integer(number) => number.into(),
            Self::Real(number) => number.into(),
        }
    }
}

impl<'py> IntoPyObject<'py> for Plain {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Infallible> {
        Ok(match self {
            Self::Text(text) => PyString::new(py, &text).into_any(),
            Self::Integer(number) => PyInt::new(py, number).into_any(),
            Self::Real(number) => PyFloat::new(py, number).into_any(),
        })
    }
}

/// The properties for a dictionary's items. Those that were `before` keep their names and dates.
pub(crate) fn from_items(items: Vec<(String, Plain)>, before: &[Property]) -> Vec<Property> {
    let before: HashMap<String, &Property> = keyed(before).into_iter().collect();
    let property = |(key, value): (String, Plain)| match (before.get(&key), value.into_value()) {
        (Some(&old), value) if Plain::of(&old.value).into_value() == value => old.clone(),
        (Some(old), value) => Property::new(&old.name, value),
        (None, value) => Property::new(key, value),
    };
    items.into_iter().map(property).collect()
}
