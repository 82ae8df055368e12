//! Commands that a person can paste.

/// As one word of a shell command.
pub fn quoted(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "./_-=".contains(c)) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
