//! XYZ and PTS: one point to a line. Unless a line names the columns, their values tell what they are.

use glam::{DVec3, Vec4};

use super::source::{self, Line, ParseError, ParseResult, Source};
use super::{scalar, surface};
use crate::import::{limits, text};
use crate::scene::graph::Graph;
use crate::scene::mesh::Geometry;

const SAMPLE_ROWS: usize = 1000;
const MAX_COLUMNS: usize = 32;
/// A column of whole numbers up to this is taken for a class, and not for the blue of a colour.
const MAX_LABEL: f64 = 20.0;

/// Splits a line at its semicolons, or else at spaces, or else at commas.
fn fields(line: &str) -> impl Iterator<Item = &str> {
    let has_spaces = line.split_whitespace().nth(2).is_some()
        && line.split(',').take(3).any(|field| field.trim().contains([' ', '\t']));
    let separators: &[char] = match line.contains(';') {
        true => &[';'],
        false if has_spaces || !line.contains(',') => &[' ', '\t'],
        false => &[','],
    };
    let fields = line.split(separators).filter(|field| separators.len() == 1 || !matches!(*field, "" | ","));
    fields.map(|field| field.trim().trim_matches('"')).take(MAX_COLUMNS)
}

/// Parses the fields of a line, up to the first that is not a number.
fn parse_into(numbers: &mut Vec<f64>, line: &str) -> Result<(), String> {
    numbers.clear();
    fields(line).try_for_each(|field| scalar::parse(field).map(|number| numbers.push(number)))
}

fn is_point(line: &str) -> bool {
    fields(line).take(3).filter(|field| scalar::parse(field).is_ok()).count() == 3
}

/// The names of the columns, if the line has them as CloudCompare and pandas write them.
fn names(line: &str) -> Option<Vec<String>> {
    let line = line.trim_start_matches(['/', '#']).to_lowercase();
    let names: Vec<_> = match line.contains([',', ';']) {
        true => line.split([',', ';']).map(|name| name.trim().trim_matches('"').to_owned()).collect(),
        false => line.split_whitespace().map(String::from).collect(),
    };
    ["x", "y", "z"].iter().all(|axis| names.iter().any(|name| name == axis)).then_some(names)
}

/// The lines that may hold a point. PTS has the number of points on a line before each scan.
fn lines(text: &str) -> impl Iterator<Item = (Line, &str)> {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()).enumerate();
    let lines = lines.filter(|(_, line)| !line.bytes().all(|byte| byte.is_ascii_digit()));
    // Titles come before the first point, and end with the names of the columns.
    let mut follows_names = false;
    let mut is_title =
        move |line: &str| !is_point(line) && !std::mem::replace(&mut follows_names, names(line).is_some());
    lines.skip_while(move |(_, line)| is_title(line)).map(|(index, line)| (Line(index), line))
}

/// Whether the start of a file looks like a list of points.
pub fn is_plausible(head: &str) -> bool {
    lines(head).filter(|(_, line)| is_point(line)).count() >= head.lines().count().div_ceil(2).max(2)
}

/// The three columns of each attribute.
struct Columns {
    position: [usize; 3],
    normal: Option<[usize; 3]>,
    color: Option<[usize; 3]>,
}

impl Columns {
    fn named(text: &str) -> Option<Self> {
        let (Line(index), first) = lines(text).find(|(_, line)| is_point(line))?;
        let names = text.lines().take(index).filter_map(names).find(|names| names.len() == fields(first).count())?;
        let column = |wanted: &str| names.iter().position(|name| name == wanted);
        let find =
            |spellings: &[[&str; 3]]| spellings.iter().find_map(|[a, b, c]| Some([column(a)?, column(b)?, column(c)?]));
        Some(Self {
            position: find(&[["x", "y", "z"]])?,
            normal: find(&[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]),
            color: find(&[["r", "g", "b"], ["red", "green", "blue"], ["rf", "gf", "bf"]]),
        })
    }

