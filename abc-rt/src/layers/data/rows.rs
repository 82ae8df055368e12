//! Splits delimited text into cells. The `csv` crate cannot do it, as it reads past a stray quote without a word.

use std::borrow::Cow;

/// Where files were joined, each after the first still starts with its byte-order mark.
pub const JOIN: char = '\u{feff}';

/// As a delimiter, any run of spaces and tabs.
pub const BLANKS: char = ' ';

pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub quoted: bool,
}

pub struct Row<'a> {
    /// Its offsets in the text, without the line's end.
    pub start: usize,
    pub end: usize,
    pub cells: Vec<Cell<'a>>,
    /// A byte-order mark stood before it.
    pub starts_a_file: bool,
}

/// A quote that does not enclose a cell.
pub struct Stray {
    pub offset: usize,
    pub cause: String,
}

#[derive(Clone)]
pub struct Rows<'a> {
    text: &'a str,
    at: usize,
    pub delimiter: char,
    /// Otherwise a quote is just a character.
    pub quoting: bool,
    /// Such lines are skipped.
    pub is_comment: fn(&str) -> bool,
    first_line: &'a str,
}

impl<'a> Row<'a> {
    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &*cell.text)
    }

    pub fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub fn is_blank(&self) -> bool {
        self.texts().all(|text| text.trim().is_empty())
    }
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, start: usize, delimiter: char) -> Self {
        Self {
            text,
            at: start,
            delimiter,
            quoting: true,
            is_comment: |_| false,
            first_line: text[start..].lines().next().unwrap_or_default(),
        }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_line(&mut self) {
        self.at = self.rest().find('\n').map_or(self.text.len(), |end| self.at + end + 1);
    }

    fn is_padding(&self, c: char) -> bool {
        c.is_whitespace() && c != '\n' && (c != self.delimiter || c == BLANKS)
    }

    fn skip_padding(&mut self) {
        self.at = self.text.len() - self.rest().trim_start_matches(|c| self.is_padding(c)).len();
    }

    /// A file that was joined to the next may lack its last line end.
    fn ends_a_row(&self, rest: &str) -> bool {
        rest.is_empty()
            || rest.starts_with('\n')
            || rest.strip_prefix(JOIN).is_some_and(|rest| rest.starts_with(self.first_line))
    }

    fn ends_a_cell(&self, rest: &str) -> bool {
        rest.starts_with(self.delimiter)
            || (self.delimiter == BLANKS && rest.starts_with('\t'))
            || self.ends_a_row(rest)
    }

    fn bare(&mut self) -> Cell<'a> {
        let rest = self.rest();
        let may_end = |&(_, byte): &(usize, u8)| byte == self.delimiter as u8 || matches!(byte, b'\n' | b'\t' | 0xEF);
        let end = rest.bytes().enumerate().filter(may_end).map(|(at, _)| at).find(|&at| self.ends_a_cell(&rest[at..]));
        let text = &rest[..end.unwrap_or(rest.len())];
        self.at += text.len();
        Cell { text: text.trim_end().into(), quoted: false }
    }

    fn quoted(&mut self) -> Result<Cell<'a>, Stray> {
        let (opening, rest, mut length) = (self.at, self.rest(), 0);
        while rest[length..].starts_with('"') {
            length += rest[length + 1..].find('"').ok_or_else(|| self.stray(opening, None))? + 2;
        }
        self.at += length;
        let ends_at_once = self.ends_a_cell(self.rest());
        self.skip_padding();
        if !ends_at_once && !self.ends_a_cell(self.rest()) {
            return Err(self.stray(opening, Some(opening + length - 1)));
        }
        let body = &rest[1..length - 1];
        Ok(Cell {
            text: if body.contains('"') { body.replace("\"\"", "\"").into() } else { body.into() },
            quoted: true,
        })
    }

    fn stray(&self, opening: usize, closing: Option<usize>) -> Stray {
        let line = self.text[opening..].lines().next().unwrap_or_default();
        let cause = match closing {
            _ if line.contains("\\\"") => {
                "a backslash does not escape a quote in CSV; inside quotes, write a quote as `\"\"`".to_owned()
            }
            None => "this quote is never closed".to_owned(),
            Some(closing) if closing > opening + line.len() => {
                let line = crate::text::position(self.text, closing).0;
                format!("this quote is never closed: the next one, on line {line}, does not end a cell")
            }
            Some(_) => "text follows the quotes of this cell; put quotes round all of it, and write each quote inside as `\"\"`"
                .to_owned(),
        };
        Stray { offset: opening, cause }
    }

    fn row(&mut self) -> Result<Row<'a>, Stray> {
        let starts_a_file = self.rest().starts_with(JOIN);
        self.at = self.text.len() - self.rest().trim_start_matches(JOIN).len();
        let (start, mut cells, mut after_backslash) = (self.at, Vec::new(), None);
        loop {
            self.skip_padding();
            let opening = self.at;
            let cell = if self.quoting && self.rest().starts_with('"') { self.quoted()? } else { self.bare() };
            match after_backslash {
                _ if cell.quoted && cell.text.ends_with('\\') => after_backslash = Some(opening),
                // `"a \", b"` would be two cells.
                Some(opening) if !cell.quoted && cell.text.ends_with('"') => return Err(self.stray(opening, None)),
                _ => {}
            }
            cells.push(cell);
            self.skip_padding();
            if self.ends_a_row(self.rest()) {
                let end = self.at;
                self.at += usize::from(self.rest().starts_with('\n'));
                return Ok(Row { start, end, cells, starts_a_file });
            }
            self.at += usize::from(self.delimiter != BLANKS);
        }
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Stray>;

    fn next(&mut self) -> Option<Self::Item> {
        while (self.is_comment)(self.rest()) {
            self.skip_line();
        }
        (self.at < self.text.len()).then(|| self.row().inspect_err(|_| self.at = self.text.len()))
    }
}
