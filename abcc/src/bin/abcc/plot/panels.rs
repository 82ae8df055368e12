//! Decides which curves there are, and which of them share axes.

use super::numbers::{Estimate, Numbers, Point};
use serde_json::Value;
use std::collections::HashMap;

/// As many as there are colours that all can tell apart.
pub const MAX_MERGED: usize = 7;
/// A curve that is lower than another by more than this factor could not be read beside it.
const MAX_RATIO: f64 = 25.0;

pub struct Curve {
    pub label: String,
    /// From left to right. The curve has a gap where there is no value.
    pub dots: Vec<(f64, Option<Estimate>)>,
}

#[derive(Clone, PartialEq)]
pub enum Across {
    Course,
    Numbers,
    /// The values of a param that are not numbers stand at 0, 1, 2…
    Categories(Vec<String>),
}

pub struct Panel {
    pub x_label: String,
    pub across: Across,
    pub y_label: String,
    pub is_share: bool,
    pub curves: Vec<Curve>,
}

fn shown(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The swept values of a point, but for that on the axis.
fn label(numbers: &Numbers, point: &Point, axis: Option<usize>) -> String {
    let others = numbers.swept.iter().zip(&point.set).enumerate().filter(|&(at, _)| Some(at) != axis);
    Vec::from_iter(others.map(|(_, (name, value))| format!("{name} = {}", shown(value)))).join(", ")
}

/// Numbers each distinct text as it first comes.
#[derive(Default)]
struct Distinct {
    places: HashMap<String, usize>,
    all: Vec<String>,
}

impl Distinct {
    fn place(&mut self, text: String) -> usize {
        *self.places.entry(text).or_insert_with_key(|text| {
            self.all.push(text.clone());
            self.all.len() - 1
        })
    }
}

fn are_numbers(numbers: &Numbers, param: usize) -> bool {
    numbers.points.iter().all(|point| point.set[param].is_number())
}

/// The param for the horizontal axis: one with numbers if it can be, and of those the first with the most values.
fn axis(numbers: &Numbers) -> Option<usize> {
    (0..numbers.swept.len()).rev().max_by_key(|&param| {
        let mut values = Distinct::default();
        numbers.points.iter().for_each(|point| _ = values.place(shown(&point.set[param])));
        (values.all.len() > 1 && are_numbers(numbers, param), values.all.len())
    })
}

fn against_param(numbers: &Numbers, param: usize, name: &str, value: impl Fn(&Point) -> Option<Estimate>) -> Panel {
    let (mut labels, mut categories, mut curves) = (Distinct::default(), Distinct::default(), Vec::new());
    let is_numeric = are_numbers(numbers, param);
    for point in &numbers.points {
        let (label, set) = (label(numbers, point, Some(param)), &point.set[param]);
        let at = labels.place(label.clone());
        curves.extend((at == curves.len()).then(|| Curve { label, dots: Vec::new() }));
        let x = set.as_f64().filter(|_| is_numeric).unwrap_or_else(|| categories.place(shown(set)) as f64);
        curves[at].dots.push((x, value(point)));
    }
    curves.iter_mut().for_each(|curve| curve.dots.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let across = if is_numeric { Across::Numbers } else { Across::Categories(categories.all) };
    Panel { x_label: numbers.swept[param].clone(), across, y_label: name.to_owned(), is_share: false, curves }
}

fn over_course(numbers: &Numbers, course: &str, measure: usize) -> Panel {
    let curve = |point: &Point| Curve {
        label: label(numbers, point, None),
        dots: point.rows.iter().map(|(time, row)| (*time, row[measure])).collect(),
    };
    let (y_label, curves) = (numbers.measures[measure].clone(), numbers.points.iter().map(curve).collect());
    Panel { x_label: course.to_owned(), across: Across::Course, y_label, is_share: false, curves }
}

fn height(curve: &Curve) -> f64 {
    curve.dots.iter().filter_map(|(_, estimate)| Some(estimate.as_ref()?.value.abs())).fold(0.0, f64::max)
}

fn can_share(panel: &Panel, other: &Panel) -> bool {
    let is_alike = |curve: &Curve| {
        let (a, b) = (height(curve), height(&other.curves[0]));
        a.min(b) == 0.0 || a.max(b) <= MAX_RATIO * a.min(b)
    };
    (panel.is_share, &panel.across) == (other.is_share, &other.across)
        && panel.curves.len() < MAX_MERGED
        && (panel.is_share || panel.curves.iter().all(is_alike))
}

pub fn arrange(numbers: &Numbers) -> Vec<Panel> {
    let axis = axis(numbers);
    let of_measures = numbers.measures.iter().enumerate().filter_map(|(at, name)| match &numbers.course {
        Some(course) => Some(over_course(numbers, course, at)),
        None => Some(against_param(numbers, axis?, name, |point| point.rows.first()?.1[at])),
    });
    let of_properties = numbers.properties.iter().enumerate().filter_map(|(at, name)| {
        Some(Panel { is_share: true, ..against_param(numbers, axis?, name, |point| point.shares[at]) })
    });
    let (mut merged, mut apart) = (Vec::<Panel>::new(), Vec::new());
    for mut panel in of_measures.chain(of_properties) {
        let [only] = &mut panel.curves[..] else {
            apart.push(panel);
            continue;
        };
        only.label =
            if only.label.is_empty() { panel.y_label.clone() } else { format!("{}, {}", panel.y_label, only.label) };
        match merged.iter_mut().find(|earlier| can_share(earlier, &panel)) {
            Some(earlier) => {
                earlier.y_label += &format!(", {}", panel.y_label);
                earlier.curves.extend(panel.curves);
            }
            None => merged.push(panel),
        }
    }
    merged.into_iter().chain(apart).collect()
}
