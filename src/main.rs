//! The `glanz` command. It uses only the library's public API.

mod app;

fn main() -> std::process::ExitCode {
    app::run()
}
