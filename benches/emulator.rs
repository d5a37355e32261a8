//! The served Ledger beside a bare TCP echo: round trip, signing, start-up and memory.
//!
//! The echo is this same program, started again with `--echo`, so that both cross a process.

mod support;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use support::{hollowkey, mebibytes, median, memory};

const ROUNDS: usize = 21;
const EXCHANGES_A_ROUND: usize = 2000;
const STARTS: usize = 51;
/// The accounts that leave with no review.
const ACCOUNTS: usize = 101;
const PAYMENTS_A_ROUND: usize = 200;
const REQUEST: usize = 4 + 18;
const VERSION: &[u8] = b"\0\0\0\x05\xd7\0\0\0\0";
const ACCOUNT: &[u8; REQUEST] = b"\0\0\0\x12\xd7\x10\0\0\x0d\x03\x80\0\x07\x3c\x80\0\x07\x17\x80\0\0\0";
const REPLY: usize = 4 + 64 + 2;

/// Answers each request with as many bytes as the device does, and does nothing else.
fn echo() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    println!("{{\"apdu_port\":{}}}", listener.local_addr().unwrap().port());
    let (mut stream, mut buffer) = (listener.accept().unwrap().0, [0; REPLY]);
    stream.set_nodelay(true).unwrap();
    while stream.read(&mut buffer).is_ok_and(|length| length > 0) && stream.write_all(&buffer).is_ok() {}
}

struct Served {
    process: Child,
    stream: TcpStream,
    exchanges: usize,
}

impl Served {
    fn start(command: &mut Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let ready = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let port = serde_json::from_str::<serde_json::Value>(&ready).unwrap()["apdu_port"].clone();
        let stream = TcpStream::connect(format!("127.0.0.1:{port}")).unwrap();
        stream.set_nodelay(true).unwrap();
        Self { process, stream, exchanges: 0 }
    }

    fn emulator() -> Self {
        Self::cardano("7.2.1")
    }

    fn cardano(version: &str) -> Self {
        Self::start(hollowkey().args([
            "emulate",
            "cardano",
            "--app-version",
            version,
            "--apdu-port",
            "0",
            "--api-port",
            "0",
            "--review",
            "approve",
        ]))
    }

    fn on(self, core: usize) -> Self {
        pin(self.process.id(), core);
        self
    }

    /// Exports the next account.
    fn export(&mut self) -> [u8; REPLY] {
        let mut request = *ACCOUNT;
        request[REQUEST - 1] = (self.exchanges % ACCOUNTS) as u8;
        self.exchanges += 1;
        let mut reply = [0; REPLY];
        self.stream.write_all(&request).and_then(|()| self.stream.read_exact(&mut reply)).unwrap();
        reply
    }

    fn sign(&mut self, frames: &[Vec<u8>]) {
        let mut reply = [0; REPLY];
        for frame in frames {
            let length = self.stream.write_all(frame).and_then(|()| self.stream.read(&mut reply)).unwrap();
            assert!(reply[..length].ends_with(&[0x90, 0]));
        }
    }

    fn microseconds_a_command(&mut self, payment: &[Vec<u8>]) -> f64 {
        median((0..PAYMENTS_A_ROUND).map(|_| timed(|| self.sign(payment)).1 * 1e6).collect())
            / payment.len() as f64
    }

