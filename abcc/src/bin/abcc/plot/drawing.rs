//! Draws the panels one below the other, each with its legend to the right.

use super::numbers::Estimate;
use super::panels::{Across, Curve, MAX_MERGED, Panel};
use super::scale::Scale;
use abc_rt::text::shorten;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// Plotters rounds to whole units, so there are this many to a pixel.
const FINE: u32 = 8;
const PLOT_WIDTH: u32 = 700;
const HEAD: u32 = 56;
const MAX_LEGEND: usize = 12;
const MAX_LABEL: usize = 48;

const INK: RGBColor = RGBColor(34, 34, 34);
const MUTED: RGBColor = RGBColor(96, 96, 96);
const GRID: RGBColor = RGBColor(232, 232, 232);

/// Okabe and Ito's, without the yellow that is faint on white.
const DISTINCT: [u32; MAX_MERGED] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000];
/// For more curves: along viridis, which is ordered by lightness.
const RAMP: [u32; 5] = [0x440154, 0x414487, 0x2a788e, 0x22a884, 0x7ad151];

fn colour(at: usize, of: usize) -> RGBColor {
    let along = at as f64 / of.saturating_sub(1).max(1) as f64 * (RAMP.len() - 1) as f64;
    let (from, to) = if of <= MAX_MERGED {
        (DISTINCT[at], DISTINCT[at])
    } else {
        (RAMP[along as usize], RAMP[along.ceil() as usize])
    };
    let channel = |shift: u32| {
        let [from, to] = [from, to].map(|colour| f64::from((colour >> shift) as u8));
        (from + along.fract() * (to - from)).round() as u8
    };
    RGBColor(channel(16), channel(8), channel(0))
}

