//! Which legacy encoding a file has.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

/// The detector is slow, and sure of itself long before this many bytes.
const SAMPLE: usize = 256 << 10;

/// The letters beyond ASCII of the languages that Windows-1252 serves.
const ALPHABETS: [&str; 10] = [
    "àâæçéèêëîïôœùûüÿ", // French
    "äöüßé",            // German
    "áéíóúüñ",          // Spanish, Irish
    "áâãàçéêíóôõúü",    // Portuguese
    "àèéìíòóù",         // Italian
    "àçèéíïòóúü",       // Catalan
    "åäöéü",            // Swedish
    "äöõüšž",           // Finnish, Estonian
    "æøåéòô",           // Danish, Norwegian
    "áðéíóúýþæö",       // Icelandic
];

/// What may touch a Western word.
const PUNCTUATION: &str = "‘’‚“”„«»‹›–—…¿¡°ºªµ®™©·´§•²×€\u{a0}\u{ad}";

/// What may stand before or after one.
const SIGNS: &str = "¢£¤¥¦¨¬¯±³¶¸¹¼½¾÷†‡ˆ‰˜ƒ";

pub fn encoding(bytes: &[u8]) -> &'static Encoding {
    let mut sample = Vec::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| str::from_utf8(line).is_err()) {
        let first = line.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(64);
        sample.extend(line[first..].iter().take(SAMPLE - sample.len()));
        if sample.len() == SAMPLE {
            break;
        }
    }
    // The detector expects one language, and often errs on a few names or a list of names from several.
    if is_western(&sample) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether nearly every word, read as Windows-1252, is spelled as in some Western language.
fn is_western(sample: &[u8]) -> bool {
    let mut text = String::new();
    for chunk in sample.utf8_chunks() {
        // What is UTF-8 already tells nothing.
        text.extend(chunk.valid().chars().filter(char::is_ascii));
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    let ends_a_word = |c: char| (c.is_ascii() && !c.is_ascii_alphabetic()) || PUNCTUATION.contains(c);
    let words = text.split(ends_a_word).filter(|word| !word.is_ascii());
    let (count, odd) = words.fold((0, 0), |(count, odd), word| (count + 1, odd + usize::from(!is_western_word(word))));
    odd * 50 <= count
}

fn is_western_word(word: &str) -> bool {
    // Such as `££`, `½cup` or `m³`. Polish has some of these bytes at a word's edge too, but more inside.
    let sign = word.chars().find(|&c| SIGNS.contains(c));
    let lower = word.trim_matches(|c| Some(c) == sign).to_lowercase();
    let (special, plain): (Vec<char>, Vec<char>) = lower.chars().partition(|c| !c.is_ascii());
    let fits = |alphabet: &&str| special.iter().all(|&letter| alphabet.contains(letter));
    // Hungarian `ő` reads as `õ`, which Portuguese has only before `e`, and Estonian never beside an accent.
    let is_hungarian = lower.replace("õe", "").contains('õ') && lower.contains(['á', 'é', 'í', 'ó', 'ú']);
    !is_hungarian && special.len() <= 1 + 2 * plain.len() && ALPHABETS.iter().any(fits)
}
