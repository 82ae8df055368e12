//! Reads bytes that are not all UTF-8. Joining files, or adding to one, can leave both sorts in one file.

use super::guess;
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// An encoding that nobody named.
pub struct Guess {
    pub encoding: String,
    /// Where in the text each run of guessed characters starts, up to a million of them.
    pub offsets: Vec<usize>,
}

const MAX_OFFSETS: usize = 1 << 20;

struct Reader {
    encoding: &'static Encoding,
    text: String,
    offsets: Vec<usize>,
}

pub fn read(bytes: Vec<u8>, given: Option<&'static Encoding>) -> Result<(String, Option<Guess>), String> {
    let (bytes, encoding) = match String::from_utf8(bytes) {
        Ok(text) if !is_iso_2022_jp(&text, given) => return Ok((text, None)),
        Ok(text) => (text.into_bytes(), ISO_2022_JP),
        Err(error) => {
            let bytes = error.into_bytes();
            // What was given for UTF-16 files says nothing of this one.
            let given = given.filter(|given| ![UTF_16LE, UTF_16BE].contains(given));
            let encoding = given.unwrap_or_else(|| guess::encoding(&bytes));
            (bytes, encoding)
        }
    };
    let mut reader = Reader { encoding, text: String::with_capacity(bytes.len()), offsets: Vec::new() };
    let name = encoding.name().replace("windows", "Windows");
    let is_mixed = encoding != ISO_2022_JP && (encoding == UTF_8 || has_utf8_lines(&bytes, encoding, given.is_some()));
    for (number, line) in (1..).zip(lines(&bytes)) {
        reader.line(line, is_mixed).ok_or_else(|| match given {
            Some(_) => format!("line {number} is not {name}, which `--encoding` says it is"),
            None => format!("line {number} is neither UTF-8 nor {name}; give the file's encoding with `--encoding`"),
        })?;
    }
    Ok((reader.text, (given != Some(encoding)).then_some(Guess { encoding: name, offsets: reader.offsets })))
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

/// It is all ASCII, with escapes.
fn is_iso_2022_jp(text: &str, given: Option<&'static Encoding>) -> bool {
    given.is_none_or(|given| given == ISO_2022_JP) && text.is_ascii() && text.contains("\x1B$B")
}

/// A short line in a legacy encoding can be valid UTF-8 by chance: 女 in GBK reads as `Ů`. What does not come
/// by chance is text in the encoding's own script, or, against a mere guess, a file that is nearly all UTF-8.
fn has_utf8_lines(bytes: &[u8], encoding: &'static Encoding, is_given: bool) -> bool {
    let high_half: Vec<u8> = (0x80..=0xFF).collect();
    let repertoire = encoding.decode_without_bom_handling(&high_half).0;
    let is_in_script = |c: char| if encoding.is_single_byte() { repertoire.contains(c) } else { c.len_utf8() > 2 };
    let (mut valid, mut invalid, mut in_script) = (0, 0, 0);
    for line in lines(bytes) {
        let high = line.iter().filter(|byte| !byte.is_ascii()).count();
        match str::from_utf8(line) {
            Ok(text) => {
                valid += high;
                in_script += text.chars().filter(|&c| !c.is_ascii() && is_in_script(c)).count();
            }
            Err(_) => invalid += high,
        }
    }
    in_script * 1000 > invalid || (!is_given && valid > 8 * invalid)
}

impl Reader {
    fn line(&mut self, line: &[u8], is_mixed: bool) -> Option<()> {
        if self.encoding == WINDOWS_1252 {
            return self.western(line);
        }
        match str::from_utf8(line) {
            Ok(text) if is_mixed => self.text += text,
            _ => self.legacy(line)?,
        }
        Some(())
    }

    /// Western text is seldom valid UTF-8 by chance, so the two can be told apart within a line.
    fn western(&mut self, line: &[u8]) -> Option<()> {
        for chunk in line.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character.encode_utf8(&mut [0; 4]).as_bytes() {
                    // The chances: `ß` before a closing quote, and `é` before a French one.
                    bytes @ ([0xDF, 0x85 | 0x91..=0x94 | 0xA0 | 0xAB | 0xBB] | [0xE9, 0xA0, 0xBB])
                        if !self.offsets.is_empty() =>
                    {
                        self.legacy(bytes)?
                    }
                    _ => self.text.push(character),
                }
            }
            self.legacy(chunk.invalid())?;
        }
        Some(())
    }

    fn legacy(&mut self, bytes: &[u8]) -> Option<()> {
        let text = self.encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        let mut after_ascii = true;
        for (at, character) in text.char_indices() {
            if after_ascii && !character.is_ascii() && self.offsets.len() < MAX_OFFSETS {
                self.offsets.push(self.text.len() + at);
            }
            after_ascii = character.is_ascii();
        }
        self.text += &text;
        Some(())
    }
}
