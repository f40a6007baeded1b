//! SVG scatter plots with labelled markers.
//!
//! The benchmark suite includes this file by path, so it must not import anything else from the command.

use std::fmt;

use glam::DVec2;

pub const SIZE: DVec2 = DVec2::new(640.0, 400.0);
/// The area inside the axes.
const AREA: Rect = Rect { min: DVec2::new(64.0, 20.0), max: DVec2::new(616.0, 350.0) };
const MAX_RADIUS: f64 = 11.0;
/// A generous estimate of the size of one character.
const CHAR_SIZE: DVec2 = DVec2::new(7.0, 14.0);

/// Text that is escaped for HTML or SVG, between tags or in a quoted attribute. Every string from a file or a driver
/// must be wrapped in this.
pub struct Escaped<'a>(pub &'a str);

pub struct Plot<'a> {
    pub x: Axis,
    pub x_title: &'a str,
    pub y: Axis,
    pub y_title: &'a str,
}

pub struct Axis {
    /// Round values in ascending order. The first and the last are the ends of the axis.
    ticks: Vec<f64>,
    scale: fn(f64) -> f64,
}

pub struct Marker {
    pub value: DVec2,
    /// The circle's area, as a fraction of that of a circle with [`MAX_RADIUS`].
    pub area: f64,
    pub label: String,
    pub tooltip: String,
}

#[derive(Clone, Copy, Debug)]
struct Rect {
    min: DVec2,
    max: DVec2,
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' | '<' | '>' | '"' | '\'' => write!(formatter, "&#{};", u32::from(character)),
            _ => write!(formatter, "{character}"),
        })
    }
}

impl Plot<'_> {
    /// Returns unstyled SVG elements that fill [`SIZE`]. The caller supplies the `<svg>` element and the CSS.
    pub fn draw(&self, markers: &[Marker]) -> String {
        let mut svg = self.grid();
        let centres = markers.iter().map(|marker| self.position(marker.value));
        let mut occupied: Vec<_> =
            centres.map(|centre| Rect { min: centre - MAX_RADIUS, max: centre + MAX_RADIUS }).collect();
        for marker in markers {
            let centre = self.position(marker.value);
            let radius = MAX_RADIUS * marker.area.sqrt();
            let label = place_label(centre, marker.label.chars().count(), &occupied);
            occupied.push(label);
            let (x, anchor) = if label.min.x > centre.x { (label.min.x, "start") } else { (label.max.x, "end") };
            let near_end = DVec2::new(x, label.min.y.midpoint(label.max.y));
            svg += &(line(centre, near_end) + &text(near_end, anchor, &marker.label));
            let title = format!("<title>{}</title>", Escaped(&marker.tooltip));
            svg += &format!(r#"<circle cx="{:.1}" cy="{:.1}" r="{radius:.1}">{title}</circle>"#, centre.x, centre.y);
        }
        svg
    }

    /// Converts a data point to SVG coordinates.
    pub fn position(&self, value: DVec2) -> DVec2 {
        DVec2::new(self.x.to_x(value.x), self.y.to_y(value.y))
    }

    fn grid(&self) -> String {
        let middle = AREA.min.midpoint(AREA.max);
        // Rounding hides the floating-point error in a tick such as 3 × 0.1.
        let number = |tick: f64| ((tick * 1e9).round() / 1e9).to_string();
        let mut svg = text(middle.with_y(AREA.max.y + 38.0), "middle", self.x_title);
        svg +=
            &format!(r#"<g transform="rotate(-90)">{}</g>"#, text(DVec2::new(-middle.y, 8.0), "middle", self.y_title));
        for &tick in &self.x.ticks {
            let start = AREA.max.with_x(self.x.to_x(tick));
            svg += &(line(start, start.with_y(AREA.min.y)) + &text(start + 19.0 * DVec2::Y, "middle", &number(tick)));
        }
        for &tick in &self.y.ticks {
            let start = AREA.min.with_y(self.y.to_y(tick));
            svg += &(line(start, start.with_x(AREA.max.x)) + &text(start - 6.0 * DVec2::X, "end", &number(tick)));
        }
        svg
    }
}

/// Finds the nearest free position for a label, to the right or the left of its circle.
fn place_label(centre: DVec2, char_count: usize, occupied: &[Rect]) -> Rect {
    let size = CHAR_SIZE * DVec2::new(char_count as f64, 1.0);
    let at = |x: f64, lines: i32| {
        let min = centre + DVec2::new(x, (f64::from(lines) - 0.5) * CHAR_SIZE.y);
        Rect { min, max: min + size }
    };
    let sides = [MAX_RADIUS + 3.0, -MAX_RADIUS - 3.0 - size.x];
    let shifts = (0..(SIZE.y / CHAR_SIZE.y) as i32).flat_map(|lines| [-lines, lines]);
    let is_free = |&Rect { min, max }: &Rect| {
        let is_inside = min.cmpge(AREA.min.with_y(0.0)).all() && max.cmple(SIZE.with_y(AREA.max.y + CHAR_SIZE.y)).all();
        is_inside && occupied.iter().all(|other| min.cmpge(other.max).any() || max.cmple(other.min).any())
    };
    shifts.flat_map(|lines| sides.map(|x| at(x, lines))).find(is_free).unwrap_or(at(sides[0], 0))
}

fn line(from: DVec2, to: DVec2) -> String {
    format!(r#"<line x1="{:.1}" y1="{:.1}" x2="{:.1}" y2="{:.1}"/>"#, from.x, from.y, to.x, to.y)
}

fn text(at: DVec2, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{:.1}" y="{:.1}" dy="0.35em" text-anchor="{anchor}">{}</text>"#, at.x, at.y, Escaped(content))
}

/// The sequence 1, 2, 5, 10 and so on, over a range that covers any time, error or count.
fn round_numbers() -> impl Iterator<Item = f64> {
    (-6..12).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)))
}

