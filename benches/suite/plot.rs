//! Small SVG plots of time against amount, both from zero.

use std::fmt::Write;

const PANEL: [f64; 2] = [240.0, 200.0];
/// Left, top, width and height of the area inside a panel's axes.
const AREA: [f64; 4] = [62.0, 16.0, 160.0, 140.0];

pub fn side_by_side(curves: &[(&str, Vec<[f64; 2]>)]) -> String {
    let ([left, top, width, height], [panel_width, panel_height]) = (AREA, PANEL);
    let (whole, bottom) = (panel_width * curves.len() as f64, top + height);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {whole} {panel_height}" font-family="sans-serif" font-size="11" text-anchor="end"><rect width="100%" height="100%" fill="white"/>"#
    );
    for (index, (name, points)) in curves.iter().enumerate() {
        let [most, slowest] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).fold(0.0, f64::max));
        let places: Vec<_> =
            points.iter().map(|[x, ms]| [left + width * x / most, bottom - height * ms / slowest]).collect();
        let line: Vec<_> = places.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        let _ = write!(
            svg,
            r##"<g transform="translate({} 0)"><path d="M{left},{top}V{bottom}h{width}" fill="none" stroke="#888"/><polyline points="{}" fill="none" stroke="#1f6fd0" stroke-width="2"/>"##,
            panel_width * index as f64,
            line.join(" ")
        );
        places.iter().for_each(|[x, y]| _ = write!(svg, r##"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="#1f6fd0"/>"##));
        let labels = [
            (left - 4.0, top + 4.0, format!("{slowest:.0} ms")),
            (left - 4.0, bottom + 4.0, "0".into()),
            (left + width, bottom + 16.0, format!("{most} {name}")),
        ];
        labels.iter().for_each(|(x, y, text)| _ = write!(svg, r#"<text x="{x}" y="{y}">{text}</text>"#));
        svg += "</g>";
    }
    svg + "</svg>\n"
}
