//! File names made from names in a file.

use crate::text::commands_terminal;

/// In bytes. File systems allow 255, and callers add numbers and extensions.
const LONGEST_NAME: usize = 150;
const LONGEST_EXTENSION: usize = 12;

/// Turns a name from a file into one plain file name that every system accepts.
pub fn safe_file_name(name: &str) -> String {
    let is_forbidden = |letter| commands_terminal(letter) || "/\\:*?\"<>|".contains(letter);
    let mut safe = name.replace(is_forbidden, "_").trim_matches(['.', ' ']).to_owned();
    if safe.len() > LONGEST_NAME {
        let dot = safe.rfind('.').filter(|dot| safe.len() - dot <= LONGEST_EXTENSION);
        let extension = safe.split_off(dot.unwrap_or(safe.len()));
        let end = (0..=LONGEST_NAME - extension.len()).rfind(|&end| safe.is_char_boundary(end));
        safe = safe[..end.unwrap_or(0)].trim_end_matches(['.', ' ']).to_owned() + &extension;
    }
    if safe.is_empty() || is_windows_device(&safe) || safe.starts_with('-') {
        safe.insert(0, '_');
    }
    safe
}

fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_suffix(|last: char| last.is_ascii_digit() || "¹²³".contains(last));
    matches!(port, Some("COM" | "LPT"))
        || matches!(&stem[..], "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unsafe_names_become_plain() {
        for (name, safe) in [
            ("../../etc/x", "_.._etc_x"),
            ("..", "_"),
            (r"C:\a.txt:stream", "C__a.txt_stream"),
            ("nul.txt", "_nul.txt"),
            ("Con .tar.gz", "_Con .tar.gz"),
            ("com¹", "_com¹"),
            ("conout$", "_conout$"),
            ("--force", "_--force"),
            ("bill\u{202E}fdp.exe", "bill_fdp.exe"),
            ("Räder 1.png", "Räder 1.png"),
            ("compass", "compass"),
        ] {
            assert_eq!(safe_file_name(name), safe);
        }
    }

    #[test]
    fn a_long_name_keeps_its_extension() {
        assert_eq!(safe_file_name(&("ä".repeat(999) + ".step")), "ä".repeat(72) + ".step");
        assert_eq!(safe_file_name(&"a".repeat(999)).len(), LONGEST_NAME);
    }
}
