//! Draws a run. A viewer that does not animate shows the last frame, with the robots' trails.

use crate::arena::{Point, ROBOT_RADIUS, RUBBLE, SIZE, SQUARE, VICTIM, centre};
use crate::model::swarm::{Robot, names};

const EXPLORER: &str = "#2f6fdb";
const RECHARGING: &str = "#9aa3ad";
const HELPER: &str = "#f09a1a";
const RESCUER: &str = "#1f9d55";
const VICTIM_RED: &str = "#d62839";
const TICKS_PER_SECOND: f64 = 25.0;
/// The last frame is held for this many ticks before the animation starts again.
const PAUSE: usize = 50;

/// How one robot looks at one tick.
#[derive(Clone, Copy)]
pub struct Dot {
    place: Point,
    colour: &'static str,
}

impl Dot {
    pub fn new(robot: &Robot, place: Point) -> Self {
        let colour = match (robot.role, robot.state) {
            (names::rescuer, _) => RESCUER,
            (_, names::stop) => RECHARGING,
            (names::helper, _) => HELPER,
            _ => EXPLORER,
        };
        Self { place, colour }
    }
}

/// `tracks` has each robot's dots, tick by tick.
pub fn draw(tracks: &[Vec<Dot>]) -> String {
    let ((width, height), (x, y)) = (SIZE, centre(VICTIM));
    let rubble = RUBBLE.map(|((x, y), radius)| format!(r##"<circle cx="{x}" cy="{y}" r="{radius}" fill="#d8d2c4"/>"##));
    let key = [
        ("explorer", EXPLORER),
        ("recharging", RECHARGING),
        ("helper", HELPER),
        ("rescuer", RESCUER),
        ("victim", VICTIM_RED),
    ];
    let key = key.iter().zip((100..).step_by(100)).map(|((word, colour), x)| {
        let y = height + 16.0;
        format!(
            r#"<circle cx="{x}" cy="{y}" r="5" fill="{colour}"/><text x="{x}" y="{y}" dx="10" dy="4">{word}</text>"#
        )
    });
    let layers = rubble.into_iter().chain(key).chain(tracks.iter().map(|track| trail(track)));
    let layers: Vec<String> = layers.chain(tracks.iter().map(|track| robot(track))).collect();
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{full}" viewBox="0 0 {width} {full}" font-family="sans-serif" font-size="13">
<title>A swarm of robots finds a victim and gathers round it</title>
<rect width="{width}" height="{full}" fill="#fff"/>
<rect x="1" y="1" width="{inner_width}" height="{inner_height}" fill="#faf8f2" stroke="#555" stroke-width="2"/>
<circle cx="{x}" cy="{y}" r="{SQUARE}" fill="{VICTIM_RED}" opacity=".08"/>
<path d="M{x} {y}m-7 0h14m-7-7v14" stroke="{VICTIM_RED}" stroke-width="5"/>
{layers}
</svg>
"##,
        full = height + 32.0,
        inner_width = width - 2.0,
        inner_height = height - 2.0,
        layers = layers.join("\n"),
    )
}

fn coordinates(dot: &Dot) -> String {
    format!("{:.0},{:.0}", dot.place.0, dot.place.1)
}

/// Faint where the robot explored, and bold where it came to help.
fn trail(track: &[Dot]) -> String {
    let called = track.iter().position(|dot| dot.colour == HELPER).unwrap_or(track.len());
    let line = |dots: &[Dot], style: String| {
        let points: Vec<String> = dots.iter().step_by(2).map(coordinates).collect();
        format!(r#"<polyline points="{}" fill="none" {style}/>"#, points.join(" "))
    };
    line(&track[..called], format!(r#"stroke="{EXPLORER}" opacity=".13""#))
        + &line(&track[called..], format!(r#"stroke="{HELPER}" stroke-width="2" opacity=".6""#))
}

fn robot(track: &[Dot]) -> String {
    let Some(last) = track.last() else { return String::new() };
    let frames: Vec<&Dot> = track.iter().chain([last; PAUSE]).step_by(2).collect();
    let timing = format!(r#"dur="{}s" repeatCount="indefinite""#, (track.len() + PAUSE) as f64 / TICKS_PER_SECOND);
    let values = |show: fn(&Dot) -> String| frames.iter().map(|dot| show(dot)).collect::<Vec<_>>().join(";");
    format!(
        r#"<circle r="{ROBOT_RADIUS}" fill="{}" transform="translate({})">
<animateTransform attributeName="transform" type="translate" {timing} values="{}"/>
<animate attributeName="fill" calcMode="discrete" {timing} values="{}"/>
</circle>"#,
        last.colour,
        coordinates(last),
        values(coordinates),
        values(|dot| dot.colour.to_owned()),
    )
}
