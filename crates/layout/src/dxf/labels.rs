//! The words of TEXT, ATTRIB and MTEXT entities.

use encoding_rs::Encoding;
use facetry_base::{Report, Result};

use super::groups::Record;
use super::plane::Plane;
use crate::affine::heading;
use crate::text::cut;
use crate::{Point, Text};

pub(super) fn read(record: &Record, base: Point, code_page: &'static Encoding) -> Result<Text> {
    let [x, y, z] = record.point(10)?;
    let pieces = |code| record.groups.iter().filter(move |group| group.code == code);
    let mut direction = heading(record.number(50, 0.0)?.to_radians());
    let (words, plane): (String, _) = if record.kind == "MTEXT" {
        if record.find(11).is_some() {
            direction = [record.number(11, 0.0)?, record.number(21, 0.0)?];
        }
        let formatted: String = pieces(3).chain(pieces(1)).map(|g| g.text(code_page)).collect();
        (without_formatting(&formatted), Plane::world(base))
    } else {
        (
            pieces(1).take(1).map(|group| group.text(code_page)).collect(),
            Plane::of(record, z, base)?,
        )
    };
    let mut text =
        Text::new(without_codes(&words), plane.map.point([x, y]), record.number(40, 1.0)?);
    let [run, rise] = plane.map.vector(direction);
    text.rotation = rise.atan2(run);
    Ok(text)
}

/// Drops the braces and backslash commands of MTEXT.
fn without_formatting(formatted: &str) -> String {
    let (mut plain, mut letters) = (String::new(), formatted.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '{' | '}' => {}
            '\\' => match letters.next() {
                Some(escaped @ ('\\' | '{' | '}')) => plain.push(escaped),
                Some('P' | 'N' | '~') => plain.push(' '),
                Some('L' | 'l' | 'O' | 'o' | 'K' | 'k') | None => {}
                Some('S') => plain.extend(letters.by_ref().take_while(|&letter| letter != ';')),
                Some(_) => _ = letters.find(|&letter| letter == ';'),
            },
            _ => plain.push(letter),
        }
    }
    plain
}

/// What stands for a letter in any text, with `%%%` and `^ ` for the two marks themselves.
const CODES: [(&str, &str); 10] = [
    ("%%%", "%"),
    ("%%c", "⌀"),
    ("%%d", "°"),
    ("%%p", "±"),
    ("%%u", ""),
    ("%%o", ""),
    ("^ ", "^"),
    ("^I", " "),
    ("^J", " "),
    ("^M", ""),
];

fn without_codes(mut coded: &str) -> String {
    let mut plain = String::with_capacity(coded.len());
    while let Some(start) = coded.find(['%', '^']) {
        let rest = &coded[start..];
        let starts_with = |code: &str| match code.starts_with('%') {
            true => rest.get(..code.len()).is_some_and(|it| it.eq_ignore_ascii_case(code)),
            false => rest.starts_with(code),
        };
        let known = CODES.into_iter().find(|(code, _)| starts_with(code));
        let (code, letter) = known.unwrap_or((&rest[..1], &rest[..1]));
        plain.extend([&coded[..start], letter]);
        coded = &rest[code.len()..];
    }
    plain + coded
}

/// The most bytes in a value of a drawing since AutoCAD 2000.
const LONGEST: usize = 2049;

/// A text as TEXT holds it, so that no part of it is taken for a code.
pub(super) fn with_codes(plain: &str, report: &mut Report) -> String {
    let text = plain.replace(char::is_control, " ").replace('^', "^ ");
    let text = if text.contains("%%") { text.replace('%', "%%%") } else { text };
    let mut text = text.replace("\\U+", "\\U+005CU+").replace("\\M+", "\\U+005CM+");
    if text.len() > LONGEST {
        text.truncate(cut(&text, LONGEST).len());
        report.loss("layout.text-cut", format!("a text was cut to DXF's {LONGEST} bytes"));
    }
    text
}
