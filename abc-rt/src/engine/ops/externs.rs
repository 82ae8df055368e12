//! Calls from generated code to `extern fn`s.

/// How a Rust function can take a value of the language: as it is, or borrowed.
#[diagnostic::on_unimplemented(
    message = "this `extern fn` passes `{T}`, but the Rust function takes `{Self}`",
    label = "declared here",
    note = "the Rust function can take `{T}` or a reference to it"
)]
pub trait Pass<'a, T> {
    fn pass(value: &'a T) -> Self;
}

impl<T: Clone> Pass<'_, T> for T {
    fn pass(value: &T) -> Self {
        value.clone()
    }
}

impl<'a, T> Pass<'a, T> for &'a T {
    fn pass(value: &'a T) -> Self {
        value
    }
}

impl<'a> Pass<'a, String> for &'a str {
    fn pass(value: &'a String) -> Self {
        value
    }
}

impl<'a, T> Pass<'a, Vec<T>> for &'a [T] {
    fn pass(value: &'a Vec<T>) -> Self {
        value
    }
}

#[inline(always)]
pub fn pass<'a, T, A: Pass<'a, T>>(value: &'a T) -> A {
    A::pass(value)
}
