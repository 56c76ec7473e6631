//! The `key=value` pairs of an extended XYZ comment.

/// The pairs of a comment. A key without a value is true. A comment without any value is none.
pub(super) fn parse(comment: &str) -> Option<Vec<(String, String)>> {
    let mut pairs = Vec::new();
    let mut has_value = false;
    let mut rest = comment.trim_start();
    while !rest.is_empty() {
        let (key, after) = token(rest, true);
        let (value, after) = match after.trim_start().strip_prefix('=') {
            Some(after) => {
                has_value = true;
                token(after.trim_start(), false)
            }
            None => ("T".into(), after),
        };
        pairs.push((key, value));
        rest = after.trim_start();
    }
    has_value.then_some(pairs)
}

/// A word, or what quotes or brackets enclose, and the text after it.
fn token(text: &str, is_key: bool) -> (String, &str) {
    let (opening, closing) = match text.chars().next() {
        Some(quote @ ('"' | '\'')) => (None, quote),
        Some('“' | '„') => (None, '”'),
        Some('{') => (Some('{'), '}'),
        Some('[') => (Some('['), ']'),
        _ => {
            let end = text.find(|c: char| c.is_whitespace() || (is_key && c == '='));
            let (word, rest) = text.split_at(end.unwrap_or(text.len()));
            return (word.into(), rest);
        }
    };
    let mut letters = text.chars();
    letters.next();
    let (mut content, mut depth) = (String::new(), 1);
    while let Some(letter) = letters.next() {
        depth += usize::from(Some(letter) == opening);
        depth -= usize::from(letter == closing);
        match letter {
            _ if depth == 0 => break,
            '\\' => {
                content.extend(letters.next().map(|next| if next == 'n' { '\n' } else { next }))
            }
            // An array in brackets becomes one that blanks part.
            '[' | ']' | ',' if closing == ']' => content.push(' '),
            _ => content.push(letter),
        }
    }
    (content, letters.as_str())
}

/// A key or a value, in quotes if it needs them.
pub(super) fn quoted(value: &str) -> String {
    if !value.is_empty() && value.chars().all(|c| c.is_alphanumeric() || "+-._:".contains(c)) {
        return value.into();
    }
    let escaped = value.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ");
    format!("\"{escaped}\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_quotes_brackets_and_flags() {
        let text = r#"a = "x \" y" fixed b=[[1,2],[3,4]] c={1 2}"#;
        let pairs = parse(text).unwrap();
        let values: Vec<Vec<_>> = pairs.iter().map(|p| p.1.split_whitespace().collect()).collect();
        assert_eq!(values, [&["x", "\"", "y"][..], &["T"], &["1", "2", "3", "4"], &["1", "2"]]);
        assert_eq!(parse(&format!("a={}", quoted(text))).unwrap()[0].1, text);
        assert_eq!(parse("a water molecule"), None);
    }
}
