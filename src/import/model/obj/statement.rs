//! The statements of OBJ and MTL files: a keyword and its arguments, one to a line.

use std::borrow::Cow;

use crate::import::model::scalar;
use crate::import::model::source::ParseResult;
use crate::import::text;

/// Joins continued lines, so that each statement is on one line. Blank lines replace the joined ones, which preserves
/// line numbers.
pub fn one_per_line(text: &str) -> Cow<'_, str> {
    let text = text::with_line_feeds(text);
    let ends_line = |at: usize| text[at + 1..].trim_start_matches([' ', '\t', '\r']).starts_with('\n');
    if !text.match_indices('\\').any(|(at, _)| ends_line(at)) {
        return text;
    }
    let mut joined = String::with_capacity(text.len());
    let mut pending_line_feeds = 0;
    for line in text.lines() {
        pending_line_feeds += 1;
        // A backslash in a comment does not continue the line, since a comment may end in a Windows path.
        match line.trim_end().strip_suffix('\\').filter(|start| !start.contains('#')) {
            Some(start) => joined.extend([start, " "]),
            None => {
                joined.push_str(line);
                joined.extend(std::iter::repeat_n('\n', std::mem::take(&mut pending_line_feeds)));
            }
        }
    }
    joined.into()
}

/// Splits a line into its keyword and its arguments.
pub fn split(line: &str) -> (&str, &str) {
    // Files that were concatenated keep their byte-order marks.
    let line = line.trim_start_matches(|character: char| character.is_whitespace() || character == '\u{feff}');
    line.split_once(char::is_whitespace).map_or((line, ""), |(keyword, rest)| (keyword, rest.trim()))
}

/// Strips the comment from numeric arguments, where `#` always starts one, except in Windows' `1.#INF`.
pub fn strip_comment(arguments: &str) -> &str {
    let comment = arguments.match_indices('#').find(|&(at, _)| !arguments[..at].ends_with("1."));
    comment.map_or(arguments, |(at, _)| &arguments[..at])
}

/// Strips the comment and the quotes from a name, where `#` starts a comment only between spaces: `Material #25` is a
/// name.
pub fn name(arguments: &str) -> &str {
    let is_boundary = |side: Option<char>| side.is_none_or(char::is_whitespace);
    let stands_alone =
        |at: usize| is_boundary(arguments[..at].chars().next_back()) && is_boundary(arguments[at + 1..].chars().next());
    let comment = arguments.match_indices('#').find(|&(at, _)| stands_alone(at));
    let name = comment.map_or(arguments, |(at, _)| arguments[..at].trim_end());
    name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|inner| !inner.contains('"')).unwrap_or(name)
}

/// Cuts a name at its first `#`, in case that starts a comment after all. It is the fallback if the full name is not
/// found.
pub fn before_hash(name: &str) -> &str {
    name.split_once('#').map_or(name, |(start, _)| start.trim_end())
}

/// Parses up to `N` numbers. Returns them, padded with 0, and how many there were.
pub fn numbers<const N: usize>(arguments: &str) -> ParseResult<([f64; N], usize)> {
    let mut values = [0.0; N];
    let mut count = 0;
    for (value, word) in values.iter_mut().zip(strip_comment(arguments).split_whitespace()) {
        *value = scalar::parse(word)?;
        count += 1;
    }
    Ok((values, count))
}

/// Whether the arguments are exactly `count` plain decimals, which need no rewriting. This is much faster than parsing
/// them.
pub fn is_plain(arguments: &str, count: usize) -> bool {
    fn digits(text: &[u8]) -> Option<&[u8]> {
        let length = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (length > 0).then(|| &text[length..])
    }
    fn decimal(text: &[u8]) -> Option<&[u8]> {
        let rest = digits(text.strip_prefix(b"-").unwrap_or(text))?;
        let rest = rest.strip_prefix(b".").map_or(Some(rest), digits)?;
        if rest.is_empty() { Some(rest) } else { rest.strip_prefix(b" ") }
    }
    (0..count).try_fold(arguments.as_bytes(), |rest, _| decimal(rest)).is_some_and(<[u8]>::is_empty)
}
