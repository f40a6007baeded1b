//! The settings tree as a flat list of keys and their value types, derived from its JSON Schema.

use std::fmt;
use std::sync::LazyLock;

use schemars::generate::SchemaSettings;
use serde_json::Value as Json;
use toml::Value;

use super::Settings;
use crate::base::spelling;

/// Every leaf of the tree, in the order of its declaration.
pub static SETTINGS: LazyLock<Vec<Setting>> = LazyLock::new(|| leaves("", &schema()));

pub struct Setting {
    /// The dotted key, such as `shadows.filter`.
    pub key: String,
    pub value_type: ValueType,
}

pub enum ValueType {
    Bool,
    Text,
    Number { is_integer: bool, min: Option<f64>, max: Option<f64> },
    Choice(Vec<String>),
    Array { item: Box<ValueType>, length: Option<usize> },
}

pub fn schema() -> Json {
    let generator = SchemaSettings::default().with(|settings| settings.inline_subschemas = true).into_generator();
    generator.into_root_schema_for::<Settings>().to_value()
}

fn leaves(key: &str, schema: &Json) -> Vec<Setting> {
    match schema["properties"].as_object() {
        Some(fields) => fields.iter().flat_map(|(name, field)| leaves(&join(key, name), field)).collect(),
        None => vec![Setting { key: key.into(), value_type: ValueType::from_schema(schema) }],
    }
}

pub fn join(group: &str, name: &str) -> String {
    if group.is_empty() { name.into() } else { format!("{group}.{name}") }
}

impl Setting {
    pub fn find(key: &str) -> Result<&'static Self, String> {
        SETTINGS.iter().find(|setting| setting.key == key).ok_or_else(|| {
            let keys: Vec<_> = SETTINGS.iter().map(|setting| setting.key.as_str()).collect();
            let members: Vec<_> = keys.iter().copied().filter(|other| other.starts_with(&format!("{key}."))).collect();
            match members.is_empty() {
                true => spelling::unknown("setting", key, keys),
                false => format!("`{key}` is a group of settings; choose from `{}`", members.join("`, `")),
            }
        })
    }

    pub fn check(&self, value: &Value) -> Result<(), String> {
        match (&self.value_type, value) {
            (value_type, value) if value_type.accepts(value) => Ok(()),
            (ValueType::Choice(names), Value::String(name)) => {
                Err(spelling::unknown(&self.key, name, names.iter().map(String::as_str)))
            }
            (value_type, value) => Err(format!("`{}` must be {value_type}, not {value}", self.key)),
        }
    }

    pub fn value_in<'a>(&self, tree: &'a Value) -> Option<&'a Value> {
        self.key.split('.').try_fold(tree, |group, name| group.get(name))
    }
}

impl ValueType {
    fn from_schema(schema: &Json) -> Self {
        if let Some(variants) = schema["oneOf"].as_array().or(schema["enum"].as_array()) {
            let name = |variant: &Json| variant.get("const").unwrap_or(variant).as_str().map(String::from);
            return Self::Choice(variants.iter().filter_map(name).collect());
        }
        // An optional field's type is a list that ends in "null".
        match schema["type"].get(0).unwrap_or(&schema["type"]).as_str() {
            Some("boolean") => Self::Bool,
            Some(name @ ("number" | "integer")) => Self::Number {
                is_integer: name == "integer",
                min: schema["minimum"].as_f64(),
                max: schema["maximum"].as_f64(),
            },
            Some("array") => Self::Array {
                item: Box::new(Self::from_schema(&schema["items"])),
                length: (schema["maxItems"].as_u64())
                    .filter(|_| schema["maxItems"] == schema["minItems"])
                    .map(|length| length as usize),
            },
            _ => Self::Text,
        }
    }

    fn accepts(&self, value: &Value) -> bool {
        // The limits are compared in `f32`, as the settings are stored. Otherwise a limit such as 0.7 would reject 0.7.
        let within = |number: f32, min: Option<f64>, max: Option<f64>| {
            number.is_finite() && min.is_none_or(|x| number >= x as f32) && max.is_none_or(|x| number <= x as f32)
        };
        match (self, value) {
            (Self::Bool, Value::Boolean(_)) | (Self::Text, Value::String(_)) => true,
            (Self::Choice(names), Value::String(name)) => names.contains(name),
            (&Self::Number { min, max, .. }, &Value::Integer(number)) => within(number as f32, min, max),
            (&Self::Number { is_integer: false, min, max }, &Value::Float(number)) => within(number as f32, min, max),
            (Self::Array { item, length }, Value::Array(items)) => {
                length.is_none_or(|length| items.len() == length) && items.iter().all(|value| item.accepts(value))
            }
            _ => false,
        }
    }

    /// Parses a value from a command line, where quotes and brackets are optional. Text that does not parse stays a
    /// string, for [`Setting::check`] to reject.
    pub fn parse(&self, text: &str) -> Value {
        let text = text.trim();
        let parsed = match self {
            Self::Bool => text.parse().ok().map(Value::Boolean),
            Self::Number { .. } => text.parse().map(Value::Integer).or_else(|_| text.parse().map(Value::Float)).ok(),
            Self::Array { item, .. } => {
                Some(Value::Array(text.trim_matches(['[', ']']).split(',').map(|text| item.parse(text)).collect()))
            }
            Self::Choice(_) | Self::Text => None,
        };
        parsed.unwrap_or_else(|| text.trim_matches(['"', '\'']).into())
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(formatter, "true or false"),
            Self::Text => write!(formatter, "a string"),
            Self::Choice(names) => write!(formatter, "one of `{}`", names.join("`, `")),
            Self::Number { is_integer, min, max } => {
                write!(formatter, "a {}number", if *is_integer { "whole " } else { "" })?;
                min.map_or(Ok(()), |min| write!(formatter, " from {min}"))?;
                max.map_or(Ok(()), |max| write!(formatter, " to {max}"))
            }
            Self::Array { item, length: Some(length) } => write!(formatter, "{length} values, each {item}"),
            Self::Array { item, length: None } => write!(formatter, "an array of values, each {item}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_take_their_length_and_range_from_the_declaration() {
        #[derive(schemars::JsonSchema, serde::Serialize)]
        struct Fog {
            #[schemars(inner(range(min = 0.0, max = 0.7)))]
            color: [f32; 3],
        }
        let value_type = &leaves("", schemars::schema_for!(Fog).as_value())[0].value_type;
        assert_eq!(value_type.to_string(), "3 values, each a number from 0 to 0.7");
        for (text, valid) in [("0,.5,0.7", true), ("[0, 0, 0]", true), ("0,0", false), ("0,0,1", false), ("a", false)] {
            assert_eq!(value_type.accepts(&value_type.parse(text)), valid, "{text}");
        }
    }
}
