use std::any::Any;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// What a Rust type must implement to be an `extern type`. Every such type has this trait.
pub trait ExternType: Clone + fmt::Debug + PartialEq + Send + Sync + 'static {}

impl<T: Clone + fmt::Debug + PartialEq + Send + Sync + 'static> ExternType for T {}

trait Erased: Any + fmt::Debug + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: ExternType> Erased for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

/// A value of an `extern type` inside a [`Value`](crate::Value).
#[derive(Clone)]
pub struct Opaque(Arc<dyn Erased>);

impl Opaque {
    /// Wraps a value.
    pub fn new<T: ExternType>(value: T) -> Self {
        Self(Arc::new(value))
    }

    /// The value, if it is a `T`.
    pub fn downcast_ref<T: ExternType>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    /// An extern type has no order of its own, so a set of `any` sorts by what `Debug` prints.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        let by_text = format!("{self:?}").cmp(&format!("{other:?}"));
        by_text.then(Ordering::Less)
    }
}

impl PartialEq for Opaque {
    fn eq(&self, other: &Self) -> bool {
        (*self.0).equals(&*other.0 as &dyn Any)
    }
}

impl fmt::Debug for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (*self.0).fmt(f)
    }
}
