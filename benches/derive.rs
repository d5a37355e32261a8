//! `hollowkey derive` beside its peers, each as a whole process that prints its keys in hex.
//!
//! The peers are this same program, started again with `--peer`.

mod support;

use std::io::{BufWriter, Read, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use bitcoin::bip32::{Xpriv, Xpub};
use bitcoin::secp256k1::Secp256k1;
use ed25519_bip32::{DerivationScheme, XPrv, XPub};
use support::{hollowkey, mebibytes, median, memory};

const KEYS: u32 = 100_000;
const ROUNDS: usize = 9;

fn main() {
    let cardano = XPrv::normalize_bytes_force3rd([1; 96]).public();
    let bitcoin =
        Xpub::from_priv(&Secp256k1::new(), &Xpriv::new_master(bitcoin::Network::Bitcoin, &[1; 32]).unwrap());
    match std::env::args().skip_while(|argument| argument != "--peer").nth(1).as_deref() {
        Some("ed25519-bip32") => print_cardano_keys(cardano),
        Some(_) => print_bitcoin_keys(bitcoin),
        None => {
            compare("ed25519-bip32", &hex::encode(cardano));
            compare("bitcoin", &bitcoin.to_string());
        }
    }
}

fn print_keys(key_at: impl Fn(u32) -> String) {
    let mut output = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    (0..KEYS).for_each(|index| writeln!(output, "{}", key_at(index)).unwrap());
}

fn print_cardano_keys(account: XPub) {
    let chain = account.derive(DerivationScheme::V2, 0).unwrap();
    print_keys(|index| hex::encode(chain.derive(DerivationScheme::V2, index).unwrap().public_key()));
}

fn print_bitcoin_keys(account: Xpub) {
    let context = Secp256k1::verification_only();
    let chain = account.ckd_pub(&context, 0.into()).unwrap();
    print_keys(|index| hex::encode(chain.ckd_pub(&context, index.into()).unwrap().public_key.serialize()));
}

fn compare(peer_name: &str, key: &str) {
    let ours = |keys: u32, threads: &str| {
        let mut command = hollowkey();
        command.args([
            "derive",
            key,
            &format!("0/0-{}", keys - 1),
            "--as",
            "key",
            "--format",
            "plain",
            "--threads",
            threads,
        ]);
        command
    };
    let mut peer = Command::new(std::env::current_exe().unwrap());
    peer.args(["--peer", peer_name]);
    assert!(
        peer.output().unwrap().stdout == ours(KEYS, "1").output().unwrap().stdout,
        "the two print different keys"
    );

    // Each ratio is of two runs made back to back, so that a busy moment slows both.
    let rounds: Vec<[f64; 3]> =
        (0..ROUNDS).map(|_| [&mut peer, &mut ours(KEYS, "1"), &mut ours(KEYS, "2")].map(seconds)).collect();
    let over_rounds = |figure: fn(&[f64; 3]) -> f64| median(rounds.iter().map(figure).collect());
    let twenty = median((0..51).map(|_| seconds(hollowkey().args(["derive", key, "0/0-19"]))).collect());

    println!("{peer_name}, {KEYS} keys, median of {ROUNDS}");
    println!("  peer                 {:.0} keys/s", f64::from(KEYS) / over_rounds(|round| round[0]));
    println!("  one thread           {:.1} times the peer", over_rounds(|round| round[0] / round[1]));
    println!("  two threads          {:.2} times one", over_rounds(|round| round[1] / round[2]));
    println!("  twenty addresses     {:.1} ms", twenty * 1e3);
    for keys in [1_000_000, 10_000_000] {
        println!("  peak, {keys:>8} keys  {}", mebibytes(peak_memory(&mut ours(keys, "2"))));
    }
}

fn seconds(command: &mut Command) -> f64 {
    let start = Instant::now();
    assert!(command.stdout(Stdio::null()).status().unwrap().success());
    start.elapsed().as_secs_f64()
}

/// Reads the output, and the peak along with it, since that is gone once the process has ended.
fn peak_memory(command: &mut Command) -> Option<f64> {
    let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
    let (mut output, mut buffer, mut peak) = (process.stdout.take().unwrap(), vec![0; 1 << 16], None);
    while output.read(&mut buffer).unwrap() > 0 {
        peak = memory(&process, "VmHWM").or(peak);
    }
    assert!(process.wait().unwrap().success());
    peak
}
