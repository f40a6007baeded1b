//! Integration with shells, `man` and the user's configuration folder.

use crate::sandbox::Sandbox;

#[test]
fn help_completions_and_the_man_page_list_the_options() {
    let sandbox = Sandbox::new();
    for arguments in ["render --help", "completions bash", "completions zsh", "completions fish", "man"] {
        let text = sandbox.run(arguments).replace("\\-", "-");
        assert!(text.contains("skip-existing") && !text.contains('\x1b'), "{arguments}");
        assert_eq!(text.contains("ffmpeg -f image2pipe"), !arguments.starts_with("completions"), "{arguments}");
    }
    assert!(sandbox.run("completions bash").contains("plain quality reference"));
}

#[test]
fn a_preset_in_the_users_folder_is_found_by_name() {
    let sandbox = Sandbox::new();
    sandbox
        .write("config/glanz/presets/dusk.toml", "# Two stops down.\ntonemap = { exposure = -2, operator = 'none' }");
    assert!(sandbox.run("presets").lines().any(|line| line.starts_with("dusk ") && line.ends_with("Two stops down.")));
    assert!(sandbox.render("square.toml --size 8x8 --preset dusk")[(4, 4)][0].abs_diff(99) <= 1);
}
