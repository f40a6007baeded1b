//! Walks the elements of an XML text. Namespaces are ignored, since the names that 3MF uses are distinct without them.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::import::model::scalar;
use crate::import::model::source::{Line, ParseError, ParseResult, quoted};

pub struct Element<'a>(BytesStart<'a>);

/// Calls `visit` at the start of each element, and `on_error` with what it or the parser finds wrong. Malformed XML
/// ends the walk.
pub fn walk(
    text: &str,
    mut visit: impl FnMut(&Element) -> ParseResult<()>,
    mut on_error: impl FnMut(ParseError, &str),
) {
    let mut reader = Reader::from_str(text);
    let (mut line, mut counted, mut depth) = (Line(0), 0, 0_isize);
    let mut line_at = |position: u64| {
        let position = (position as usize).clamp(counted, text.len());
        line.0 += text.as_bytes()[std::mem::replace(&mut counted, position)..position]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        line
    };
    loop {
        let event = reader.read_event();
        depth += isize::from(matches!(event, Ok(Event::Start(_)))) - isize::from(matches!(event, Ok(Event::End(_))));
        match event {
            Ok(Event::Start(start) | Event::Empty(start)) => {
                if let Err(error) = visit(&Element(start)) {
                    on_error(error.at(line_at(reader.buffer_position())), "the element is left out");
                }
            }
            Ok(Event::Eof) if depth > 0 => return on_error("the XML is cut short".into(), "the rest is shown"),
            Ok(Event::Eof) => return,
            Ok(_) => {}
            Err(cause) => {
                let error = ParseError::from(format!("not valid XML: {cause}")).at(line_at(reader.error_position()));
                return on_error(error, "the rest is left out");
            }
        }
    }
}

impl Element<'_> {
    pub fn name(&self) -> &[u8] {
        self.0.local_name().into_inner()
    }

    /// The values of these attributes, found in one pass.
    pub fn attributes<const N: usize>(&self, names: [&str; N]) -> [Option<Cow<'_, str>>; N] {
        let mut values = [const { None }; N];
        for attribute in self.0.attributes().with_checks(false).map_while(Result::ok) {
            if let Some(index) =
                names.iter().position(|name| name.as_bytes() == attribute.key.local_name().into_inner())
            {
                values[index] = attribute.normalized_value(XmlVersion::Implicit1_0).ok();
            }
        }
        values
    }

    pub fn text(&self, name: &str) -> Option<Cow<'_, str>> {
        let [value] = self.attributes([name]);
        value
    }

    /// Reads attributes that must be numbers.
    pub fn numbers<const N: usize>(&self, names: [&str; N]) -> ParseResult<[f64; N]> {
        let mut numbers = [0.0; N];
        for ((number, value), name) in numbers.iter_mut().zip(self.attributes(names)).zip(names) {
            *number = scalar::parse(value.ok_or_else(|| format!("`{name}` is missing"))?.trim())?;
        }
        Ok(numbers)
    }

    /// Reads attributes that are indices or ids if they are given.
    pub fn indices<const N: usize>(&self, names: [&str; N]) -> ParseResult<[Option<u32>; N]> {
        let mut indices = [None; N];
        for (index, value) in indices.iter_mut().zip(self.attributes(names)) {
            *index = value.as_deref().map(parse_index).transpose()?;
        }
        Ok(indices)
    }

    pub fn id(&self, name: &str) -> ParseResult<u32> {
        parse_index(&self.text(name).ok_or_else(|| format!("`{name}` is missing"))?)
    }

    /// Reads an attribute that is a list of indices or ids. One that is not given is empty.
    pub fn index_list(&self, name: &str) -> ParseResult<Vec<u32>> {
        self.text(name).unwrap_or_default().split_whitespace().map(parse_index).collect()
    }
}

fn parse_index(text: &str) -> ParseResult<u32> {
    text.trim().parse().map_err(|_| format!("{} is not an index", quoted(text)).into())
}
