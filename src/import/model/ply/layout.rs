//! Corrects a header that does not describe its body.

use super::body::Body;
use super::header::{Element, Encoding, Header, Property};
use crate::import::model::scalar::Scalar;
use crate::import::model::source::{ParseResult, Source};

/// Each try reads the whole body, and the vertices and faces come first.
const MAX_RECOUNTED_ELEMENTS: usize = 2;

pub fn fit_to_body(header: &mut Header, body: &[u8], source: &Source) -> ParseResult<()> {
    let mut properties = header.elements.iter().flat_map(|element| &element.properties);
    let unknown_type = properties.find_map(|property| property.unknown_type.clone());
    match (header.encoding, &unknown_type) {
        (Encoding::Text, _) => count_lines(header, body, source),
        (_, Some(error)) => find_size_of_unknown_types(header, body, source).ok_or(error.clone())?,
        (_, None) => count_binary_rows(header, body, source),
    }
    unknown_type.into_iter().for_each(|error| source.warn(error.with_consequence("it is read as a number")));
    Ok(())
}

/// Tries each size until the body's length agrees.
fn find_size_of_unknown_types(header: &mut Header, body: &[u8], source: &Source) -> Option<()> {
    [Scalar::U8, Scalar::U16, Scalar::F32, Scalar::F64].into_iter().find_map(|scalar| {
        let properties = header.elements.iter_mut().flat_map(|element| &mut element.properties);
        properties.filter(|property| property.unknown_type.is_some()).for_each(|property| property.scalar = scalar);
        Body::new(header, body, source).fits(&header.elements).then_some(())
    })
}

/// If a text body has another number of lines than the header has rows, finds out from the lines' lengths where the
/// vertices end, and lets the last element take the lines that are left over.
fn count_lines(header: &mut Header, body: &[u8], source: &Source) {
    let lines = || body.split(|&byte| byte == b'\n').filter(|line| line.iter().any(u8::is_ascii_graphic));
    let words = |line: &[u8]| line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).count();
    let elements = || header.elements.iter().filter(|element| !element.properties.is_empty());
    let declared = elements().fold(0, |sum: usize, element| sum.saturating_add(element.count));
    let line_count = lines().count();
    if let Some(width) = elements().next().map(|first| first.properties.len()).filter(|_| line_count > declared) {
        header.has_wrapped_rows = true;
        if lines().take(2).all(|line| words(line) < width) || Body::new(header, body, source).fits(&header.elements) {
            return;
        }
        header.has_wrapped_rows = false;
    }
    let mut elements: Vec<_> = header.elements.iter_mut().filter(|element| !element.properties.is_empty()).collect();
    let Some((first, others)) = elements.split_first_mut().filter(|_| line_count != declared) else { return };
    let width = first.properties.len();
    let leading = lines().take_while(|line| words(line) == width).count();
    let last_line = lines().next_back().map_or(0, words);
    let has_lists = first.properties.iter().any(|property| property.length.is_some());
    let has_followers = others.iter().any(|element| element.count > 0);
    let after: usize = others.iter().fold(0, |sum, element| sum.saturating_add(element.count));
    let (element, found) = match others {
        _ if has_lists => return,
        _ if !has_followers && leading > first.count => (first, leading),
        // A file that is cut short may end in part of a vertex.
        [_, ..]
            if last_line != width
                && (leading > first.count || body.ends_with(b"\n"))
                && leading.saturating_add(after) == line_count =>
        {
            (first, leading)
        }
        [faces] if line_count > declared && lines().nth(first.count).map(words) == Some(last_line) => {
            (faces, line_count - first.count)
        }
        _ => return,
    };
    correct_count(element, found, source);
}

/// If a binary body has another length than the header implies, looks for one element whose count explains that. Lists
/// are assumed to be triangles. A last element that is too short is left alone, since the file may be cut short.
fn count_binary_rows(header: &mut Header, body: &[u8], source: &Source) {
    let size = |Property { scalar, length, .. }: &Property| {
        length.map_or(scalar.size(), |length| length.size() + 3 * scalar.size())
    };
    let row_size = |element: &Element| element.properties.iter().map(size).sum::<usize>() as i128;
    let implied: i128 = header.elements.iter().map(|element| row_size(element) * element.count as i128).sum();
    let surplus = body.len() as i128 - implied;
    let fits = |header: &Header| Body::new(header, body, source).fits(&header.elements);
    for index in 0..header.elements.len().min(MAX_RECOUNTED_ELEMENTS) {
        let (declared, row_size) = (header.elements[index].count, row_size(&header.elements[index]));
        let is_last = header.elements[index + 1..].iter().all(|element| element.count == 0);
        if surplus == 0 || surplus.checked_rem(row_size) != Some(0) || is_last && surplus < 0 {
            continue;
        }
        let Ok(found) = usize::try_from(declared as i128 + surplus / row_size) else { continue };
        header.elements[index].count = found;
        let is_explained = fits(header);
        header.elements[index].count = declared;
        if is_explained && !fits(header) {
            return correct_count(&mut header.elements[index], found, source);
        }
    }
}

fn correct_count(element: &mut Element, found: usize, source: &Source) {
    source.warn(format!(
        "the header promises {} `{}` rows, and {found} follow; those are read",
        element.count, element.name
    ));
    element.count = found;
}
