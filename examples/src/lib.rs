//! Models written in AbC. The `.abc` files are beside this crate's manifest, and the Rust programs
//! are its binaries.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/rust-api.md")]
struct RustApi;

#[cfg(doctest)]
#[doc = include_str!("../../docs/verify.md")]
struct Verify;