    fn guess(text: &str, extension: &str) -> Self {
        let mut rows = Vec::new();
        for (_, line) in lines(text).take(SAMPLE_ROWS) {
            let mut row = Vec::new();
            // A column of text may follow the numbers.
            let _ = parse_into(&mut row, line);
            rows.extend(is_point(line).then_some(row));
        }
        let width = rows.first().map_or(0, Vec::len);
        rows.retain(|row| row.len() == width);
        let triples = |first: usize| rows.iter().map(move |row| DVec3::from_slice(&row[first..]));
        let is_normal = |first: usize| {
            let is_unit = triples(first).all(|it| it == DVec3::ZERO || (it.length() - 1.0).abs() < 0.02);
            // Pure red, green and blue have unit length too. They are colours, unless there is room for both.
            let are_primaries = triples(first).all(|it| it.min_element() >= 0.0 && it.fract() == DVec3::ZERO);
            let has_room =
                width >= 9 && (first == 3 || first + 3 == width) && triples(first).any(|it| it != DVec3::ZERO);
            is_unit && (!are_primaries || has_room || extension == "xyzn") && extension != "xyzrgb"
        };
        let is_color = |first: usize| {
            let are_fractions = triples(first).all(|it| it.max_element() <= 1.0);
            triples(first).all(|it| {
                it.min_element() >= 0.0 && it.max_element() < 65536.0 && (are_fractions || it.fract() == DVec3::ZERO)
            })
        };
        let firsts = || 3..width.saturating_sub(2);
        let normal = firsts().rev().find(|&first| is_normal(first));
        let mut colors =
            firsts().filter(|&first| is_color(first) && normal.is_none_or(|normal| normal.abs_diff(first) >= 3));
        // Four colour-like columns are read as intensity and RGB, unless the last is a label or a constant alpha.
        let color = colors.next().map(|first| {
            let fourth = || rows.iter().filter_map(|row| row.get(first + 3).copied());
            let is_alpha = [1.0, 255.0].into_iter().any(|opaque| fourth().all(|value| value == opaque));
            let is_label =
                fourth().all(|value| value <= MAX_LABEL && value.fract() == 0.0) && fourth().any(|value| value > 0.0);
            let comes_first = extension == "xyzrgb" || extension != "pts" && (is_alpha || is_label);
            colors.next().filter(|&next| next == first + 1 && !comes_first).unwrap_or(first)
        });
        let three = |first: usize| [first, first + 1, first + 2];
        Self { position: three(0), normal: normal.map(three), color: color.map(three) }
    }
}

pub fn read(bytes: &[u8], source: &Source) -> ParseResult<Graph> {
    let text = text::decode(bytes);
    let text = text::with_line_feeds(&text);
    let Columns { position, normal, color } =
        Columns::named(&text).unwrap_or_else(|| Columns::guess(&text, &source::extension(source.path)));
    let (mut positions, mut points, mut numbers) = (Vec::new(), Geometry::default(), Vec::new());
    let needed = [Some(position), normal, color].into_iter().flatten().flatten().max().map_or(0, |last| last + 1);
    for (place, line) in lines(&text) {
        let parsed = parse_into(&mut numbers, line);
        if numbers.len() < needed {
            let cause =
                parsed.err().unwrap_or_else(|| format!("it has {} numbers, where {needed} are needed", numbers.len()));
            source.lose(ParseError::from(cause).at(place), "the point is left out");
            continue;
        }
        let triple = |columns: [usize; 3]| DVec3::from(columns.map(|column| numbers[column]));
        positions.push(triple(position));
        points.normals.extend(normal.map(|columns| triple(columns).as_vec3()));
        points.colors.extend(color.map(|columns| Vec4::from((triple(columns).as_vec3(), 1.0))));
    }
    limits::VERTICES.check(positions.len() as u64)?;
    if positions.is_empty() {
        return Err("no line holds a point, which is three numbers or more".into());
    }
    let counts = text.lines().filter_map(|line| line.trim().parse::<u32>().ok());
    let declared: usize = counts.map(|count| count as usize).sum();
    if declared > positions.len() && source.first_loss().is_none() {
        source.warn(format!(
            "the file is cut short: {} of its {declared} points are missing",
            declared - positions.len()
        ));
    }
    let origin;
    (points.positions, origin) = surface::localize(&positions);
    surface::decode_colors(&mut points.colors, source);
    surface::single_object(surface::point_cloud(points), origin, source)
}
