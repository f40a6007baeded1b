//! Telling someone which name they probably meant.

/// The valid name nearest to `wrong`, if one is near enough to be a slip of the hand.
pub fn nearest<'a>(wrong: &str, valid: &[&'a str]) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let by_edits = strsim::normalized_damerau_levenshtein(&wrong, &name);
        let is_part = wrong.len().min(name.len()) > 2 && (name.contains(&wrong) || wrong.contains(&name));
        if is_part { 0.4 + 0.6 * by_edits } else { by_edits }
    };
    // Reversed, so that the first of equals wins.
    let scored = valid.iter().rev().map(|&name| (likeness(name), name));
    scored.filter(|&(likeness, _)| likeness >= 0.5).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

/// Says that `wrong` is an unknown `noun`, and offers the nearest valid name, or else all of them.
pub fn unknown<'a>(noun: &str, wrong: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<_> = valid.into_iter().collect();
    match nearest(wrong, &valid) {
        Some(name) => format!("unknown {noun} `{wrong}`; did you mean `{name}`?"),
        None if valid.is_empty() => format!("unknown {noun} `{wrong}`; none is defined"),
        None => format!("unknown {noun} `{wrong}`; choose from `{}`", valid.join("`, `")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_get_one_name_and_wild_guesses_get_all() {
        let valid = ["color", "roughness", "metallic"];
        for (wrong, meant) in [("colour", "color"), ("COLOR", "color"), ("base_color", "color"), ("metal", "metallic")]
        {
            assert_eq!(nearest(wrong, &valid), Some(meant));
        }
        assert_eq!(unknown("key", "zzz", valid), "unknown key `zzz`; choose from `color`, `roughness`, `metallic`");
    }
}