/// Plotters divides a size by 1.24 as it writes SVG.
fn font(pixels: u32, colour: &'static RGBColor) -> TextStyle<'static> {
    ("sans-serif", 1.24 * f64::from(pixels * FINE)).into_font().color(colour)
}

/// Short, and without the characters that XML cannot hold.
fn fit(text: &str, most: usize) -> String {
    shorten(&text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}"), most)
}

const fn at(x: u32, y: u32) -> (i32, i32) {
    ((x * FINE) as i32, (y * FINE) as i32)
}

fn ends(estimate: Estimate) -> [f64; 2] {
    estimate.interval.unwrap_or([estimate.value; 2])
}

fn scales(panel: &Panel) -> (Scale, Scale) {
    let dots = || panel.curves.iter().flat_map(|curve| &curve.dots);
    let across = match &panel.across {
        Across::Categories(all) => Scale::of_places(all.len()),
        across => Scale::covering(dots().map(|dot| dot.0), if *across == Across::Course { 0.0 } else { 0.02 }),
    };
    let estimates = Vec::from_iter(dots().filter_map(|dot| dot.1));
    let (least, most) = estimates
        .iter()
        .fold((f64::INFINITY, 0.0), |(least, most): (f64, f64), it| (least.min(it.value), most.max(it.value)));
    // A count is seen best from 0, and its band is cut off there.
    let floor = (0.0 <= least && least <= most / 2.0).then_some(0.0);
    let heights = estimates
        .iter()
        .flat_map(|&it| ends(it))
        .map(|end| floor.map_or(end, |floor: f64| end.max(floor)))
        .chain(floor);
    (
        across,
        if panel.is_share { Scale::covering([0.0, 1.0].into_iter(), 0.03) } else { Scale::covering(heights, 0.04) },
    )
}

fn draw_panel(area: &Area<'_>, panel: &Panel) -> Drawn {
    let (x, y) = scales(panel);
    let mut chart = ChartBuilder::on(area)
        .margin(12 * FINE)
        .margin_right(24 * FINE)
        .x_label_area_size(46 * FINE)
        .y_label_area_size((78 + 10 * y.more_digits()) * FINE)
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    let categories = if let Across::Categories(all) = &panel.across { Some(all) } else { None };
    let x_label = |&place: &f64| match categories {
        Some(_) if (place - place.round()).abs() > 1e-6 => String::new(),
        Some(all) => all.get(place.round() as usize).map(|it| fit(it, 84 / all.len().min(12))).unwrap_or_default(),
        None => x.label(place),
    };
    let y_desc = if panel.is_share { format!("share of runs: {}", panel.y_label) } else { panel.y_label.clone() };
    let (mut mesh, y_label) = (chart.configure_mesh(), |&place: &f64| y.label(place));
    mesh.x_desc(fit(&panel.x_label, MAX_LABEL)).y_desc(fit(&y_desc, 40)).axis_desc_style(font(13, &INK));
    mesh.x_labels(if categories.is_some() { 13 } else { 11 })
        .y_labels(8)
        .x_label_formatter(&x_label)
        .y_label_formatter(&y_label)
        .label_style(font(12, &MUTED));
    mesh.max_light_lines(0).bold_line_style(GRID.stroke_width(FINE)).axis_style(MUTED.stroke_width(FINE));
    mesh.set_all_tick_mark_size(4 * FINE).draw()?;
    for (number, Curve { dots, .. }) in panel.curves.iter().enumerate() {
        let colour = colour(number, panel.curves.len());
        // Side by side within a category.
        let shift = categories.map_or(0.0, |_| 0.5 * ((number as f64 + 0.5) / panel.curves.len() as f64 - 0.5));
        let place = |across: f64, height: f64| (x.place(across + shift), y.place(height));
        for stretch in dots.chunk_by(|a, b| a.1.is_some() && b.1.is_some() && categories.is_none()) {
            let stretch = Vec::from_iter(stretch.iter().filter_map(|&(across, estimate)| Some((across, estimate?))));
            let edge = |end: usize| stretch.iter().map(move |&(across, estimate)| place(across, ends(estimate)[end]));
            let (band, line) = (
                Vec::from_iter(edge(0).chain(edge(1).rev())),
                stretch.iter().map(|(across, it)| place(*across, it.value)),
            );
            if stretch.len() == 1 {
                chart.draw_series([PathElement::new(band, colour.stroke_width(2 * FINE))])?;
            } else if stretch.iter().any(|(_, estimate)| estimate.interval.is_some()) {
                chart.draw_series([Polygon::new(band, colour.mix(0.2))])?;
            }
            chart.draw_series(
                (stretch.len() > 1)
                    .then(|| PathElement::new(Vec::from_iter(line.clone()), colour.stroke_width(2 * FINE))),
            )?;
            if stretch.len() == 1 || (panel.across != Across::Course && dots.len() <= 50) {
                chart.draw_series(line.map(|centre| Circle::new(centre, 3 * FINE, colour.filled())))?;
            }
        }
    }
    Ok(())
}

/// Of many curves it names some, evenly spread.
fn draw_legend(area: &Area<'_>, curves: &[Curve]) -> Drawn {
    let named = curves.len().min(MAX_LEGEND);
    for row in 0..named {
        let (number, y) = (row * (curves.len() - 1) / (named - 1).max(1), 24 + 20 * row as u32);
        area.draw(&PathElement::new([at(0, y), at(20, y)], colour(number, curves.len()).stroke_width(3 * FINE)))?;
        let style = font(13, &INK).pos(Pos::new(HPos::Left, VPos::Center));
        area.draw_text(&fit(&curves[number].label, MAX_LABEL), &style, at(28, y))?;
    }
    Ok(())
}

pub fn svg([title, subtitle]: [&str; 2], panels: &[Panel]) -> Drawn<String> {
    let labels =
        panels.iter().flat_map(|panel| &panel.curves).map(|curve| fit(&curve.label, MAX_LABEL).chars().count());
    let width = PLOT_WIDTH + 44 + 8 * labels.max().unwrap_or(0) as u32;
    let height = HEAD + panels.len() as u32 * if panels.len() == 1 { 380 } else { 290 };
    let mut text = String::new();
    {
        let whole = SVGBackend::with_string(&mut text, (width * FINE, height * FINE)).into_drawing_area();
        whole.fill(&WHITE)?;
        whole.draw_text(&fit(title, 70), &font(17, &INK), at(90, 14))?;
        whole.draw_text(subtitle, &font(13, &MUTED), at(90, 38))?;
        let rows = whole.split_vertically(HEAD * FINE).1.split_evenly((panels.len().max(1), 1));
        for (row, panel) in rows.iter().zip(panels) {
            let (plot, legend) = row.split_horizontally(PLOT_WIDTH * FINE);
            draw_panel(&plot, panel)?;
            draw_legend(&legend, &panel.curves)?;
        }
        whole.present()?;
    }
    let size = |scale: u32| format!(r#"width="{}" height="{}""#, width * scale, height * scale);
    Ok(text.replacen(&size(FINE), &(size(1) + r#" stroke-linejoin="round""#), 1))
}
