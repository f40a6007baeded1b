//! What is open: the choice of scene and surroundings, and the tree of nodes.

use std::path::Path;

use egui::{ComboBox, Key, ScrollArea, Sense, Ui, vec2};
use glanz::{Background, Scene};

use crate::app::view::controls::Action;
use crate::app::view::session::{Selection, Session, Subject, file_name};
use crate::app::view::viewport::significant;
use crate::app::view::{theme, tree};

const ROW_HEIGHT: f32 = 22.0;
const INDENT: f32 = 12.0;
/// A deeper node is indented no further, which leaves room for a skeleton's names.
const MOST_INDENTS: usize = 12;
const BACKGROUNDS: [&str; 4] = ["environment", "transparent", "white", "black"];

#[derive(Default)]
pub struct Browser {
    path: String,
}

impl Browser {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let field = ui.add(theme::text_field(&mut self.path, "Drop a file on the window, or type its path"));
        if std::mem::take(&mut session.asks_for_file) {
            field.request_focus();
        } else if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && !self.path.trim().is_empty()
        {
            let typed = std::mem::take(&mut self.path);
            let typed = Path::new(typed.trim().trim_matches(['"', '\'']));
            let in_home = typed.strip_prefix("~").ok().zip(dirs::home_dir()).map(|(rest, home)| home.join(rest));
            session.open(in_home.as_deref().unwrap_or(typed));
        }
        choices(ui, session);
        if ui.button("Save the view as a scene file").on_hover_text("Ctrl+S").clicked() {
            session.act(Action::SaveView);
        }
        let Some(subject) = &mut session.subject else { return };
        let (summary, warnings) = (&subject.loaded.summary, subject.loaded.scene.warnings());
        theme::heading(ui, "Contents");
        let size =
            summary.bounds.map(|[least, most]| [0, 1, 2].map(|axis| significant(most[axis] - least[axis])).join(" × "));
        let counts = format!("{}, {}, {}", summary.materials, summary.textures, summary.lights);
        let facts = [("triangles", summary.triangles.to_string()), ("materials, textures, lights", counts)];
        theme::facts(ui, facts.into_iter().chain(size.map(|size| ("size", size))));
        if !warnings.is_empty() {
            let shown = warnings[..warnings.len().min(10)].join("\n\n");
            ui.colored_label(theme::ACCENT, format!("{} warning(s)", warnings.len())).on_hover_text(shown);
        }
        theme::heading(ui, &format!("Nodes ({})", summary.nodes));
        nodes(ui, subject);
    }
}

/// A labelled menu. Returns the number of an item that is clicked.
fn menu(ui: &mut Ui, label: &str, shown: &str, items: impl FnOnce() -> Vec<(String, String)>) -> Option<usize> {
    let list = |ui: &mut Ui| {
        let mut clicked = None;
        for (index, (name, about)) in items().into_iter().enumerate() {
            let item = ui.selectable_label(name == shown, &name);
            clicked = clicked.or(item.clicked().then_some(index));
            (!about.is_empty()).then(|| item.on_hover_text(about));
        }
        clicked
    };
    let combo = ComboBox::from_id_salt(label).width(190.0).truncate().selected_text(shown);
    let (_, clicked) = egui::Sides::new().show(
        ui,
        |ui| ui.weak(label),
        |ui| ui.allocate_ui(vec2(190.0, 22.0), |ui| combo.show_ui(ui, list).inner).inner,
    );
    clicked.flatten()
}

fn choices(ui: &mut Ui, session: &mut Session) {
    let plain = |names: &[&str]| names.iter().map(|&name| (name.into(), String::new())).collect();
    let scenes = || Scene::built_in().into_iter().map(|(name, about)| (name.into(), about)).collect();
    if let Some(index) = menu(ui, "scene", &session.scene_name(), scenes) {
        session.open(Scene::built_in()[index].0.as_ref());
    }
    let (mut options, mut is_changed) = (session.options.clone(), false);
    let environments = ["as in the scene", "studio", "sky", "none"];
    let shown = options.env.as_deref().map_or(environments[0].into(), file_name);
    if let Some(index) = menu(ui, "environment", &shown, || plain(&environments)) {
        (options.env, is_changed) = ((index > 0).then(|| environments[index].into()), true);
    }
    let backgrounds = [&environments[..1], &BACKGROUNDS].concat();
    let background = |name: &str| name.parse::<Background>().ok();
    let shown = backgrounds.iter().find(|name| background(name) == options.background).unwrap_or(&"a colour");
    if let Some(index) = menu(ui, "background", shown, || plain(&backgrounds)) {
        (options.background, is_changed) = (background(backgrounds[index]), true);
    }
    // In a scene file, each model's node makes this choice.
    let is_model = options.source().extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("toml"));
    let animations = session.subject.as_ref().map_or(&[][..], |subject| &subject.loaded.summary.animations);
    if is_model && animations.len() > 1 {
        let name = |index: usize| (format!("{index}: {}", animations[index].name), String::new());
        let shown = animations.iter().position(|animation| animation.playing).map(name).unwrap_or_default().0;
        if let Some(index) = menu(ui, "animation", &shown, || (0..animations.len()).map(name).collect()) {
            (options.input.animation, is_changed) = (Some(index.to_string()), true);
        }
    }
    if is_changed {
        session.request(options, &session.options.sources[0].clone());
    }
}

fn nodes(ui: &mut Ui, subject: &mut Subject) {
    let scene = &subject.loaded.scene;
    let tree = &mut subject.loaded.tree;
    let selection = &mut subject.selection;
    let mut list = ScrollArea::vertical().id_salt("nodes").auto_shrink(false);
    let new = selection.as_mut().and_then(|selection| std::mem::take(&mut selection.is_new).then_some(selection.id));
    if let Some(row) = new.and_then(|id| tree.reveal(scene, id)) {
        list = list.vertical_scroll_offset((row as f32 * ROW_HEIGHT - ui.available_height() / 2.0).max(0.0));
    }
    ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
    let mut toggled = None;
    list.show_rows(ui, ROW_HEIGHT, tree.rows.len(), |ui, rows| {
        for &(id, depth) in &tree.rows[rows] {
            ui.horizontal(|ui| {
                ui.add_space(INDENT * depth.min(MOST_INDENTS) as f32);
                let (_, arrow) = ui.allocate_exact_size(vec2(INDENT, INDENT), Sense::click());
                if let Some(is_open) = tree.is_open(id) {
                    egui::collapsing_header::paint_default_icon(ui, f32::from(is_open), &arrow);
                    toggled = toggled.or(arrow.clicked().then_some(id));
                }
                let is_chosen = selection.as_ref().is_some_and(|selection| selection.id == id);
                let kind = scene.node(id).map_or("", |node| match node {
                    _ if node.has_light => "  (light)",
                    _ if node.has_camera => "  (camera)",
                    _ => "",
                });
                if theme::row(ui, is_chosen, &(tree::label(scene, id) + kind), "").clicked() {
                    *selection = (!is_chosen).then_some(Selection { id, point: None, is_new: false });
                }
            });
        }
    });
    toggled.into_iter().for_each(|id| tree.toggle(id));
}
