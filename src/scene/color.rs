//! Parsing of colours in hexadecimal, HSL, HSV, CMY, CIE XYZ or linear RGB.

use glam::{Mat3, Vec3};

use crate::geometry::srgb;

/// The matrix from CIE XYZ to linear sRGB with a D65 white (IEC 61966-2-1, amendment 1).
const RGB_FROM_XYZ: Mat3 = Mat3::from_cols(
    Vec3::new(3.240_625_5, -0.968_930_7, 0.055_710_1),
    Vec3::new(-1.537_208, 1.875_756_1, -0.204_021_1),
    Vec3::new(-0.498_628_6, 0.041_517_5, 1.056_995_9),
);

const SYNTAX_HINT: &str = "write #rrggbb, hsl(…), hsv(…), cmy(…), xyz(…), white, black, or three linear numbers";

/// Parses a colour into linear RGB. The error says why the text is not a colour.
pub fn parse(text: &str) -> Result<Vec3, String> {
    parse_linear(&text.trim().to_lowercase()).map_err(|cause| format!("`{text}` is not a colour: {cause}"))
}

fn parse_linear(text: &str) -> Result<Vec3, &'static str> {
    let encoded = match text.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some(("hsl", arguments)) => {
            let (hue, saturation, lightness) = parse_cylindrical(arguments)?;
            let chroma = (1.0 - (2.0 * lightness - 1.0).abs()) * saturation;
            lightness + (hue - 0.5) * chroma
        }
        Some(("hsv", arguments)) => {
            let (hue, saturation, value) = parse_cylindrical(arguments)?;
            Vec3::ONE.lerp(hue, saturation) * value
        }
        Some(("cmy", arguments)) => 1.0 - require_fractions(parse_triple(arguments)?)?,
        // Colours outside the sRGB gamut are clipped to it.
        Some(("xyz", arguments)) => {
            return Ok((RGB_FROM_XYZ * require_non_negative(parse_triple(arguments)?)?).max(Vec3::ZERO));
        }
        Some(_) => return Err(SYNTAX_HINT),
        None => match (text, text.strip_prefix('#')) {
            (_, Some(digits)) => parse_hex(digits).ok_or("it needs 3 or 6 hexadecimal digits")?,
            ("white", _) => return Ok(Vec3::ONE),
            ("black", _) => return Ok(Vec3::ZERO),
            _ => return require_non_negative(parse_triple(text.trim_matches(['[', ']'])).map_err(|_| SYNTAX_HINT)?),
        },
    };
    Ok(encoded.map(srgb::decode))
}

fn parse_hex(digits: &str) -> Option<Vec3> {
    let bytes = match digits.chars().map(|digit| digit.to_digit(16)).collect::<Option<Vec<_>>>()?[..] {
        [r, g, b] => [r, g, b].map(|digit| digit * 17),
        [r1, r0, g1, g0, b1, b0] => [r1 * 16 + r0, g1 * 16 + g0, b1 * 16 + b0],
        _ => return None,
    };
    Some(bytes.map(|byte| byte as f32 / 255.0).into())
}

fn parse_triple(text: &str) -> Result<Vec3, &'static str> {
    let number = |word: &str| match word.strip_suffix('%') {
        Some(percent) => percent.parse().map(|percent: f32| percent / 100.0),
        None => word.trim_end_matches("deg").trim_end_matches('°').parse(),
    };
    let words = text.split([',', ' ']).filter(|word| !word.is_empty());
    match words.map(number).collect::<Result<Vec<f32>, _>>().as_deref() {
        Ok(&[a, b, c]) if Vec3::new(a, b, c).is_finite() => Ok(Vec3::new(a, b, c)),
        _ => Err("it needs three numbers"),
    }
}

/// Parses the arguments of `hsl` or `hsv`. Returns the fully saturated colour of the hue, which is given in degrees,
/// and the two fractions that follow it.
fn parse_cylindrical(arguments: &str) -> Result<(Vec3, f32, f32), &'static str> {
    let numbers = parse_triple(arguments)?;
    require_fractions(numbers.with_x(0.0))?;
    let sextant = (numbers.x / 60.0 + Vec3::new(0.0, 4.0, 2.0)).rem_euclid(Vec3::splat(6.0));
    Ok((((sextant - 3.0).abs() - 1.0).clamp(Vec3::ZERO, Vec3::ONE), numbers.y, numbers.z))
}

fn require_fractions(numbers: Vec3) -> Result<Vec3, &'static str> {
    if numbers.max_element() <= 1.0 {
        require_non_negative(numbers)
    } else {
        Err("amounts run from 0 to 1, or to 100%")
    }
}

fn require_non_negative(numbers: Vec3) -> Result<Vec3, &'static str> {
    if numbers.min_element() >= 0.0 { Ok(numbers) } else { Err("amounts cannot be negative") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notation_parses_to_the_same_color() {
        // This is sRGB (0.2, 0.4, 0.6) in linear light.
        let expected = Vec3::new(0.033_10, 0.132_87, 0.318_55);
        for text in [
            "#336699",
            " #369 ",
            "hsl(210, 50%, 40%)",
            "HSL(-150deg 0.5 0.4)",
            "hsv(210, 0.66667, 0.6)",
            "cmy(0.8, 60%, 0.4)",
            "xyz(0.11866, 0.12506, 0.31926)",
            "0.0331,0.13287,0.31855",
        ] {
            assert!(parse(text).unwrap().abs_diff_eq(expected, 5e-5), "{text} gave {:?}", parse(text));
        }
    }

    #[test]
    fn invalid_colors_are_rejected() {
        for text in ["", "#12345", "#ééé", "hsl(0, 50, 50)", "hsl(0, 1)", "lab(1, 1, 1)", "-1,0,0", "nan,0,0", "puce"]
        {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
