//! An SVG plot of error against GPU time, with memory as each circle's area.

use glam::DVec2;

use super::page::Text;
use super::report::{Measured, Report, shortened};

const SIZE: DVec2 = DVec2::new(640.0, 400.0);
/// The top left and the bottom right corner of the area inside the axes.
const AREA: [DVec2; 2] = [DVec2::new(64.0, 20.0), DVec2::new(616.0, 350.0)];
const GREATEST_RADIUS: f64 = 11.0;
/// A generous guess at the room that a letter takes.
const LETTER: DVec2 = DVec2::new(7.0, 14.0);
const MOST_LETTERS: usize = 32;

/// Rising round values, of which the first and the last are the ends.
struct Axis {
    ticks: Vec<f64>,
    scale: fn(f64) -> f64,
}

/// The least and the greatest corner of something that a label should not cover.
type Extent = [DVec2; 2];

/// Empty if nothing was timed. The reference is left out: it has no error, and its time would squeeze the rest.
pub fn draw(report: &Report, metric: &str, error: fn(&Measured) -> f64) -> String {
    let timed = report.measured().filter_map(|(name, entry)| {
        Some((name, entry, DVec2::new(entry.cost.gpu_ms.filter(|&ms| ms > 0.0)?, error(entry))))
    });
    let timed: Vec<_> = timed.collect();
    let Some(most_bytes) = timed.iter().map(|(_, entry, _)| entry.cost.memory_bytes).max() else {
        return String::new();
    };
    let values = || timed.iter().map(|&(.., value)| value);
    let least = values().fold(DVec2::MAX, DVec2::min);
    let most = values().fold(DVec2::ZERO, DVec2::max);
    let (time, errors) = (Axis::logarithmic(least.x, most.x), Axis::linear(most.y));
    let place = |value: DVec2| DVec2::new(time.x(value.x), errors.y(value.y));

    let mut svg = format!(r#"<svg viewBox="0 0 {} {}" role="img" aria-label="{metric} by GPU time">"#, SIZE.x, SIZE.y);
    svg += &grid(&time, &errors, metric);
    let mut taken: Vec<_> = values().map(place).map(|at| [at - GREATEST_RADIUS, at + GREATEST_RADIUS]).collect();
    for (name, entry, value) in timed.iter().copied() {
        let (centre, label) = (place(value), shortened(name, MOST_LETTERS));
        let radius = GREATEST_RADIUS * (entry.cost.memory_bytes as f64 / most_bytes as f64).sqrt();
        let room @ [start, end] = find_room(centre, label.chars().count(), &taken);
        taken.push(room);
        let (x, anchor) = if start.x > centre.x { (start.x, "start") } else { (end.x, "end") };
        let near_end = DVec2::new(x, start.y.midpoint(end.y));
        svg += &(line(centre, near_end) + &text(near_end, anchor, &label));
        let tip = format!("<title>{}: {}</title>", Text(name), entry.summary());
        svg += &format!(r#"<circle cx="{:.1}" cy="{:.1}" r="{radius:.1}">{tip}</circle>"#, centre.x, centre.y);
    }
    svg + "</svg>\n"
}

fn grid(time: &Axis, errors: &Axis, metric: &str) -> String {
    let ([start, end], middle) = (AREA, AREA[0].midpoint(AREA[1]));
    // Rounding hides the error in a tick such as 3 × 0.1.
    let number = |tick: f64| ((tick * 1e9).round() / 1e9).to_string();
    let mut svg = text(middle.with_y(end.y + 38.0), "middle", "GPU time in ms, on a logarithmic scale");
    svg += &format!(r#"<g transform="rotate(-90)">{}</g>"#, text(DVec2::new(-middle.y, 8.0), "middle", metric));
    for &tick in &time.ticks {
        let foot = end.with_x(time.x(tick));
        svg += &(line(foot, foot.with_y(start.y)) + &text(foot + 19.0 * DVec2::Y, "middle", &number(tick)));
    }
    for &tick in &errors.ticks {
        let foot = start.with_y(errors.y(tick));
        svg += &(line(foot, foot.with_x(end.x)) + &text(foot - 6.0 * DVec2::X, "end", &number(tick)));
    }
    svg
}

/// The nearest free place for a label, to the right or the left of its circle.
fn find_room(centre: DVec2, letters: usize, taken: &[Extent]) -> Extent {
    let size = LETTER * DVec2::new(letters as f64, 1.0);
    let at = |x: f64, lines: i32| {
        let start = centre + DVec2::new(x, (f64::from(lines) - 0.5) * LETTER.y);
        [start, start + size]
    };
    let sides = [GREATEST_RADIUS + 3.0, -GREATEST_RADIUS - 3.0 - size.x];
    let shifts = (0..(SIZE.y / LETTER.y) as i32).flat_map(|lines| [-lines, lines]);
    let is_free = |&[start, end]: &Extent| {
        let is_inside = start.cmpge(AREA[0].with_y(0.0)).all() && end.cmple(SIZE.with_y(AREA[1].y + LETTER.y)).all();
        is_inside && taken.iter().all(|other| start.cmpge(other[1]).any() || end.cmple(other[0]).any())
    };
    shifts.flat_map(|lines| sides.map(|x| at(x, lines))).find(is_free).unwrap_or(at(sides[0], 0))
}

fn line(from: DVec2, to: DVec2) -> String {
    format!(r#"<line x1="{:.1}" y1="{:.1}" x2="{:.1}" y2="{:.1}"/>"#, from.x, from.y, to.x, to.y)
}

fn text(at: DVec2, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{:.1}" y="{:.1}" dy="0.35em" text-anchor="{anchor}">{}</text>"#, at.x, at.y, Text(content))
}

/// 1, 2, 5, 10 and so on, over any range that a time or an error can have.
fn round_numbers() -> impl Iterator<Item = f64> {
    (-6..12).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)))
}

impl Axis {
    fn linear(most: f64) -> Self {
        let most = if most > 0.0 { most } else { 1.0 };
        let step = round_numbers().find(|step| 6.0 * step >= most).unwrap_or(most);
        Self { ticks: (0..=(most / step).ceil() as u32).map(|tick| f64::from(tick) * step).collect(), scale: |x| x }
    }

    fn logarithmic(least: f64, most: f64) -> Self {
        let numbers: Vec<_> = round_numbers().step_by(if most > 300.0 * least { 3 } else { 1 }).collect();
        let first = numbers.iter().rposition(|&number| number < least).unwrap_or(0);
        let last = numbers.iter().position(|&number| number > most).unwrap_or(numbers.len() - 1);
        Self { ticks: numbers[first..=last.max(first + 1)].into(), scale: f64::ln }
    }

    fn fraction(&self, value: f64) -> f64 {
        let [value, start, end] = [value, self.ticks[0], self.ticks[self.ticks.len() - 1]].map(self.scale);
        (value - start) / (end - start)
    }

    fn x(&self, value: f64) -> f64 {
        AREA[0].lerp(AREA[1], self.fraction(value)).x
    }

    fn y(&self, value: f64) -> f64 {
        AREA[1].lerp(AREA[0], self.fraction(value)).y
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
        let mut taken = Vec::new();
        for _ in 0..12 {
            taken.push(find_room(AREA[1], 20, &taken));
        }
        assert!(taken.iter().all(|room| room[1].x < AREA[1].x));
        assert!(taken.windows(2).all(|pair| pair[1][1].y <= pair[0][0].y), "{taken:?}");
    }
}