impl Axis {
    /// An axis from 0 to at least `max`, in at most six steps.
    pub fn linear(max: f64) -> Self {
        let max = if max > 0.0 { max } else { 1.0 };
        let step = round_numbers().find(|step| 6.0 * step >= max).unwrap_or(max);
        Self { ticks: (0..=(max / step).ceil() as u32).map(|tick| f64::from(tick) * step).collect(), scale: |x| x }
    }

    /// An axis that encloses `min` and `max`. A wide range has ticks only at powers of ten.
    pub fn logarithmic(min: f64, max: f64) -> Self {
        let numbers: Vec<_> = round_numbers().step_by(if max > 300.0 * min { 3 } else { 1 }).collect();
        let first = numbers.iter().rposition(|&number| number < min).unwrap_or(0);
        let last = numbers.iter().position(|&number| number > max).unwrap_or(numbers.len() - 1);
        Self { ticks: numbers[first..=last.max(first + 1)].into(), scale: f64::ln }
    }

    fn fraction(&self, value: f64) -> f64 {
        let [value, start, end] = [value, self.ticks[0], self.ticks[self.ticks.len() - 1]].map(self.scale);
        (value - start) / (end - start)
    }

    fn to_x(&self, value: f64) -> f64 {
        AREA.min.lerp(AREA.max, self.fraction(value)).x
    }

    fn to_y(&self, value: f64) -> f64 {
        AREA.max.lerp(AREA.min, self.fraction(value)).y
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn axes_enclose_their_values_even_if_there_is_only_one() {
        assert_eq!(Axis::logarithmic(20.0, 20.0).ticks, [10.0, 20.0, 50.0]);
        assert_eq!(Axis::logarithmic(3.0, 4000.0).ticks, [1.0, 10.0, 100.0, 1000.0, 10_000.0]);
        assert_eq!(Axis::linear(0.25).fraction(0.25), 1.0);
        assert_eq!(Axis::linear(0.0).fraction(0.0), 0.0);
    }

    #[test]
    fn labels_of_one_point_at_the_right_edge_stack_up_inside_the_plot() {
        let mut labels = Vec::new();
        for _ in 0..12 {
            labels.push(place_label(AREA.max, 20, &labels));
        }
        assert!(labels.iter().all(|label| label.max.x < AREA.max.x));
        assert!(labels.windows(2).all(|pair| pair[1].max.y <= pair[0].min.y), "{labels:?}");
    }
}
