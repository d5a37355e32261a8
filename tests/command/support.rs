use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

#[path = "../../src/needs.rs"]
pub mod needs;

pub const VERSION: &str = "d700000000";
pub const VERSION_REPLY: &str = "070201009000";
/// The first payment key, which needs a review.
pub const PAYMENT_KEY: &str = "d710000015058000073c80000717800000000000000000000000";
/// Only ever reached by a test that has already failed.
const PATIENCE: Duration = Duration::from_secs(60);

/// The command for `line`, which is split at spaces.
pub fn hollowkey(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hollowkey"));
    for variable in ["HOLLOWKEY_SEED", "HOLLOWKEY_PAIRING_KEY", "CLICOLOR_FORCE"] {
        command.env_remove(variable);
    }
    command.env("HOLLOWKEY_PIN", "1234").env("HOLLOWKEY_PUK", "ABCDEF123456").args(line.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run(line: &str) -> Ran {
    finish(hollowkey(line).spawn().unwrap())
}

pub fn run_with(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    let mut child = command.spawn().unwrap();
    let _may_not_be_read = child.stdin.take().unwrap().write_all(input.as_ref());
    finish(child)
}

pub fn finish(child: Child) -> Ran {
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { code: output.status.code(), stdout, stderr }
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(&self) -> &str {
        assert_eq!(self.code, Some(0), "{self:?}");
        &self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(self.ok()).unwrap()
    }

    /// It exited with `code`, said `cause`, and printed no result.
    #[track_caller]
    pub fn fails(&self, code: i32, cause: &str) -> &Self {
        assert!(self.code == Some(code) && self.stderr.contains(cause) && self.stdout.is_empty(), "{self:?}");
        self
    }
}

#[track_caller]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Reads a process's stderr up to a line with `text`, and no further.
#[track_caller]
pub fn await_line(child: &mut Child, text: &str) {
    let mut lines = BufReader::with_capacity(1, child.stderr.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains(text)), "it never said `{text}`");
}

#[cfg(unix)]
pub fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -s {name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

/// The data that the firmware answered in the first step of a recorded case.
pub fn recorded(file: &str, name: &str) -> String {
    let lines = std::fs::read_to_string(format!("tests/vectors/{file}.jsonl")).unwrap();
    let case = lines
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
        .find(|case| case["name"] == name);
    case.unwrap()["steps"][0]["data"].as_str().unwrap().into()
}

pub struct Emulator {
    pub process: Child,
    pub apdu_port: u64,
    pub api_port: u64,
}

impl Emulator {
    pub fn start(arguments: &str) -> Self {
        Self::ready(Self::spawn(arguments))
    }

    pub fn spawn(arguments: &str) -> Child {
        hollowkey(&format!("emulate {arguments} --apdu-port 0 --api-port 0")).spawn().unwrap()
    }

    pub fn ready(mut process: Child) -> Self {
        let line = BufReader::new(process.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let ports: Value = serde_json::from_str(&line).unwrap();
        Self {
            process,
            apdu_port: ports["apdu_port"].as_u64().unwrap(),
            api_port: ports["api_port"].as_u64().unwrap(),
        }
    }

    /// The command for `line`, aimed at this emulator.
    pub fn client(&self, line: &str) -> Command {
        hollowkey(&format!("{line} --device tcp://localhost:{}", self.apdu_port))
    }

    pub fn run(&self, line: &str) -> Ran {
        finish(self.client(line).spawn().unwrap())
    }

    pub fn connect(&self) -> Port {
        Port(connect(self.apdu_port))
    }

    /// Sends a request, and returns once the reply's headers are in.
    pub fn request(&self, route: &str, headers: &str, body: &str) -> Response {
        let mut stream = connect(self.api_port);
        let host = if headers.contains("Host:") { "" } else { "Host: localhost\r\n" };
        let request =
            format!("{route} HTTP/1.1\r\n{host}{headers}Content-Length: {}\r\n\r\n{body}", body.len());
        let _may_be_refused_early = stream.write_all(request.as_bytes());
        let mut body = BufReader::new(stream);
        let head: Vec<_> =
            body.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        Response { status: head[0][9..12].parse().unwrap(), head: head.join("\n"), body }
    }

    #[track_caller]
    pub fn get(&self, route: &str) -> Value {
        self.request(&format!("GET {route}"), "", "").json()
    }

    #[track_caller]
    pub fn post(&self, route: &str, body: Value) -> Value {
        self.request(&format!("POST {route}"), "", &body.to_string()).json()
    }

    #[track_caller]
    pub fn control(&self, name: &str) -> Value {
        self.post(&format!("/hollowkey/{name}"), json!({}))
    }

    pub fn press(&self, button: &str) {
        self.post(&format!("/button/{button}"), json!({ "action": "press-and-release" }));
    }

    pub fn screen(&self) -> Vec<String> {
        texts(&self.get("/events?currentscreenonly=true"))
    }

    pub fn state(&self) -> Value {
        self.get("/hollowkey/state")
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

pub fn texts(reply: &Value) -> Vec<String> {
    reply["events"].as_array().unwrap().iter().map(|event| event["text"].as_str().unwrap().into()).collect()
}

fn connect(port: u64) -> TcpStream {
    let stream = TcpStream::connect(format!("127.0.0.1:{port}")).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: BufReader<TcpStream>,
}

impl Response {
    /// The body as it is on the wire, with any chunk sizes.
    pub fn bytes(mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.body.read_to_end(&mut bytes).unwrap();
        bytes
    }

    pub fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    #[track_caller]
    pub fn json(self) -> Value {
        let (status, text) = (self.status, self.text());
        assert_eq!(status, 200, "{text}");
        serde_json::from_str(&text).unwrap()
    }
}

/// A connection to the APDU port.
pub struct Port(pub TcpStream);

impl Port {
    pub fn send(&mut self, command: &str) -> &mut Self {
        self.0.write_all(&hex::decode(format!("{:08x}{command}", command.len() / 2)).unwrap()).unwrap();
        self
    }

    /// `None` if the connection was closed instead.
    pub fn reply(&mut self) -> Option<String> {
        let mut length = [0; 4];
        if let Err(error) = self.0.read_exact(&mut length) {
            assert_ne!(error.kind(), std::io::ErrorKind::WouldBlock, "neither a reply nor an end came");
            return None;
        }
        let mut reply = vec![0; u32::from_be_bytes(length) as usize + 2];
        self.0.read_exact(&mut reply).unwrap();
        Some(hex::encode(reply))
    }

    pub fn exchange(&mut self, command: &str) -> String {
        self.send(command).reply().unwrap()
    }
}
