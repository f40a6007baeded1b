//! Reading the rows of a PLY file's elements, in any of its encodings.

use super::header::{Element, Encoding, Header};
use crate::import::limits;
use crate::import::model::scalar::{self, Scalar};
use crate::import::model::source::{Line, ParseError, ParseResult, Source};

pub struct Body<'a> {
    source: &'a Source<'a>,
    /// What is left of the body, or while a row of text is read, of its line.
    rest: &'a [u8],
    encoding: Encoding,
    has_wrapped_rows: bool,
    /// The line on which `rest` begins.
    line: Line,
    /// The first thing that was wrong with a number in the current row.
    fault: Option<ParseError>,
    is_cut_short: bool,
}

#[derive(Default)]
pub struct Row {
    numbers: Vec<f64>,
    /// Where each column starts in `numbers`, and where the last ends.
    starts: Vec<usize>,
}

impl Row {
    pub fn number(&self, column: usize) -> f64 {
        self.numbers[self.starts[column]]
    }

    pub fn list(&self, column: usize) -> &[f64] {
        &self.numbers[self.starts[column]..self.starts[column + 1]]
    }
}

impl<'a> Body<'a> {
    pub fn new(header: &Header, rest: &'a [u8], source: &'a Source<'a>) -> Self {
        let &Header { encoding, has_wrapped_rows, line_count, .. } = header;
        Self { source, rest, encoding, has_wrapped_rows, line: Line(line_count + 1), fault: None, is_cut_short: false }
    }

    /// Visits the rows of the next element, as far as the file has them. A number that is missing from a line or
    /// malformed is NaN. A row that `visit` refuses is left out with a warning.
    pub fn rows(&mut self, element: &Element, mut visit: impl FnMut(&Row) -> ParseResult<()>) -> ParseResult<()> {
        if element.properties.is_empty() || self.is_cut_short {
            return Ok(());
        }
        let Element { name, count, .. } = element;
        limits::VERTICES.check(*count as u64)?;
        let mut row = Row::default();
        for index in 0..*count {
            if self.read_row(element, &mut row).is_none() {
                self.is_cut_short = true;
                let cause =
                    format!("the file is cut short: {} of its {count} `{name}` rows are missing", count - index);
                self.source.lose(cause, "the rest is shown");
                break;
            }
            let visited = visit(&row);
            let consequence = if visited.is_ok() { "the number is left out" } else { "the row is left out" };
            if let Some(error) = self.fault.take().or(visited.err()) {
                let error = error.at(format_args!("{name} {} of {count}", index + 1));
                self.source
                    .lose(if self.encoding == Encoding::Text { error.at(self.line) } else { error }, consequence);
            }
        }
        Ok(())
    }

    /// Whether the elements take up exactly the body.
    pub fn fits(mut self, elements: &[Element]) -> bool {
        let mut row = Row::default();
        let mut rows = elements.iter().filter(|element| !element.properties.is_empty());
        let is_read = rows.all(|element| {
            (0..element.count).all(|_| self.read_row(element, &mut row).is_some() && self.fault.is_none())
        });
        is_read && if self.encoding == Encoding::Text { self.rest.trim_ascii() } else { self.rest }.is_empty()
    }

    /// Warns of data that the header does not describe. Call it after every element has been read.
    pub fn finish(self) {
        if !self.is_cut_short && self.rest.iter().any(u8::is_ascii_graphic) {
            self.source.warn("there is more data than the header describes; it is ignored");
        }
    }

    /// Returns `None` at the end of the file.
    fn read_row(&mut self, element: &Element, row: &mut Row) -> Option<()> {
        if self.encoding != Encoding::Text {
            return self.read_numbers(element, row);
        }
        self.skip_whitespace();
        if self.has_wrapped_rows || self.rest.is_empty() {
            return self.read_numbers(element, row).filter(|()| self.fault.is_none() || !self.rest.is_empty());
        }
        // Each row keeps to its line, so that a number too many or too few cannot shift all the following rows.
        let after;
        (self.rest, after) = self.rest.split_at(self.rest.iter().take_while(|&&byte| byte != b'\n').count());
        let read = self.read_numbers(element, row);
        if std::mem::replace(&mut self.rest, after).iter().any(u8::is_ascii_graphic) && self.fault.is_none() {
            self.source.warn_at(self.line, "there is more data than the header describes; it is ignored");
        }
        read.filter(|()| self.fault.is_none() || !after.is_empty())
    }

    fn read_numbers(&mut self, element: &Element, row: &mut Row) -> Option<()> {
        row.numbers.clear();
        row.starts.clear();
        for property in &element.properties {
            row.starts.push(row.numbers.len());
            let mut length = property.length.map_or(Some(1.0), |scalar| self.number(scalar))?;
            if length != f64::from(length as u32) || property.length.is_some() && length > self.rest.len() as f64 {
                // In a binary file nothing tells where the next row begins.
                (self.encoding == Encoding::Text).then_some(())?;
                self.fault.get_or_insert_with(|| format!("{length} cannot be the length of this list").into());
                length = 0.0;
            }
            for _ in 0..length as u32 {
                row.numbers.push(self.number(property.scalar)?);
            }
        }
        row.starts.push(row.numbers.len());
        Some(())
    }

    #[inline]
    fn number(&mut self, scalar: Scalar) -> Option<f64> {
        if self.encoding == Encoding::Text {
            return Some(self.word().map_err(|cause| _ = self.fault.get_or_insert(cause.into())).unwrap_or(f64::NAN));
        }
        let bytes = self.rest.split_off(..scalar.size())?;
        if self.encoding == Encoding::LittleEndian {
            return Some(scalar.read(bytes));
        }
        let mut swapped = [0; 8];
        swapped.iter_mut().zip(bytes.iter().rev()).for_each(|(to, from)| *to = *from);
        Some(scalar.read(&swapped))
    }

    fn skip_whitespace(&mut self) {
        while let [first, rest @ ..] = self.rest
            && first.is_ascii_whitespace()
        {
            self.line.0 += usize::from(*first == b'\n');
            self.rest = rest;
        }
    }

    fn word(&mut self) -> Result<f64, String> {
        self.skip_whitespace();
        let word;
        (word, self.rest) = self.rest.split_at(self.rest.iter().take_while(|byte| !byte.is_ascii_whitespace()).count());
        if word.is_empty() { Err("a number is missing".into()) } else { scalar::parse(&String::from_utf8_lossy(word)) }
    }
}
