//! From nodes to bytes (F.2.2).

use facetry_base::{Job, Report, Result};

use crate::banner::{self, LINE_LENGTH};
use crate::file::{UNSET_INT, UNSET_REAL};
use crate::read::MODELLER_MARK;
use crate::schema::{Scalar, Token, kind};
use crate::source::{ESCAPES, FIRST_WITH_ESCAPES, LARGE_INDEX};
use crate::{Encoding, File};

/// Makes a `.x_b` file of the bare stream that a JT segment holds, without changing a byte of it.
pub fn stream_to_file(stream: &[u8], job: &Job) -> Result<Vec<u8>> {
    let file = crate::read(stream, job, &mut Report::new())?;
    Ok([&banner::write(&file.header, file.header.encoding), stream].concat())
}

impl File {
    /// The bytes of a `.x_t` or `.x_b` file, with every node and field.
    pub fn write(&self, encoding: Encoding) -> Vec<u8> {
        let mut out = banner::write(&self.header, encoding);
        match encoding {
            Encoding::Binary => out.extend(self.write_stream()),
            Encoding::Text => {
                // Only the header tells a reader whether there are escapes, so it has none itself.
                let mut sink = Text { out: vec![b'T'], escapes: false };
                self.put_header(&mut sink);
                sink.escapes = self.header.schema() >= FIRST_WITH_ESCAPES;
                self.put_nodes(&mut sink);
                break_lines(&sink.out, &mut out);
            }
        }
        out
    }

    /// The bare stream in neutral binary, as a JT segment holds it.
    pub fn write_stream(&self) -> Vec<u8> {
        let mut sink = Binary(b"PS\0\0".to_vec());
        self.put_header(&mut sink);
        self.put_nodes(&mut sink);
        sink.0
    }

    fn put_header(&self, sink: &mut impl Sink) {
        let header = &self.header;
        // Binary data is known by this line, and by its length of one byte. Text may have had any.
        let modeller = match header.modeller.starts_with(MODELLER_MARK) {
            true => header.modeller.clone(),
            false => format!("{MODELLER_MARK} {}", header.modeller),
        };
        let modeller: String = modeller.chars().take(u8::MAX.into()).collect();
        for (length, text) in [(Scalar::Short, &modeller), (Scalar::Int, &header.schema_key)] {
            let letters: Vec<f64> = text.chars().map(|letter| f64::from(letter as u8)).collect();
            sink.put(length, &[letters.len() as f64]);
            sink.put(Scalar::Char, &letters);
        }
        if let Some(highest) = header.highest_node_type {
            sink.put(Scalar::Short, &[highest.into()]);
        }
        sink.put(Scalar::Int, &[header.user_field_size.into()]);
    }

    fn put_nodes(&self, sink: &mut impl Sink) {
        let mut described = vec![false; self.layouts.len()];
        for node in self.nodes() {
            let layout = node.layout();
            sink.put(Scalar::Short, &[layout.kind.into()]);
            if !std::mem::replace(&mut described[usize::from(node.record.layout)], true) {
                layout.record.iter().for_each(|&Token(scalar, number)| sink.put(scalar, &[number]));
            }
            if layout.variable {
                sink.put(Scalar::Int, &[node.record.length.into()]);
            }
            sink.put(Scalar::Pointer, &[node.index().into()]);
            for (position, field) in layout.fields.iter().enumerate() {
                sink.put(field.scalar, node.numbers_at(position));
            }
            sink.put(Scalar::Int, node.user_fields());
        }
        sink.put(Scalar::Short, &[kind::TERMINATOR.into()]);
        sink.put(Scalar::Pointer, &[0.0]);
    }
}

trait Sink {
    fn put(&mut self, scalar: Scalar, numbers: &[f64]);
}

struct Binary(Vec<u8>);

impl Sink for Binary {
    fn put(&mut self, scalar: Scalar, numbers: &[f64]) {
        for &number in numbers {
            let whole = number as i64;
            match scalar {
                Scalar::Byte | Scalar::Char | Scalar::Logical => self.0.push(whole as u8),
                Scalar::Short | Scalar::Unicode => self.0.extend((whole as u16).to_be_bytes()),
                Scalar::Int => self.0.extend((whole as u32).to_be_bytes()),
                Scalar::Reals(_) => self.0.extend(number.to_be_bytes()),
                Scalar::Pointer => {
                    let (high, low) = (whole as u32 / LARGE_INDEX, whole as u32 % LARGE_INDEX + 1);
                    if high == 0 {
                        self.0.extend((low as i16).to_be_bytes());
                    } else {
                        self.0.extend((-(low as i16)).to_be_bytes());
                        self.0.extend((high as i16).to_be_bytes());
                    }
                }
            }
        }
    }
}

struct Text {
    out: Vec<u8>,
    escapes: bool,
}

impl Text {
    fn word(&mut self, word: &str) {
        self.out.extend(word.as_bytes());
        self.out.push(b' ');
    }

    fn letters(&mut self, mut codes: &[f64]) {
        const NINE_BLANKS: [f64; 9] = [b' ' as f64; 9];
        while let Some(&code) = codes.first() {
            // A line cannot end in a blank, so a long run of them has to be shortened.
            if let Some(rest) = codes.strip_prefix(&NINE_BLANKS).filter(|_| self.escapes) {
                self.out.extend(br"\9");
                codes = rest;
                continue;
            }
            match ESCAPES.iter().find(|escape| escape.0 == code as u8) {
                Some(escape) if self.escapes => self.out.extend([b'\\', escape.1]),
                _ if banner::is_line_end(code as u8) => self.out.push(b' '),
                _ => self.out.push(code as u8),
            }
            codes = &codes[1..];
        }
    }
}

impl Sink for Text {
    fn put(&mut self, scalar: Scalar, numbers: &[f64]) {
        if scalar == Scalar::Char {
            return self.letters(numbers);
        }
        for value in numbers.chunks(scalar.width()) {
            if value == [UNSET_REAL; 3] {
                self.out.push(b'?');
                continue;
            }
            for (position, &number) in value.iter().enumerate() {
                // At the start of a vector, `?` would stand for all of it.
                let may_be_mark = value.len() != 3 || position > 0;
                match scalar {
                    Scalar::Logical => self.out.push(if number == 0.0 { b'F' } else { b'T' }),
                    Scalar::Reals(_) if number == UNSET_REAL && may_be_mark => self.out.push(b'?'),
                    Scalar::Short | Scalar::Int if number == UNSET_INT => self.out.push(b'?'),
                    Scalar::Reals(_) => {
                        let mut buffer = zmij::Buffer::new();
                        let digits = buffer.format(number);
                        self.word(digits.strip_suffix(".0").unwrap_or(digits));
                    }
                    _ => self.word(itoa::Buffer::new().format(number as i64)),
                }
            }
        }
    }
}

/// Readers drop blanks at the end of a line, so those start the next one.
fn break_lines(mut text: &[u8], out: &mut Vec<u8>) {
    while !text.is_empty() {
        let longest = &text[..text.len().min(LINE_LENGTH)];
        let last = longest.iter().rposition(|byte| !byte.is_ascii_whitespace());
        let (line, rest) = text.split_at(last.map_or(longest.len(), |last| last + 1));
        out.extend(line);
        out.push(b'\n');
        text = rest;
    }
}
