//! Suggestions for misspelt names.

/// The similarity, from 0 to 1, below which a name is not suggested.
const MIN_SIMILARITY: f64 = 0.5;

/// The valid name that is most similar to `wrong`, if one is similar enough for `wrong` to be a typo.
pub fn nearest<'a>(wrong: &str, valid: &[&'a str]) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let similarity = |name: &str| {
        let name = name.to_lowercase();
        let edit_similarity = strsim::normalized_damerau_levenshtein(&wrong, &name);
        let is_substring = wrong.len().min(name.len()) > 2 && (name.contains(&wrong) || wrong.contains(&name));
        if is_substring { 0.4 + 0.6 * edit_similarity } else { edit_similarity }
    };
    // Reversed, so that the first name wins a tie.
    let scored = valid.iter().rev().map(|&name| (similarity(name), name));
    scored.filter(|&(score, _)| score >= MIN_SIMILARITY).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

/// A message that says that `wrong` is an unknown `noun`, and suggests the nearest valid name, or else lists them all.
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
    fn a_typo_gets_one_suggestion_and_any_other_word_gets_the_list() {
        let valid = ["color", "roughness", "metallic"];
        for (wrong, meant) in [("colour", "color"), ("COLOR", "color"), ("base_color", "color"), ("metal", "metallic")]
        {
            assert_eq!(nearest(wrong, &valid), Some(meant));
        }
        assert_eq!(unknown("key", "zzz", valid), "unknown key `zzz`; choose from `color`, `roughness`, `metallic`");
    }
}
