//! Every relative link, anchor and picture in the documentation has a target that exists.

use std::path::Path;

use crate::docs::pages;

/// The lines outside code blocks.
fn prose(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    text.split("```").step_by(2).flat_map(str::lines).map(String::from).collect()
}

/// The anchors that GitHub gives the headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept = heading.trim().chars().filter(|&character| character.is_alphanumeric() || " -_".contains(character));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    prose(page).iter().filter(|line| line.starts_with('#')).map(|line| anchor(line.trim_start_matches('#'))).collect()
}

/// The targets of a line's Markdown and HTML links.
fn targets(line: &str) -> Vec<String> {
    let outside_code: String = line.split('`').step_by(2).collect();
    let between = |(start, end)| outside_code.split(start).skip(1).filter_map(move |rest| rest.split(end).next());
    [("](", ')'), ("src=\"", '"'), ("href=\"", '"')].into_iter().flat_map(between).map(String::from).collect()
}

fn target_exists(page: &Path, target: &str) -> bool {
    let (name, anchor) = target.split_once('#').unwrap_or((target, ""));
    let file = if name.is_empty() { page.into() } else { page.with_file_name(name) };
    file.exists() && (anchor.is_empty() || anchors(&file).iter().any(|known| known == anchor))
}

#[test]
fn every_link_and_picture_exists() {
    let mut links = Vec::new();
    for page in pages() {
        let relative = prose(&page).into_iter().flat_map(|line| targets(&line)).filter(|link| !link.contains("://"));
        links.extend(relative.map(|target| (page.clone(), target)));
    }
    assert!(links.len() > 50, "only {} links were found", links.len());
    links.retain(|(page, target)| !target_exists(page, target));
    let broken: String = links.iter().map(|(page, target)| format!("\n{}: {target}", page.display())).collect();
    assert!(broken.is_empty(), "these links are broken:{broken}");
}
