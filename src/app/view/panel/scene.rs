//! The Scene tab: the choice of scene, environment and background, and the tree of nodes.

use std::path::Path;

use egui::{ComboBox, Key, ScrollArea, Sense, Ui, vec2};
use glanz::{Background, Scene};

use crate::app::view::controls::Action;
use crate::app::view::session::{SceneState, Selection, Session, file_name};
use crate::app::view::viewport::format_significant;
use crate::app::view::{theme, tree};

const ROW_HEIGHT: f32 = 22.0;
const INDENT: f32 = 12.0;
/// Deeper nodes are not indented further, which leaves room for the names of a skeleton's joints.
const MAX_INDENTS: usize = 12;
const BACKGROUNDS: [&str; 4] = ["environment", "transparent", "white", "black"];

#[derive(Default)]
pub struct Browser {
    path: String,
}

impl Browser {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let field = ui.add(theme::text_field(&mut self.path, "Drop a file on the window, or type its path"));
        if std::mem::take(&mut session.focuses_path_field) {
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
            session.apply(Action::SaveView);
        }
        let Some(state) = &mut session.scene_state else { return };
        let summary = &state.loaded.summary;
        let warnings = state.loaded.scene.warnings();
        theme::heading(ui, "Contents");
        let size = summary
            .bounds
            .map(|[min, max]| [0, 1, 2].map(|axis| format_significant(max[axis] - min[axis])).join(" × "));
        let counts = format!("{}, {}, {}", summary.materials, summary.textures, summary.lights);
        let properties = [("triangles", summary.triangles.to_string()), ("materials, textures, lights", counts)];
        theme::properties(ui, properties.into_iter().chain(size.map(|size| ("size", size))));
        if !warnings.is_empty() {
            let shown = warnings[..warnings.len().min(10)].join("\n\n");
            ui.colored_label(theme::ACCENT, format!("{} warning(s)", warnings.len())).on_hover_text(shown);
        }
        theme::heading(ui, &format!("Nodes ({})", summary.nodes));
        nodes(ui, state);
    }
}

struct MenuItem {
    name: String,
    tooltip: Option<String>,
}

impl MenuItem {
    fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), tooltip: None }
    }
}

/// Shows a labelled menu, and returns the index of the item that was clicked.
fn menu(ui: &mut Ui, label: &str, shown: &str, items: impl FnOnce() -> Vec<MenuItem>) -> Option<usize> {
    let list = |ui: &mut Ui| {
        let mut clicked = None;
        for (index, MenuItem { name, tooltip }) in items().into_iter().enumerate() {
            let item = ui.selectable_label(name == shown, &name);
            clicked = clicked.or(item.clicked().then_some(index));
            if let Some(tooltip) = tooltip {
                item.on_hover_text(tooltip);
            }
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
    let plain = |names: &[&str]| names.iter().copied().map(MenuItem::new).collect();
    let scene_item = |(name, description): (&str, String)| MenuItem { name: name.into(), tooltip: Some(description) };
    let scenes = || Scene::built_in().into_iter().map(scene_item).collect();
    if let Some(index) = menu(ui, "scene", &session.scene_name(), scenes) {
        session.open(Scene::built_in()[index].0.as_ref());
    }
    let mut options = session.options.clone();
    let mut is_changed = false;
    let environments = ["as in the scene", "studio", "sky", "none"];
    let shown = options.env.as_deref().map_or(environments[0].into(), file_name);
    if let Some(index) = menu(ui, "environment", &shown, || plain(&environments)) {
        options.env = (index > 0).then(|| environments[index].into());
        is_changed = true;
    }
    let backgrounds = [&environments[..1], &BACKGROUNDS].concat();
    let background = |name: &str| name.parse::<Background>().ok();
    let shown = backgrounds.iter().find(|name| background(name) == options.background).unwrap_or(&"a colour");
    if let Some(index) = menu(ui, "background", shown, || plain(&backgrounds)) {
        options.background = background(backgrounds[index]);
        is_changed = true;
    }
    // The animation menu is only for model files. In a scene file, each model's node selects its own animation.
    let is_model = options.source().extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("toml"));
    let animations = session.scene_state.as_ref().map_or(&[][..], |state| &state.loaded.summary.animations);
    if is_model && animations.len() > 1 {
        let name = |index: usize| format!("{index}: {}", animations[index].name);
        let shown = animations.iter().position(|animation| animation.playing).map(name).unwrap_or_default();
        let items = || (0..animations.len()).map(name).map(MenuItem::new).collect();
        if let Some(index) = menu(ui, "animation", &shown, items) {
            options.input.animation = Some(index.to_string());
            is_changed = true;
        }
    }
    if is_changed {
        session.request_scene(options, &session.options.sources[0].clone());
    }
}

fn nodes(ui: &mut Ui, state: &mut SceneState) {
    let scene = &state.loaded.scene;
    let tree = &mut state.loaded.tree;
    let selection = &mut state.selection;
    let mut list = ScrollArea::vertical().id_salt("nodes").auto_shrink(false);
    let scroll_target =
        selection.as_mut().and_then(|selection| std::mem::take(&mut selection.needs_scroll).then_some(selection.id));
    if let Some(row) = scroll_target.and_then(|id| tree.reveal(scene, id)) {
        list = list.vertical_scroll_offset((row as f32 * ROW_HEIGHT - ui.available_height() / 2.0).max(0.0));
    }
    ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
    let mut toggled = None;
    list.show_rows(ui, ROW_HEIGHT, tree.rows.len(), |ui, rows| {
        for &tree::Row { id, depth } in &tree.rows[rows] {
            ui.horizontal(|ui| {
                ui.add_space(INDENT * depth.min(MAX_INDENTS) as f32);
                let (_, arrow) = ui.allocate_exact_size(vec2(INDENT, INDENT), Sense::click());
                if let Some(is_open) = tree.is_open(id) {
                    egui::collapsing_header::paint_default_icon(ui, f32::from(is_open), &arrow);
                    toggled = toggled.or(arrow.clicked().then_some(id));
                }
                let is_selected = selection.as_ref().is_some_and(|selection| selection.id == id);
                let kind = scene.node(id).map_or("", |node| match node {
                    _ if node.has_light => "  (light)",
                    _ if node.has_camera => "  (camera)",
                    _ => "",
                });
                if theme::row(ui, is_selected, &(tree::label(scene, id) + kind), "").clicked() {
                    *selection = (!is_selected).then_some(Selection { id, point: None, needs_scroll: false });
                }
            });
        }
    });
    toggled.into_iter().for_each(|id| tree.toggle(id));
}
