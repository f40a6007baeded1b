//! The statements of OBJ and MTL files: a keyword and its arguments, one to a line.

use std::borrow::Cow;

use crate::import::model::scalar;
use crate::import::model::source::Parsed;
use crate::import::text;

/// Puts each statement on one line. Blank lines make up for those that are joined, so line numbers hold.
pub fn one_per_line(text: &str) -> Cow<'_, str> {
    let text = text::with_line_feeds(text);
    let ends_line = |at: usize| text[at + 1..].trim_start_matches([' ', '\t', '\r']).starts_with('\n');
    if !text.match_indices('\\').any(|(at, _)| ends_line(at)) {
        return text;
    }
    let (mut joined, mut line_feeds_owed) = (String::with_capacity(text.len()), 0);
    for line in text.lines() {
        line_feeds_owed += 1;
        // A comment may well end in a Windows path.
        match line.trim_end().strip_suffix('\\').filter(|start| !start.contains('#')) {
            Some(start) => joined.extend([start, " "]),
            None => {
                joined.push_str(line);
                joined.extend(std::iter::repeat_n('\n', std::mem::take(&mut line_feeds_owed)));
            }
        }
    }
    joined.into()
}

/// A line's keyword, and the rest of it.
pub fn split(line: &str) -> (&str, &str) {
    // Files that were concatenated keep their byte-order marks.
    let line = line.trim_start_matches(|character: char| character.is_whitespace() || character == '\u{feff}');
    line.split_once(char::is_whitespace).map_or((line, ""), |(keyword, rest)| (keyword, rest.trim()))
}

/// Arguments that are numbers, in which `#` always starts a comment, but for Windows' `1.#INF`.
pub fn data(arguments: &str) -> &str {
    let comment = arguments.match_indices('#').find(|&(at, _)| !arguments[..at].ends_with("1."));
    comment.map_or(arguments, |(at, _)| &arguments[..at])
}

/// An argument that is a name, in which `#` starts a comment only between spaces: `Material #25` is a name.
pub fn name(arguments: &str) -> &str {
    let is_apart = |side: Option<char>| side.is_none_or(char::is_whitespace);
    let stands_alone =
        |at: usize| is_apart(arguments[..at].chars().next_back()) && is_apart(arguments[at + 1..].chars().next());
    let comment = arguments.match_indices('#').find(|&(at, _)| stands_alone(at));
    let name = comment.map_or(arguments, |(at, _)| arguments[..at].trim_end());
    name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|inner| !inner.contains('"')).unwrap_or(name)
}

/// A name without what may be a comment after all, for when nothing has the whole name.
pub fn bare(name: &str) -> &str {
    name.split_once('#').map_or(name, |(start, _)| start.trim_end())
}

/// Up to `N` numbers, and how many there were. The rest are 0.
pub fn numbers<const N: usize>(arguments: &str) -> Parsed<([f64; N], usize)> {
    let (mut values, mut count) = ([0.0; N], 0);
    for (value, word) in values.iter_mut().zip(data(arguments).split_whitespace()) {
        *value = scalar::parse(word)?;
        count += 1;
    }
    Ok((values, count))
}

/// Whether the arguments are just `count` plain decimals, which need no mending. Much quicker than reading them.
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
