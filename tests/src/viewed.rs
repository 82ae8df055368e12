//! The programs for the tests of `--view`.

use crate::{Folder, root};

/// A folder with `viewed.abc` as its model, and the file that it uses.
pub fn viewed_folder() -> Folder {
    let folder = Folder::with_program("viewed");
    folder.write("viewed-parts.abc", std::fs::read(root().join("tests/programs/viewed-parts.abc")).unwrap());
    folder
}
