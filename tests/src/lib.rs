//! What the tests share: running `abcc`, and comparing final states.

mod command;
mod states;

pub use command::{Folder, Ran, abcc, abcc_command, root, runtime_library};
pub use states::{State, listed_states, state_of, to_json};
