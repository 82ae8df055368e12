//! Puts the page together, as one file.

use std::io::{self, Write};

const BODY: &str = include_str!("page/index.html");
const STYLE: &str = include_str!("page/style.css");

/// These modules become one, so no two may declare the same name. Each comes after those that it imports.
const SCRIPTS: [&str; 15] = [
    include_str!("page/dom.js"),
    include_str!("page/run.js"),
    include_str!("page/network.js"),
    include_str!("page/layout.js"),
    include_str!("page/colours.js"),
    include_str!("page/shapes.js"),
    include_str!("page/camera.js"),
    include_str!("page/stage.js"),
    include_str!("page/legend.js"),
    include_str!("page/charts.js"),
    include_str!("page/source.js"),
    include_str!("page/steps.js"),
    include_str!("page/inspector.js"),
    include_str!("page/player.js"),
    include_str!("page/main.js"),
];

/// In JSON a `<` can only be in a string. Escaped, it can neither end the script element nor start a comment.
struct WithoutTags<'a>(&'a mut dyn Write);

impl Write for WithoutTags<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (at, piece) in bytes.split(|&byte| byte == b'<').enumerate() {
            self.0.write_all(if at > 0 { br"\u003c" } else { b"" })?;
            self.0.write_all(piece)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn write(run: &serde_json::Value, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(BODY.replacen("<style></style>", &format!("<style>\n{STYLE}</style>"), 1).as_bytes())?;
    write!(out, r#"<script type="application/json" id="run">"#)?;
    serde_json::to_writer(WithoutTags(out), run)?;
    writeln!(out, "</script>\n<script type=\"module\">")?;
    let mut lines = SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
    lines.try_for_each(|line| writeln!(out, "{line}"))?;
    writeln!(out, "</script>")
}
