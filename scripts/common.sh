# Sourced by the other scripts. Sets $root and $target, and finds a cargo that rustup has only just installed.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
[[ $target == /* ]] || target=$root/$target
PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH

say() { printf '%s\n' "$*" >&2; }

# Builds the optimized command, and sets $glanz to it.
build_glanz() {
  "$root/scripts/setup"
  (cd "$root" && cargo build --release --locked --target-dir "$target")
  glanz=$target/release/glanz
}
