//! `hollowkey derive` beside its peers, each as a whole process that prints the same keys or addresses.
//!
//! The peers are this same program, started again with `--peer`.

mod support;

use std::io::{BufWriter, Read, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use bitcoin::bip32::{DerivationPath, Xpriv, Xpub};
use bitcoin::secp256k1::Secp256k1;
use bitcoin::{Address, CompressedPublicKey, KnownHrp};
use ed25519_bip32::{DerivationScheme, XPrv, XPub};
use pallas_addresses::{Network, ShelleyAddress, ShelleyDelegationPart, ShelleyPaymentPart};
use pallas_crypto::hash::Hasher;
use support::{hollowkey, mebibytes, median, memory};

const KEYS: u32 = 100_000;
const ROUNDS: usize = 9;

struct Case {
    name: &'static str,
    account: fn() -> String,
    kind: &'static str,
    peer: fn(),
}

const CASES: [Case; 4] = [
    Case { name: "Ed25519 keys", account: cardano_text, kind: "key", peer: print_cardano_keys },
    Case { name: "base addresses", account: cardano_text, kind: "base", peer: print_base_addresses },
    Case { name: "secp256k1 keys", account: bitcoin_text, kind: "key", peer: print_bitcoin_keys },
    Case { name: "p2wpkh addresses", account: bitcoin_text, kind: "p2wpkh", peer: print_p2wpkh_addresses },
];

fn main() {
    if let Some(name) = std::env::args().skip_while(|argument| argument != "--peer").nth(1) {
        return (CASES.iter().find(|case| case.name == name).unwrap().peer)();
    }
    println!("This processor has {}AVX-512 IFMA.", if has_ifma() { "" } else { "no " });
    CASES.iter().for_each(compare);
    read_long_files();
}

fn has_ifma() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx512ifma");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

fn cardano_account() -> XPub {
    XPrv::normalize_bytes_force3rd([1; 96]).public()
}

fn cardano_text() -> String {
    hex::encode(cardano_account())
}

fn bitcoin_account() -> Xpub {
    let (context, path): (_, DerivationPath) = (Secp256k1::new(), "84'/0'/0'".parse().unwrap());
    let master = Xpriv::new_master(bitcoin::Network::Bitcoin, &[1; 32]).unwrap();
    Xpub::from_priv(&context, &master.derive_priv(&context, &path).unwrap())
}

fn bitcoin_text() -> String {
    bitcoin_account().to_string()
}

fn cardano_keys(role: u32) -> impl Iterator<Item = [u8; 32]> {
    let chain = cardano_account().derive(DerivationScheme::V2, role).unwrap();
    (0..KEYS).map(move |index| chain.derive(DerivationScheme::V2, index).unwrap().public_key())
}

fn bitcoin_keys() -> impl Iterator<Item = CompressedPublicKey> {
    let context = Secp256k1::verification_only();
    let chain = bitcoin_account().ckd_pub(&context, 0.into()).unwrap();
    (0..KEYS).map(move |index| chain.ckd_pub(&context, index.into()).unwrap().to_pub())
}

fn print_lines(lines: impl Iterator<Item = impl std::fmt::Display>) {
    let mut output = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    lines.for_each(|line| writeln!(output, "{line}").unwrap());
}

fn print_cardano_keys() {
    print_lines(cardano_keys(0).map(hex::encode));
}

fn print_base_addresses() {
    let stake = Hasher::<224>::hash(&cardano_keys(2).next().unwrap());
    print_lines(cardano_keys(0).map(|key| {
        let payment = ShelleyPaymentPart::key_hash(Hasher::<224>::hash(&key));
        ShelleyAddress::new(Network::Mainnet, payment, ShelleyDelegationPart::key_hash(stake))
            .to_bech32()
            .unwrap()
    }));
}

fn print_bitcoin_keys() {
    print_lines(bitcoin_keys().map(|key| hex::encode(key.to_bytes())));
}

fn print_p2wpkh_addresses() {
    print_lines(bitcoin_keys().map(|key| Address::p2wpkh(&key, KnownHrp::Mainnet)));
}

fn compare(case: &Case) {
    let account = (case.account)();
    let ours = |keys: u32, flags: &[&str]| {
        let mut command = hollowkey();
        command.args(["derive", &account, &format!("0/0-{}", keys - 1), "--as", case.kind]);
        command.args(["--format", "plain"]).args(flags).env_remove("HOLLOWKEY_NO_SIMD");
        command
    };
    let mut peer = Command::new(std::env::current_exe().unwrap());
    peer.args(["--peer", case.name]);
    let mut commands = [
        ours(KEYS, &["--threads=1", "--no-simd"]),
        peer,
        ours(KEYS, &["--threads=1"]),
        ours(KEYS, &["--threads=2"]),
    ];
    let outputs = commands.each_mut().map(|command| command.output().unwrap().stdout);
    assert!(outputs.iter().all(|output| *output == outputs[0]), "they print different {}", case.name);

    // Each ratio is of two runs made back to back, so that a busy moment slows both.
    let rounds: Vec<[f64; 4]> = (0..ROUNDS).map(|_| commands.each_mut().map(seconds)).collect();
    let over_rounds = |figure: fn([f64; 4]) -> f64| median(rounds.iter().copied().map(figure).collect());
    let twenty = median((0..51).map(|_| seconds(&mut ours(20, &[]))).collect());

    println!("{KEYS} {}, median of {ROUNDS}", case.name);
    println!("  peer                 {:.0} a second", f64::from(KEYS) / over_rounds(|[_, peer, ..]| peer));
    println!("  one thread           {:.1} times the peer", over_rounds(|[_, peer, one, _]| peer / one));
    println!(
        "  with --no-simd       {:.1} times the peer",
        over_rounds(|[portable, peer, ..]| peer / portable)
    );
    println!("  two threads          {:.2} times one", over_rounds(|[.., one, two]| one / two));
    println!("  twenty               {:.1} ms", twenty * 1e3);
    for keys in [1_000_000, 10_000_000] {
        println!("  peak, {keys:>8} keys  {}", mebibytes(peak_memory(&mut ours(keys, &["--threads=2"]))));
    }
}

/// A file of Cardano accounts as `export` writes it, of which the last is picked.
fn read_long_files() {
    let folder = tempfile::tempdir().unwrap();
    let rows: Vec<_> = (cardano_keys(0).zip(0..))
        .map(|(key, account): (_, u32)| {
            let prefix = bitcoin::bech32::Hrp::parse("acct_xvk").unwrap();
            let encoded =
                bitcoin::bech32::encode::<bitcoin::bech32::Bech32>(prefix, &[key, key].concat()).unwrap();
            let (path, key) = (format!("m/1852'/1815'/{account}'"), hex::encode(key));
            serde_json::json!({"path": path, "public_key": key, "chain_code": key, "encoded": encoded})
        })
        .collect();
    let [tenth, whole] = [rows.len() / 10, rows.len()].map(|count| {
        let file = folder.path().join(format!("{count}.json"));
        std::fs::write(&file, serde_json::to_string_pretty(&rows[..count]).unwrap()).unwrap();
        let mut command = hollowkey();
        command.arg("derive").arg(file).args(["--pick", &count.to_string()]);
        median((0..ROUNDS).map(|_| seconds(&mut command)).collect())
    });
    println!("A file of {KEYS} Cardano keys, median of {ROUNDS}");
    println!("  read and checked     {whole:.2} s, {:.1} times a tenth of it", whole / tenth);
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
