//! Giving each input an output name of its own.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use facetry_base::safe_file_name;

use super::walk::{Found, Item};

/// Stands for a name, so that a hundred thousand of them take little memory.
pub(super) type Key = u64;

/// Names that differ only in letter case are one on Windows and macOS, and wherever files are sent.
pub(super) fn key(name: &Path) -> Key {
    hash(name.to_string_lossy().to_lowercase())
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Equal for outputs whose companions would collide: those are named after a cleaned stem.
fn family(folder: &Path, stem: &OsStr) -> Key {
    key(&folder.join(safe_file_name(&stem.to_string_lossy()).replace(char::is_whitespace, "_")))
}

pub(super) struct Naming<'a> {
    /// Canonical.
    pub(super) out_dir: &'a Path,
    pub(super) extension: &'a str,
    /// Whether an output keeps its companions in a folder named after it.
    pub(super) makes_folders: bool,
    /// Whether a file in the output folder was written by an earlier batch.
    pub(super) is_product: &'a dyn Fn(&Path) -> bool,
}

impl Naming<'_> {
    /// Turns each item's name into that of its output, and gives the inputs in the output folder.
    ///
    /// `a.jt` becomes `a.glb`. If another input would too, it is `a.jt.glb`, then `a.jt.2.glb`.
    pub(super) fn assign(&self, found: &mut Found) -> HashSet<Key> {
        let (mut inputs, mut taken) = (HashSet::new(), HashSet::new());
        let mut seen = HashSet::new();
        for item in std::mem::take(&mut found.items) {
            let real = item.input.canonicalize().unwrap_or_else(|_| item.input.clone());
            if let Ok(inside) = real.strip_prefix(self.out_dir) {
                let is_own_output = inside == self.name(&item, stem(&item, false));
                if !item.is_named && (self.is_product)(inside) {
                    continue;
                }
                inputs.insert(key(inside));
                let is_in_the_way =
                    inside.extension().is_some_and(|own| own.eq_ignore_ascii_case(self.extension));
                if is_in_the_way && !(is_own_output && item.is_named) {
                    taken.insert(family(folder(inside), inside.file_stem().unwrap_or_default()));
                }
                if is_own_output && !item.is_named {
                    found.pass_over(&item.input);
                    continue;
                }
            }
            if seen.insert(hash((&real, &item.name, stem(&item, true)))) {
                found.items.push(item);
            }
        }
        if self.makes_folders {
            let folders = found.items.iter().flat_map(|item| item.name.ancestors().skip(1));
            taken.extend(folders.filter_map(|path| Some(family(folder(path), path.file_name()?))));
        }
        self.choose(&mut found.items, taken);
        inputs
    }

    fn choose(&self, items: &mut [Item], mut taken: HashSet<Key>) {
        let plain_family = |item: &Item| family(folder(&item.name), &stem(item, false));
        let mut shared = taken.clone();
        shared.extend(items.iter().map(plain_family).filter(|&family| !taken.insert(family)));
        let mut last_numbers = HashMap::new();
        for item in items {
            let mut chosen = stem(item, false);
            if shared.contains(&plain_family(item)) {
                let (folder, long) = (folder(&item.name), stem(item, true));
                let number = last_numbers.entry(family(folder, &long)).or_insert(1u64);
                chosen = long.clone();
                while !taken.insert(family(folder, &chosen)) {
                    *number += 1;
                    chosen = dotted(shortened(&long), number.to_string());
                }
            }
            item.name = self.name(item, chosen);
        }
    }

    fn name(&self, item: &Item, stem: OsString) -> PathBuf {
        item.name.with_file_name(dotted(stem, self.extension))
    }
}

/// Leaves room for a number within what [`safe_file_name`] keeps of a name.
fn shortened(stem: &OsStr) -> OsString {
    const LONGEST: usize = 120;
    let text = stem.to_string_lossy();
    if text.len() <= LONGEST {
        return stem.into();
    }
    let kept = text.char_indices().take_while(|(at, _)| *at < LONGEST);
    kept.map(|(_, letter)| letter).collect::<String>().into()
}

fn folder(name: &Path) -> &Path {
    name.parent().unwrap_or(Path::new(""))
}

fn stem(item: &Item, with_extension: bool) -> OsString {
    let own = if with_extension { item.name.file_name() } else { item.name.file_stem() };
    let own = own.unwrap_or_default().to_owned();
    match &item.piece {
        Some(piece) => dotted(own, &piece.label),
        None => own,
    }
}

fn dotted(mut start: OsString, end: impl AsRef<OsStr>) -> OsString {
    start.push(".");
    start.push(end);
    start
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outputs(names: &[&str], makes_folders: bool) -> Vec<String> {
        let item = |(number, name): (usize, &&str)| Item {
            input: format!("absent/{number}").into(),
            name: name.into(),
            is_named: true,
            piece: None,
            fault: None,
        };
        let items = names.iter().enumerate().map(item).collect();
        let mut found = Found { items, ..Found::default() };
        let (out_dir, is_product) = (Path::new("/out"), &|_: &Path| false);
        Naming { out_dir, extension: "glb", makes_folders, is_product }.assign(&mut found);
        found.items.iter().map(|item| item.name.to_string_lossy().replace('\\', "/")).collect()
    }

    #[test]
    fn shared_names_keep_their_extension_and_then_get_numbers() {
        assert_eq!(
            outputs(&["a.jt", "A.pdf", "a.jt", "a.jt.prc", "b.1.jt", "sub/a.jt"], false),
            ["a.jt.2.glb", "A.pdf.glb", "a.jt.3.glb", "a.jt.glb", "b.1.glb", "sub/a.glb"]
        );
        assert_eq!(outputs(&["a b.jt", "a_b.jt"], false), ["a b.jt.glb", "a_b.jt.2.glb"]);
    }

    #[test]
    fn a_folder_of_companions_keeps_clear_of_a_mirrored_one() {
        assert_eq!(outputs(&["a.jt", "a/b.jt"], true), ["a.jt.glb", "a/b.glb"]);
    }

    #[test]
    fn long_names_that_differ_only_at_their_end_stay_apart() {
        let names = ["1", "2", "3"].map(|end| format!("{}{end}.jt", "ä".repeat(100)));
        let outputs = outputs(&names.each_ref().map(String::as_str), false);
        assert_eq!(outputs.iter().collect::<HashSet<_>>().len(), 3);
    }
}
