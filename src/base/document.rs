//! Reading TOML so that every error names its file, its line and its key.

use std::ops::RangeInclusive;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use crate::base::spelling;
use crate::{Error, Result};

/// The newest version of the scene file and preset formats.
const VERSION: f64 = 1.0;

/// An error message quotes a value only if it has at most this many bytes.
const MAX_QUOTED_BYTES: usize = 60;
/// A key within this edit distance of a missing required key is reported as a typo.
const MAX_TYPO_DISTANCE: usize = 2;

/// A TOML text, and the path under which its errors are reported.
#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub path: &'a Path,
    pub text: &'a str,
}

/// A TOML value, with its key and its position in the document.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    document: Document<'a>,
    pub key: &'a str,
    parsed: &'a Spanned<DeValue<'a>>,
}

/// A table that is being read. It records the keys that are asked for, so that all others can be rejected.
pub struct Table<'a> {
    value: Value<'a>,
    entries: Vec<Value<'a>>,
    known: Vec<&'static str>,
}

impl Document<'_> {
    /// Parses the text, checks its `version`, and passes its top-level table to `read`.
    pub fn read<T>(self, read: impl FnOnce(&mut Table<'_>) -> Result<T>) -> Result<T> {
        let root = DeTable::parse(self.text).map_err(|error| match error.span() {
            Some(span) => self.syntax_error(span.start, error.message()),
            None => Error::content(self.path, error.message()),
        })?;
        let root = Spanned::new(root.span(), DeValue::Table(root.into_inner()));
        Value { document: self, key: "", parsed: &root }.table(|table| {
            table.get("version").map(check_version).transpose()?;
            read(table)
        })
    }

    /// Adds a hint about characters that look right but are not, as in text pasted from a web page or a word processor.
    fn syntax_error(self, offset: usize, message: &str) -> Error {
        let hint = match self.text.lines().nth(self.lines_before(offset)).unwrap_or_default() {
            line if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) => {
                "; the line holds a no-break or wide space"
            }
            line if line.contains(['“', '”', '‘', '’']) => "; the line holds curly quotes",
            _ => "",
        };
        self.error(offset, format!("not valid TOML: {message}{hint}"))
    }

    fn error(self, offset: usize, cause: impl ToString) -> Error {
        Error::content_at(self.path, format!("line {}", self.lines_before(offset) + 1), cause)
    }

    fn lines_before(self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }
}

fn check_version(value: Value<'_>) -> Result<()> {
    match value.number()? {
        VERSION => Ok(()),
        newer if newer > VERSION => {
            Err(value.error(format!("version {newer} needs a newer glanz; this one reads version {VERSION}")))
        }
        _ => Err(value.must_be(VERSION)),
    }
}

impl<'a> Value<'a> {
    pub fn error(self, cause: impl ToString) -> Error {
        self.document.error(self.parsed.span().start, cause)
    }

    /// An error that says what was expected and what was found.
    pub fn must_be(self, expected: impl std::fmt::Display) -> Error {
        let found = match self.document.text.get(self.parsed.span()) {
            Some(text) if text.len() <= MAX_QUOTED_BYTES && !text.contains('\n') && !self.is_table() => text.into(),
            _ => format!("this {}", self.parsed.get_ref().type_str()),
        };
        self.error(format!("`{}` must be {expected}, not {found}", self.key))
    }

    pub fn is_table(self) -> bool {
        self.parsed.get_ref().is_table()
    }

    pub fn is_array(self) -> bool {
        self.parsed.get_ref().is_array()
    }

    pub fn is_string(self) -> bool {
        self.parsed.get_ref().is_str()
    }

    /// Converts to an ordinary TOML value, which has no position.
    pub fn to_toml(self) -> Result<toml::Value> {
        toml::Value::deserialize(ValueDeserializer::from(self.parsed.clone()))
            .map_err(|error| self.error(format!("`{}`: {}", self.key, error.message())))
    }

    pub fn boolean(self) -> Result<bool> {
        self.parsed.get_ref().as_bool().ok_or_else(|| self.must_be("true or false"))
    }

