//! Rasterisation of lines one pixel wide, in all octants. Both algorithms step along the line's major axis. As in
//! Vulkan the last pixel is left out, so that joined segments draw no pixel twice. Samples lie at integer coordinates.

use glam::{DVec2, IVec2};

/// The digital differential analyser. It adds the slope at each step, and so keeps the endpoints' sub-pixel positions.
pub fn dda(start: DVec2, end: DVec2) -> impl Iterator<Item = IVec2> {
    let major = (end - start).abs().max_position();
    let step = (end - start) / (end - start)[major].abs();
    // These coordinates increase in the direction of the line.
    let (from, to) = (start[major] * step[major], end[major] * step[major]);
    let first = start + step * (from.ceil() - from);
    let points = std::iter::successors(Some(first), move |point| Some(point + step));
    points.take((to.ceil() - from.ceil()) as usize).map(|point| (point + 0.5).floor().as_ivec2())
}

/// Bresenham's algorithm (1965), which uses only integers. The endpoints are whole pixels.
pub fn bresenham(start: IVec2, end: IVec2) -> impl Iterator<Item = IVec2> {
    let extent = (end - start).abs();
    let diagonal = (end - start).signum();
    let straight = diagonal * IVec2::AXES[extent.max_position()];
    let (major, minor) = (extent.max_element(), extent.min_element());
    // The error is how far the line passes beyond the midpoint of the next two candidate pixels, times 2 · major.
    let mut next = start;
    let mut error = 2 * minor - major;
    (0..major).map(move |_| {
        let pixel = next;
        next += if error > 0 { diagonal } else { straight };
        error += 2 * if error > 0 { minor - major } else { minor };
        pixel
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Checks that there is one pixel for each integer on the major axis, from the start up to the end, and that each
    /// is the nearest to the line.
    fn assert_follows(pixels: Vec<IVec2>, start: DVec2, end: DVec2) {
        let major = usize::from((end - start).y.abs() > (end - start).x.abs());
        let fraction = |along: i32| (f64::from(along) - start[major]) / (end - start)[major];
        let mut expected: Vec<_> = (-41..=41).filter(|&along| (0.0..1.0).contains(&fraction(along))).collect();
        expected.sort_by(|&a, &b| fraction(a).total_cmp(&fraction(b)));
        assert_eq!(pixels.iter().map(|pixel| pixel[major]).collect::<Vec<_>>(), expected);
        for pixel in pixels {
            assert!(start.lerp(end, fraction(pixel[major])).distance(pixel.as_dvec2()) <= 0.5 + 1e-9, "{pixel}");
        }
    }

    #[test]
    fn both_algorithms_follow_every_short_line_in_every_octant() {
        let start = IVec2::new(3, -2);
        for end in (-6..=6).flat_map(|x| (-6..=6).map(move |y| start + IVec2::new(x, y))) {
            assert_follows(bresenham(start, end).collect(), start.as_dvec2(), end.as_dvec2());
            assert_follows(dda(start.as_dvec2(), end.as_dvec2()).collect(), start.as_dvec2(), end.as_dvec2());
        }
    }

    proptest! {
        #[test]
        fn both_algorithms_follow_any_line([x0, y0, x1, y1] in prop::array::uniform4(-40.0..40.0)) {
            let (start, end) = (DVec2::new(x0, y0), DVec2::new(x1, y1));
            assert_follows(dda(start, end).collect(), start, end);
            let (start, end) = (start.round(), end.round());
            assert_follows(bresenham(start.as_ivec2(), end.as_ivec2()).collect(), start, end);
        }
    }
}
