//! Finds what each module imports, from the tokens of its source.

use std::collections::BTreeMap;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The segments of a path from the crate's root.
pub type ModulePath = Vec<String>;

/// A module uses an item, by a `use` declaration or by a path in its code.
pub struct Import {
    pub from: ModulePath,
    /// The path at which the item is defined, with re-exports followed.
    pub to: ModulePath,
}

/// The text of each file below `src`, by its relative path.
pub fn read_sources(src: &Path) -> BTreeMap<String, String> {
    let mut sources = BTreeMap::new();
    let mut folders = vec![src.to_owned()];
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let name = path.strip_prefix(src).unwrap().to_str().unwrap().replace('\\', "/");
                sources.insert(name, std::fs::read_to_string(path).unwrap());
            }
        }
    }
    sources
}

/// Modules under `#[cfg(test)]` are left out, since a test may use any layer.
pub fn imports(sources: &BTreeMap<String, String>) -> Vec<Import> {
    let module_of = |file: &str| -> ModulePath {
        let segments = file.trim_end_matches(".rs").split('/');
        segments.filter(|segment| !["mod", "lib", "main"].contains(segment)).map(String::from).collect()
    };
    let mut scanner = Scanner { modules: sources.keys().map(|file| module_of(file)).collect(), ..Scanner::default() };
    for (file, text) in sources {
        scanner.scan(&module_of(file), text.parse().unwrap());
    }
    let is_test = |module: &ModulePath| scanner.test_modules.iter().any(|test| module.starts_with(test));
    let found = scanner.found.iter().filter(|import| !is_test(&import.from));
    found.map(|import| Import { from: import.from.clone(), to: scanner.resolve(&import.to) }).collect()
}

#[derive(Default)]
struct Scanner {
    modules: Vec<ModulePath>,
    test_modules: Vec<ModulePath>,
    found: Vec<Import>,
    /// For each name that a `use` brings into a module, the path that it stands for.
    aliases: BTreeMap<ModulePath, ModulePath>,
}

impl Scanner {
    fn scan(&mut self, module: &ModulePath, stream: TokenStream) {
        let tokens: Vec<_> = stream.into_iter().collect();
        let text = |index: usize| tokens.get(index).map(ToString::to_string).unwrap_or_default();
        let child = |name: String| [&module[..], &[name]].concat();
        let mut index = 0;
        while index < tokens.len() {
            let follows_use = index > 0 && is_word(&tokens[index - 1], "use");
            match &tokens[index] {
                TokenTree::Group(group)
                    if group.delimiter() == Delimiter::Bracket && group.to_string() == "[cfg (test)]" =>
                {
                    let item = &tokens[index..tokens.len().min(index + 4)];
                    if let Some(offset) = item.iter().position(|token| is_word(token, "mod")) {
                        self.test_modules.push(child(text(index + offset + 1)));
                    }
                }
                TokenTree::Group(group) if index > 1 && is_word(&tokens[index - 2], "mod") => {
                    self.scan(&child(text(index - 1)), group.stream());
                }
                TokenTree::Group(group) => self.scan(module, group.stream()),
                TokenTree::Ident(word) if text(index + 1) == ":" && text(index + 2) == ":" => {
                    let is_child = follows_use && self.modules.contains(&child(word.to_string()));
                    if word == "crate" || word == "super" || is_child {
                        let mut paths = Vec::new();
                        index += expand(module.clone(), &tokens[index..], &mut paths) - 1;
                        for to in paths {
                            if let Some(name) = to.last().filter(|_| follows_use) {
                                self.aliases.insert(child(name.clone()), to.clone());
                            }
                            self.found.push(Import { from: module.clone(), to });
                        }
                    }
                }
                _ => {}
            }
            index += 1;
        }
    }

    fn resolve(&self, path: &ModulePath) -> ModulePath {
        for length in 1..=path.len() {
            let (prefix, rest) = path.split_at(length);
            if let Some(target) =
                self.aliases.get(prefix).filter(|_| !self.modules.iter().any(|module| module == prefix))
            {
                return self.resolve(&[target, rest].concat());
            }
        }
        path.clone()
    }
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

/// Reads the path at the start of `tokens`, relative to `path`, and expands any braces in it. Returns its length.
fn expand(mut path: ModulePath, tokens: &[TokenTree], paths: &mut Vec<ModulePath>) -> usize {
    let is_punct = |token: &TokenTree, mark| matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark);
    let mut index = 0;
    loop {
        match &tokens[index] {
            TokenTree::Ident(word) if word == "crate" => path.clear(),
            TokenTree::Ident(word) if word == "super" => drop(path.pop()),
            TokenTree::Ident(word) if word != "self" => path.push(word.to_string()),
            TokenTree::Group(group) => {
                let inner: Vec<_> = group.stream().into_iter().collect();
                for part in inner.split(|token| is_punct(token, ',')).filter(|part| !part.is_empty()) {
                    expand(path.clone(), part, paths);
                }
                return index + 1;
            }
            _ => {}
        }
        if !tokens.get(index + 1..index + 3).is_some_and(|next| next.iter().all(|token| is_punct(token, ':'))) {
            paths.push(path);
            return index + 1;
        }
        index += 3;
    }
}