    pub fn string(self) -> Result<&'a str> {
        self.parsed.get_ref().as_str().ok_or_else(|| self.must_be("a string in quotes"))
    }

    /// A number that stays finite in single precision.
    pub fn number(self) -> Result<f64> {
        let number = match self.to_toml()? {
            toml::Value::Integer(integer) => integer as f64,
            toml::Value::Float(number) => number,
            _ => return Err(self.must_be("a number")),
        };
        if (number as f32).is_finite() { Ok(number) } else { Err(self.must_be("a finite number")) }
    }

    pub fn within(self, range: RangeInclusive<f32>) -> Result<f32> {
        match (self.number()? as f32, range.start(), range.end()) {
            (number, ..) if range.contains(&number) => Ok(number),
            (_, min, &f32::INFINITY) => Err(self.must_be(format!("at least {min}"))),
            (_, min, max) => Err(self.must_be(format!("from {min} to {max}"))),
        }
    }

    pub fn fraction(self) -> Result<f32> {
        self.within(0.0..=1.0)
    }

    pub fn non_negative(self) -> Result<f32> {
        self.within(0.0..=f32::INFINITY)
    }

    pub fn positive(self) -> Result<f64> {
        Some(self.number()?).filter(|&number| number as f32 > 0.0).ok_or_else(|| self.must_be("above 0"))
    }

    pub fn integer(self, range: RangeInclusive<u32>) -> Result<u32> {
        let number = self.number()?;
        let fits = f64::from(number as u32) == number && range.contains(&(number as u32));
        let expected = || format!("a whole number from {} to {}", range.start(), range.end());
        if fits { Ok(number as u32) } else { Err(self.must_be(expected())) }
    }

    pub fn numbers<const N: usize>(self) -> Result<[f64; N]> {
        let wrong = || self.must_be(format!("an array of {N} numbers"));
        self.array(Self::number)
            .map_err(|error| if self.is_array() { error } else { wrong() })?
            .try_into()
            .map_err(|_| wrong())
    }

    /// Reads each item of an array.
    pub fn array<T>(self, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let DeValue::Array(items) = self.parsed.get_ref() else {
            return Err(match self.is_table() {
                true => self.error(format!("`{0}` must be an array; for an array of tables write [[{0}]]", self.key)),
                false => self.must_be("an array"),
            });
        };
        items.iter().map(|parsed| Self { parsed, ..self }).map(read).collect()
    }

    /// Looks a string up among named choices.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let name = self.string()?;
        let chosen = choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1);
        chosen.ok_or_else(|| self.error(spelling::unknown(self.key, name, choices.iter().map(|choice| choice.0))))
    }

    /// The entries of a table that may have any keys.
    pub fn entries(self) -> Result<Vec<Self>> {
        let table = self.parsed.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        Ok(table.iter().map(|(key, parsed)| Self { key: key.get_ref(), parsed, ..self }).collect())
    }

    /// Reads a table, and rejects any key that `read` did not ask for.
    pub fn table<T>(self, read: impl FnOnce(&mut Table<'a>) -> Result<T>) -> Result<T> {
        let mut table = Table { value: self, entries: self.entries()?, known: Vec::new() };
        let result = read(&mut table)?;
        table.finish().map(|()| result)
    }
}

impl<'a> Table<'a> {
    pub fn error(&self, cause: impl ToString) -> Error {
        self.value.error(cause)
    }

    /// Takes a key's value out of the table.
    pub fn get(&mut self, key: &'static str) -> Option<Value<'a>> {
        self.known.push(key);
        let index = self.entries.iter().position(|entry| entry.key == key)?;
        Some(self.entries.remove(index))
    }

    pub fn optional<T>(&mut self, key: &'static str, read: impl FnOnce(Value<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn or<T>(&mut self, key: &'static str, default: T, read: impl FnOnce(Value<'a>) -> Result<T>) -> Result<T> {
        self.get(key).map_or(Ok(default), read)
    }

    /// Overwrites `field` if the key is there.
    pub fn update<T>(
        &mut self,
        key: &'static str,
        field: &mut T,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<()> {
        self.or(key, (), |value| read(value).map(|new| *field = new))
    }

    pub fn require(&mut self, key: &'static str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| {
            let keys: Vec<_> = self.entries.iter().map(|entry| entry.key).collect();
            let is_typo = |found: &&str| strsim::damerau_levenshtein(found, key) <= MAX_TYPO_DISTANCE;
            let typo = spelling::nearest(key, &keys).filter(is_typo);
            match self.entries.iter().find(|entry| Some(entry.key) == typo) {
                Some(entry) => entry.error(spelling::unknown("key", entry.key, [key])),
                None => self.value.error(format!("this `{}` needs `{key}`", self.value.key)),
            }
        })
    }

    /// Takes the value of whichever of these mutually exclusive keys is present.
    pub fn one_of(&mut self, keys: &[&'static str]) -> Result<Option<Value<'a>>> {
        match keys.iter().filter_map(|key| self.get(key)).collect::<Vec<_>>()[..] {
            [first, second, ..] => Err(second.error(format!("give `{}` or `{}`, not both", first.key, second.key))),
            [only] => Ok(Some(only)),
            [] => Ok(None),
        }
    }

    /// Fails at the first key that has not been asked for.
    pub fn finish(&self) -> Result<()> {
        let unknown = |entry: &Value<'_>| entry.error(spelling::unknown("key", entry.key, self.known.iter().copied()));
        self.entries.first().map(unknown).map_or(Ok(()), Err)
    }

    /// Takes all the remaining entries.
    pub fn take_remaining(&mut self) -> Vec<Value<'a>> {
        std::mem::take(&mut self.entries)
    }
}
