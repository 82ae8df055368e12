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

/// A block implements this for each of its `extern fn`s, and for every Rust function `F` that matches.
pub trait Calls<F, Arguments, Result, Signature> {
    fn call(function: F, arguments: Arguments) -> Result;
}

/// Words the error for a function that does not match. A block cannot, since `#[no_implicit_prelude]` hides the
/// `diagnostic` attributes. The line is given because a span cannot point into a model's file.
#[diagnostic::on_unimplemented(
    message = "the Rust function `{Self}` does not match its `extern fn`",
    label = "declared here",
    note = "the declaration on line {LINE} needs `{Wanted}`; the function may borrow any argument"
)]
pub trait Fits<const LINE: usize, Wanted, Declared, Arguments, Result, Signature> {
    fn call(self, arguments: Arguments) -> Result;
}

#[diagnostic::do_not_recommend]
impl<const LINE: usize, W, D: Calls<F, A, R, S>, A, R, S, F> Fits<LINE, W, D, A, R, S> for F {
    fn call(self, arguments: A) -> R {
        D::call(self, arguments)
    }
}
