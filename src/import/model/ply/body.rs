//! Reading the rows of a PLY file's elements, in any of its encodings.

use super::header::{Element, Encoding, Header};
use crate::import::limits;
use crate::import::model::scalar::{self, Scalar};
use crate::import::model::source::{Line, ParseError, ParseResult};

const TRUNCATED: &str = "the file is cut short";

pub struct Body<'a> {
    all: &'a [u8],
    rest: &'a [u8],
    encoding: Encoding,
    header_lines: usize,
    first_overlong_row: Option<Line>,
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
    pub fn new(header: &Header, bytes: &'a [u8]) -> Self {
        Self {
            all: bytes,
            rest: bytes,
            encoding: header.encoding,
            header_lines: header.line_count + 1,
            first_overlong_row: None,
        }
    }

    /// Visits the rows of the next element.
    pub fn rows(&mut self, element: &Element, mut visit: impl FnMut(&Row) -> ParseResult<()>) -> ParseResult<()> {
        if element.properties.is_empty() {
            return Ok(());
        }
        limits::VERTICES.check(element.count as u64)?;
        let mut row = Row::default();
        for index in 0..element.count {
            self.read_row(element, &mut row).and_then(|()| visit(&row)).map_err(|error| {
                let error = error.at(format_args!("{} {} of {}", element.name, index + 1, element.count));
                if self.encoding == Encoding::Text { error.at(self.line()) } else { error }
            })?;
        }
        Ok(())
    }

    /// An error for data that the header does not describe, if there is any. Call it after every element has been read.
    pub fn surplus_data(&self) -> Option<ParseError> {
        let error = ParseError::from("there is more data than the header describes");
        match self.first_overlong_row {
            Some(line) => Some(error.at(line)),
            None => self.rest.iter().any(u8::is_ascii_graphic).then_some(error),
        }
    }

    fn line(&self) -> Line {
        let consumed = &self.all[..self.all.len() - self.rest.len()];
        let count = |ending| consumed.iter().filter(|&&byte| byte == ending).count();
        Line(self.header_lines + count(b'\n').max(count(b'\r')))
    }

    fn read_row(&mut self, element: &Element, row: &mut Row) -> ParseResult<()> {
        row.numbers.clear();
        row.starts.clear();
        for property in &element.properties {
            row.starts.push(row.numbers.len());
            let length = property.length.map_or(Ok(1.0), |scalar| self.number(scalar))?;
            if length != f64::from(length as u32) {
                return Err(format!("{length} cannot be the length of a list").into());
            }
            for _ in 0..length as u32 {
                row.numbers.push(self.number(property.scalar)?);
            }
        }
        row.starts.push(row.numbers.len());
        if self.encoding == Encoding::Text {
            self.finish_line();
        }
        Ok(())
    }

    /// Skips to the end of the line, so that extra numbers in one row cannot shift all the following rows.
    fn finish_line(&mut self) {
        let tail;
        (tail, self.rest) = self.rest.split_at(self.rest.iter().take_while(|byte| !b"\r\n".contains(byte)).count());
        if self.first_overlong_row.is_none() && tail.iter().any(u8::is_ascii_graphic) {
            self.first_overlong_row = Some(self.line());
        }
    }

    #[inline]
    fn number(&mut self, scalar: Scalar) -> ParseResult<f64> {
        if self.encoding == Encoding::Text {
            return self.word();
        }
        let bytes = self.rest.split_off(..scalar.size()).ok_or(TRUNCATED)?;
        if self.encoding == Encoding::LittleEndian {
            return Ok(scalar.read(bytes));
        }
        let mut swapped = [0; 8];
        swapped.iter_mut().zip(bytes.iter().rev()).for_each(|(to, from)| *to = *from);
        Ok(scalar.read(&swapped))
    }

    fn word(&mut self) -> ParseResult<f64> {
        let start = self.rest.trim_ascii_start();
        let word;
        (word, self.rest) = start.split_at(start.iter().take_while(|byte| !byte.is_ascii_whitespace()).count());
        if word.is_empty() {
            return Err(TRUNCATED.into());
        }
        Ok(scalar::parse(&String::from_utf8_lossy(word))?)
    }
}