    fn median_microseconds(&mut self, exchanges: usize) -> f64 {
        median((0..exchanges).map(|_| timed(|| self.export()).1 * 1e6).collect())
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// The frames of a payment as ledgerjs sends them: two inputs with a witness each, a TTL, one output of
/// change, and the rest to someone else.
fn payment(outputs: u32) -> Vec<Vec<u8>> {
    let counts = [2, outputs, 0, 0, 0, 0, 0, 0, 2].map(|count| format!("{count:08x}")).concat();
    let head = |destination: String| ("210330", format!("00{destination}00000000001e8480000000000101"));
    let (foreign, close) = (head(format!("010000003901{}", "07".repeat(56))), ("210333", String::new()));

    let mut commands = vec![
        ("000000", String::new()),
        ("210100", format!("0000000000000001012d964a0902{}03{counts}", "01".repeat(9))),
    ];
    commands.extend([0, 1].map(|index| ("210200", format!("{}{index:08x}", "aa".repeat(32)))));
    commands.extend((1..outputs).flat_map(|_| [foreign.clone(), close.clone()]));
    commands.extend([head(format!("020001{}22{}", key(1, 0), key(2, 0))), close]);
    commands.extend([
        ("210400", "0000000000029810".into()),
        ("210500", "0000000008000000".into()),
        ("210a00", String::new()),
    ]);
    commands.extend([0, 1].map(|index| ("210f00", key(0, index))));
    frames(commands)
}

/// The same payment, with two outputs, for app 8, which takes its body in one piece.
fn payment_for_app_8() -> Vec<Vec<u8>> {
    let output = |destination: String| {
        format!("{:04x}{destination}00000000001e84800001010000", destination.len() / 2 + 13)
    };
    let body = [
        [0, 1].map(|index| format!("{}{index:08x}", "aa".repeat(32))).concat(),
        output(format!("01003901{}", "07".repeat(56))),
        output(format!("020001{}22{}", key(1, 0), key(2, 0))),
        "00000000000298100000000008000000".into(),
    ]
    .concat();
    let counts = "000200020200000000010100000100000000010101000000000101";
    let start = format!("0000000000000001012d964a0903{counts}0002{:04x}", body.len() / 2);
    let witness = |index| ("210f00", key(0, index));
    frames(vec![("000000", String::new()), ("211000", start), ("211200", body), witness(0), witness(1)])
}

fn key(role: u8, index: u8) -> String {
    format!("058000073c8000071780000000{role:08x}{index:08x}")
}

fn frames(commands: Vec<(&str, String)>) -> Vec<Vec<u8>> {
    let frame = |(header, data): (&str, String)| {
        format!("{:08x}d7{header}{:02x}{data}", 5 + data.len() / 2, data.len() / 2)
    };
    commands.into_iter().map(|command| hex::decode(frame(command)).unwrap()).collect()
}

fn pin(process: u32, core: usize) {
    let pinned =
        Command::new("taskset").args(["-a", "-p", "-c", &core.to_string(), &process.to_string()]).output();
    assert!(
        pinned.is_ok_and(|output| output.status.success()),
        "this benchmark needs Linux's taskset and two cores"
    );
}

fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn start_echo() -> Served {
    Served::start(Command::new(std::env::current_exe().unwrap()).arg("--echo"))
}

/// Every client asks for the version first. A key takes longer, since the seed is stretched for it.
fn start_up() {
    let milliseconds = |start: fn() -> Served, request: &[u8]| {
        let start_and_ask = || {
            let mut served = start();
            let mut reply = [0; REPLY];
            let length = served.stream.write_all(request).and_then(|()| served.stream.read(&mut reply));
            assert!(length.unwrap() > 4);
            served
        };
        timed(start_and_ask).1 * 1e3
    };
    let round = |_| {
        [
            milliseconds(start_echo, VERSION),
            milliseconds(Served::emulator, VERSION),
            milliseconds(Served::emulator, ACCOUNT),
        ]
    };
    let rounds: Vec<[f64; 3]> = (0..STARTS).map(round).collect();
    let time = |figure: usize| median(rounds.iter().map(|round| round[figure]).collect());
    println!("from the start: the echo answers in {:.1} ms", time(0));
    for (figure, name) in [(1, "the version"), (2, "an account key")] {
        println!("  {name:<25} {:.2} times that ({:.1} ms)", ratio(&rounds, figure), time(figure));
    }
}

/// The median over the rounds of a figure against the first, which is the echo's.
fn ratio<const N: usize>(rounds: &[[f64; N]], figure: usize) -> f64 {
    median(rounds.iter().map(|round| round[figure] / round[0]).collect())
}

fn main() {
    if std::env::args().any(|argument| argument == "--echo") {
        return echo();
    }
    start_up();

    let (mut emulator, usual, for_app_8) = (Served::emulator(), payment(2), payment_for_app_8());
    let resident = |emulator: &Served| mebibytes(memory(&emulator.process, "VmRSS"));
    assert!(emulator.export().ends_with(&[0x90, 0]));
    println!("resident after the first key   {}", resident(&emulator));
    // Waking another core can cost more than all the rest, and left alone the scheduler places each
    // server by chance. So both are held on the client's core, and then on another.
    pin(std::process::id(), 0);
    for (placement, core) in [("on the client's core", 0), ("on another core", 1)] {
        let round = |_| {
            let (mut echo, mut emulator) = (start_echo().on(core), Served::emulator().on(core));
            // The device remembers keys, so only a new one has to work each account out.
            let first_time = emulator.median_microseconds(ACCOUNTS);
            let a_command_of_a_payment = emulator.microseconds_a_command(&usual);
            [
                echo.median_microseconds(EXCHANGES_A_ROUND),
                emulator.median_microseconds(EXCHANGES_A_ROUND),
                first_time,
                a_command_of_a_payment,
                Served::cardano("8.0.11").on(core).microseconds_a_command(&for_app_8),
            ]
        };
        let rounds: Vec<[f64; 5]> = (0..ROUNDS).map(round).collect();
        println!(
            "{placement}: the echo takes {:.1} µs",
            median(rounds.iter().map(|round| round[0]).collect())
        );
        println!("  an account export         {:.2} times that", ratio(&rounds, 1));
        println!("  the first time it is made {:.2} times that", ratio(&rounds, 2));
        for (figure, name, frames) in [(3, "a payment", &usual), (4, "a payment on app 8", &for_app_8)] {
            println!("  {name:<25} {:.2} times its {} round trips", ratio(&rounds, figure), frames.len());
        }
    }

    emulator = emulator.on(0);
    for total in [100_000, 1_000_000] {
        while emulator.exchanges < total {
            emulator.export();
        }
        println!("resident after {total:>7} exports   {}", resident(&emulator));
    }
    for outputs in [6_553, 65_535] {
        emulator.sign(&payment(outputs));
        println!("resident after {outputs:>7} outputs   {}", resident(&emulator));
    }
    for (more, total) in [(10_000, 10_000), (90_000, 100_000)] {
        (0..more).for_each(|_| emulator.sign(&usual));
        println!("resident after {total:>7} payments  {}", resident(&emulator));
    }
}
