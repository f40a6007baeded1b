//! Parsers for the values of options.

use glanz::UpAxis;

pub fn number(text: &str) -> Result<f64, String> {
    let finite = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    finite.ok_or_else(|| format!("`{text}` is not a finite number"))
}

pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers: Vec<_> = text.split(',').map(number).collect::<Result<_, _>>()?;
    numbers.try_into().map_err(|_| format!("it needs {N} numbers, separated by commas"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&number| number > 0.0).ok_or_else(|| "it must be above 0".into())
}

pub fn field_of_view(text: &str) -> Result<f64, String> {
    let degrees = number(text)?;
    if degrees > 0.0 && degrees < 180.0 { Ok(degrees) } else { Err("it must be between 0 and 180 degrees".into()) }
}

pub fn intrinsics(text: &str) -> Result<[f64; 4], String> {
    let numbers @ [fx, fy, _, _] = numbers(text)?;
    if fx > 0.0 && fy > 0.0 { Ok(numbers) } else { Err("the focal lengths must be above 0".into()) }
}

pub fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|&pixels| pixels > 0);
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| "it needs a width and a height above 0, such as 1280x720".into())
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("it needs the form KEY=VALUE, such as shadows.technique=none")?;
    // Validate the setting now, so that a typo is reported without waiting for the scene to load.
    glanz::Settings::default().set(key, value).map_err(|error| error.to_string())?;
    Ok((key.into(), value.into()))
}

/// Parses three or four rows of four numbers.
pub fn matrix(text: &str) -> Result<[[f64; 4]; 4], String> {
    let numbers: Vec<_> = text.split(',').map(number).collect::<Result<_, _>>()?;
    let matrix = to_4x4(numbers.as_chunks().0).filter(|_| numbers.len() % 4 == 0);
    matrix.ok_or_else(|| "it needs 12 or 16 numbers, row by row, separated by commas".into())
}

/// Appends the last row of an affine matrix if it is missing.
pub fn to_4x4(rows: &[[f64; 4]]) -> Option<[[f64; 4]; 4]> {
    match *rows {
        [x, y, z] => Some([x, y, z, [0.0, 0.0, 0.0, 1.0]]),
        [x, y, z, w] => Some([x, y, z, w]),
        _ => None,
    }
}

pub fn up_axis(text: &str) -> Result<UpAxis, String> {
    match text {
        "y" | "Y" => Ok(UpAxis::Y),
        "z" | "Z" => Ok(UpAxis::Z),
        _ => Err("it must be y or z".into()),
    }
}
