//! The built-in functions that do not draw, on untyped values.

use crate::ir::Builtin;
use abc_rt::engine::{Fallible, Fault, Site, any, ops};
use abc_rt::{Map, Value};
use std::cmp::Ordering;

const AT: Site = Site::NONE;

/// `None` for a draw.
pub fn pure(builtin: Builtin, args: &[Value]) -> Fallible<Option<Value>> {
    let float = |at: usize| ops::narrow(&args[at], Value::get::<f64>, "`float`", AT);
    let number = |float: f64| ops::number(float, AT).map(Value::Float);
    let elements = || Ok::<_, Fault>(any::elements(&args[0], AT)?.cloned().collect::<Vec<_>>());
    let map = || ops::narrow(&args[0], Value::get::<Map<Value, Value>>, "a map", AT);
    let wanted = if builtin == Builtin::Min { Ordering::Less } else { Ordering::Greater };
    Ok(Some(match builtin {
        Builtin::Abs => any::abs(&args[0], AT)?,
        Builtin::Sqrt => number(float(0)?.sqrt())?,
        Builtin::Sin => number(ops::sin(float(0)?))?,
        Builtin::Cos => number(ops::cos(float(0)?))?,
        Builtin::Tan => number(ops::tan(float(0)?))?,
        Builtin::Atan2 => number(ops::atan2(float(0)?, float(1)?))?,
        Builtin::Exp => number(ops::exp(float(0)?))?,
        Builtin::Ln => number(ops::ln(float(0)?))?,
        Builtin::Pow => any::pow(&args[0], &args[1], AT)?,
        Builtin::Float => number(float(0)?)?,
        Builtin::Floor => any::floor(&args[0], AT)?.into(),
        Builtin::Ceil => any::ceil(&args[0], AT)?.into(),
        Builtin::Round => any::round(&args[0], AT)?.into(),
        Builtin::Int => any::int(&args[0], AT)?.into(),
        Builtin::Str => ops::text_of(args[0].clone()).into(),
        Builtin::Norm => any::norm(&args[0], AT)?.into(),
        Builtin::Dot => any::dot(&args[0], &args[1], AT)?,
        Builtin::Dist if args.len() == 2 => any::dist(&args[0], &args[1], AT)?.into(),
        Builtin::Dist => any::dist_on_torus(&args[0], &args[1], &args[2], AT)?.into(),
        Builtin::Wrap => any::wrap(&args[0], &args[1], AT)?,
        Builtin::Offset => any::offset(&args[0], &args[1], &args[2], AT)?,
        Builtin::Clamp => any::clamp(&args[0], &args[1], &args[2], AT)?,
        Builtin::Len => any::len(&args[0], AT)?.into(),
        Builtin::Min | Builtin::Max if args.len() == 2 => any::extreme(args.iter(), wanted, AT)?,
        Builtin::Min | Builtin::Max => any::extreme(any::elements(&args[0], AT)?, wanted, AT)?,
        Builtin::Sum => any::sum(&args[0], AT)?,
        Builtin::Mean => any::mean(&args[0], AT)?,
        Builtin::Head => any::head(&args[0], AT)?,
        Builtin::Tail => any::tail(&args[0], AT)?,
        Builtin::Last => any::last(&args[0], AT)?,
        Builtin::List => elements()?.into(),
        Builtin::Set => Value::Set(elements()?.into_iter().collect()),
        Builtin::Sorted => any::sorted(elements()?, AT)?.into(),
        Builtin::Reversed => ops::reversed(elements()?).into(),
        Builtin::Keys => Value::List(map()?.keys().cloned().collect()),
        Builtin::Values => Value::List(map()?.values().cloned().collect()),
        Builtin::Rand | Builtin::RandNormal | Builtin::RandExp => return Ok(None),
        Builtin::RandInt | Builtin::Pick | Builtin::Shuffled | Builtin::Chance => return Ok(None),
    }))
}
