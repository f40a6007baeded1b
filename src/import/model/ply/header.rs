//! A PLY file's header, which describes its body.

use crate::import::model::scalar::Scalar;
use crate::import::model::source::{At, Line, ParseError, ParseResult, quoted};
use crate::import::text;

#[derive(Default)]
pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The file names from `comment TextureFile` lines, which MeshLab writes.
    pub texture_files: Vec<String>,
    pub line_count: usize,
    /// Whether the rows of a text body run over several lines.
    pub has_wrapped_rows: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Text,
    LittleEndian,
    BigEndian,
}

/// An element, which is a table of `count` rows.
pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

/// A column of an element. Its name is in lower case.
pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The error for a type that PLY does not have, for which `scalar` is a guess.
    pub unknown_type: Option<ParseError>,
    /// The type of a list's length, or `None` for a single number.
    pub length: Option<Scalar>,
}

impl Header {
    /// Parses the header, and returns it with the body that follows it.
    pub fn split(bytes: &[u8]) -> ParseResult<(Self, &[u8])> {
        const END: &[u8] = b"end_header";
        let starts_line = |at: usize| {
            bytes[..at].iter().rev().find(|byte| !b" \t".contains(byte)).is_some_and(|byte| b"\r\n".contains(byte))
        };
        let end = (0..bytes.len()).find(|&at| bytes[at..].starts_with(END) && starts_line(at));
        let (head, rest) = bytes.split_at(end.ok_or("not a PLY file, or cut short: there is no `end_header`")?);
        let mut header = Self::default();
        for (index, line) in text::with_line_feeds(&text::decode(head)).lines().enumerate() {
            header.add(line.trim()).at(Line(index))?;
            header.line_count += 1;
        }
        // A binary body may start with any byte, so skip just one line ending, of the kind that the header uses.
        let rest = &rest[END.len()..];
        let rest = &rest[rest.iter().take_while(|byte| b" \t".contains(byte)).count()..];
        let ending = if rest.starts_with(b"\r\n") && head.contains(&b'\n') { 2 } else { 1 };
        Ok((header, rest.get(ending..).unwrap_or_default()))
    }

    fn add(&mut self, line: &str) -> ParseResult<()> {
        match *line.to_lowercase().split_whitespace().collect::<Vec<_>>() {
            ["format", "ascii", ..] => self.encoding = Encoding::Text,
            ["format", "binary_little_endian", ..] => self.encoding = Encoding::LittleEndian,
            ["format", "binary_big_endian", ..] => self.encoding = Encoding::BigEndian,
            ["comment", "texturefile", _, ..] => {
                let after_word = |text| str::split_once(text, char::is_whitespace).map(|(_, rest)| rest.trim());
                self.texture_files.extend(after_word(line).and_then(after_word).map(String::from));
            }
            ["element", name, count, ..] => {
                let count = count.parse().map_err(|_| format!("{} is not a count", quoted(count)))?;
                self.elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            ["property", "list", length, item, name, ..] => self.add_property(name, item, Some(scalar(length)?))?,
            ["property", item, name, ..] => self.add_property(name, item, None)?,
            ["format" | "element" | "property", ..] => return Err(format!("{} is not valid PLY", quoted(line)).into()),
            // Anything else is a comment, which some exporters leave unmarked.
            _ => {}
        }
        Ok(())
    }

    fn add_property(&mut self, name: &str, item: &str, length: Option<Scalar>) -> ParseResult<()> {
        let element = self.elements.last_mut().ok_or("a property comes before any element")?;
        let unknown_type = scalar(item).err().map(|error| error.at(Line(self.line_count)));
        element.properties.push(Property {
            name: name.into(),
            scalar: scalar(item).unwrap_or(Scalar::F64),
            unknown_type,
            length,
        });
        Ok(())
    }
}

impl Element {
    /// The column of the scalar property with this name.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.properties.iter().position(|property| property.name == name && property.length.is_none())
    }

    /// The columns of the first of several spellings whose properties are all present.
    pub fn columns<const N: usize>(&self, spellings: &[[&str; N]]) -> Option<[usize; N]> {
        spellings
            .iter()
            .find_map(|names| names.iter().map(|name| self.column(name)).collect::<Option<Vec<_>>>()?.try_into().ok())
    }

    /// The column of the list property with one of these names.
    pub fn list(&self, spellings: &[&str]) -> Option<usize> {
        self.properties
            .iter()
            .position(|property| spellings.contains(&property.name.as_str()) && property.length.is_some())
    }
}

fn scalar(name: &str) -> ParseResult<Scalar> {
    Ok(match name {
        "char" | "int8" => Scalar::I8,
        "uchar" | "uint8" | "byte" | "bool" => Scalar::U8,
        "short" | "int16" => Scalar::I16,
        "ushort" | "uint16" => Scalar::U16,
        "int" | "int32" => Scalar::I32,
        "uint" | "uint32" => Scalar::U32,
        "int64" => Scalar::I64,
        "uint64" => Scalar::U64,
        "half" | "float16" => Scalar::F16,
        "float" | "float32" => Scalar::F32,
        "double" | "float64" => Scalar::F64,
        _ => return Err(format!("{} is not one of PLY's types", quoted(name)).into()),
    })
}
