//! The numbers that a built program hands over for its `--plot`.

use serde_json::Value;

/// A mean or a share, with the ends of its interval. None is infinite.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub value: f64,
    pub interval: Option<[f64; 2]>,
    pub runs: u64,
}

pub struct Point {
    /// By swept param: a number, or text.
    pub set: Vec<Value>,
    /// A time, with an estimate for each measure. Without a course there is one, of the final values.
    pub rows: Vec<(f64, Vec<Option<Estimate>>)>,
    /// By property.
    pub shares: Vec<Option<Estimate>>,
}

pub struct Numbers {
    pub title: String,
    pub swept: Vec<String>,
    /// What the samples are spaced in, if there are any.
    pub course: Option<String>,
    pub measures: Vec<String>,
    pub properties: Vec<String>,
    pub points: Vec<Point>,
}

fn list<T>(all: &Value, each: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    all.as_array()?.iter().map(each).collect()
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}

fn estimates(all: &Value, len: usize) -> Option<Vec<Option<Estimate>>> {
    let estimate = |it: &Value| {
        Some(Estimate {
            value: it[0].as_f64()?,
            interval: it[1].as_f64().zip(it[2].as_f64()).map(Into::into),
            runs: it[3].as_f64()? as u64,
        })
    };
    list(all, |it| Some(estimate(it))).filter(|all| all.len() == len)
}

impl Numbers {
    /// `None` unless it is what this version's programs write.
    pub fn read(lines: &str) -> Option<Self> {
        let mut lines = lines.lines().map(|line| serde_json::from_str::<Value>(line).ok());
        let head = lines.next()?.filter(|head| head["version"] == 1)?;
        let [swept, measures, properties] = ["swept", "measures", "properties"].map(|key| list(&head[key], text));
        let (swept, measures, properties) = (swept?, measures?, properties?);
        let point = |line: Option<Value>| {
            let (line, row) =
                (line?, |row: &Value| Some((row[0].as_f64().unwrap_or(0.0), estimates(&row[1], measures.len())?)));
            Some(Point {
                set: line["set"].as_array().filter(|set| set.len() == swept.len())?.clone(),
                rows: list(&line["rows"], row)?,
                shares: estimates(&line["shares"], properties.len())?,
            })
        };
        let points = lines.map(point).collect::<Option<_>>()?;
        Some(Self { title: text(&head["title"])?, course: text(&head["course"]), swept, measures, properties, points })
    }
}
