use std::collections::VecDeque;
use std::time::Duration;

use super::script::Script;
use crate::apdu::{Reply, Transport, TransportError};
use crate::cli::commands::decode;
use crate::cli::wallet::Wallet;
use crate::cli::{input, recording};
use crate::cryptnox::{Card, PairingKey, Pin, Puk, system_entropy};
use crate::keys::{DerivationPath, PathPattern, Seed};
use crate::server::framing::Frames;
use crate::transport::hid::{self, Hid, Report, Reports};
use crate::transport::read_reply;
use crate::watch::{Scan, Target, WatchKey};

/// Gives its reports once it has been written to.
struct Cable {
    reports: VecDeque<Report>,
    asked: bool,
}

impl Reports for Cable {
    fn write(&mut self, _: &Report) -> Result<(), TransportError> {
        self.asked = true;
        Ok(())
    }

    fn read(&mut self, _: Option<Duration>) -> Result<Option<Report>, TransportError> {
        Ok(self.reports.pop_front_if(|_| self.asked))
    }
}

fn frames_in<const PREFIX: usize>(stream: &[u8], piece: usize) -> Vec<Vec<u8>> {
    let (mut frames, mut found) = (Frames::<PREFIX>::default(), Vec::new());
    for piece in stream.chunks(piece) {
        frames.buffer.extend(piece);
        found.extend(std::iter::from_fn(|| frames.take().ok()?));
    }
    found
}

/// Frames come out as they went in, however the stream is cut, and no garbage causes a panic.
pub fn framing(input: &[u8]) {
    let script = &mut Script(input);
    let (piece, messages) =
        (usize::from(script.byte()) + 1, [script.bytes().to_vec(), script.bytes().to_vec()]);
    let stream = |prefix: usize| {
        messages
            .iter()
            .flat_map(|message| {
                [&message.len().to_be_bytes()[size_of::<usize>() - prefix..], message].concat()
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(frames_in::<4>(&stream(4), piece), messages);
    assert_eq!(frames_in::<2>(&stream(2), piece), messages);
    assert_eq!(frames_in::<4>(input, piece), frames_in::<4>(input, usize::MAX));
    assert_eq!(frames_in::<2>(input, piece), frames_in::<2>(input, usize::MAX));
    assert!(read_reply(&mut &script.damage(stream(4))[..]).map_or(true, |reply| reply.data.len() <= 65536));

    let over_hid = |reports: Vec<Report>| {
        Hid::new(Cable { reports: reports.into(), asked: false }, 7).exchange(&[0]).ok()
    };
    let (sent, reply) = (hid::frame(7, &messages[0]).unwrap(), Reply::from_bytes(&messages[0]));
    assert_eq!(over_hid(sent.clone()), reply);
    let jumbled = over_hid((0..script.byte() % 8).map(|_| script.pick(&sent)).collect());
    assert!(jumbled.is_none() || jumbled == reply);
    over_hid(script.damage(sent.concat()).as_chunks().0.to_vec());
}

const SAMPLES: [&str; 24] = [
    "“m/1852’/1815'/0-4H/0/2147483647”",
    "Title;\n#;path\n1;\"m/44'/0'\" # note\r\n",
    "hex: 0x000102030405060708090a0b0c0d0e0f",
    "abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon abandon about",
    "xpub6BosfCnifzxcFwrSzQiqu2DBVTshkCXacvNsWGYJVVhhawA7d4R5WSWGFNbi8Aw6ZRc1brxMyWMzG3DSSSSoekkudhUd9yLb6qx39T9nMdj",
    "acct_xvk1pk2053yfw3fyn6wdnxwfqlexjtswt3avs69fvqcja4w5srze7twzxxkurm59wqlhzj47wrrdjhcz0emwa9rlxcwtku4p2kkgettdy0c6vj54s",
    r#"[{"path":"m/44'/1815'/0'","public_key":"0d94fa4489745249e9cd999c907f2692e0e5c7ac868a960312ed5d480c59f2dc","chain_code":"231adc1ee85703f714abe70c6d95f027e76ee947f361cbb72a155ac8cad6d23f"}]"#,
    "wpkh([73c5da0a/84h/0h/0h]xpub6CatWdiZiodmUeTDp8LT5or8nmbKNcuyvz7WyksVFkKB4RHwCD3XyuvPEbvqAQY3rAPshWcMLoP2fMFMKHPJ4ZeZXYVUhLv1VMrjPC7PW6V/<0;1>/*)",
    r#"{"descriptors":[{"desc":"tr(0330d54fd0dd420a6e5f8d3624f5f3482cae350f79d5f0753bf5beef9c2d91af3c)","range":[0,9]}]}"#,
    include_str!("../../tests/inputs/coldcard.json"),
    include_str!("../../tests/wallet-files/wasabi.json"),
    include_str!("../../tests/wallet-files/trust.json"),
    include_str!("../../tests/wallet-files/specter-wallet.json"),
    include_str!("../../tests/wallet-files/coldcard-public.txt"),
    include_str!("../../tests/inputs/own-table.txt"),
    include_str!("../../tests/inputs/own.csv"),
    include_str!("../../tests/inputs/stake-extended.vkey"),
    include_str!("../../tests/inputs/json-log.json"),
    include_str!("../../tests/inputs/speculos.log"),
    "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed",
    "addr1vy2vzmtlgvjrhkq50rngh8d482zj3l20kyrc6kx4ffl3zfqcrdgvh",
    "=> d7110100180601058000073c8000071780000000000000000000000011\n<= 61009000\n=> b001000000\n<= 010141013101009000",
    "=> 80c2000200\n<= 0488b21e9000\n00a4040007a0000010000112\n=> 80c2010004 80000000\n<= 63c5",
    r#"{"format":1,"app":"fio","steps":[{"apdu":"d700000000","data":"01","sw":"9000","answers":["reject"]}]}"#,
];

/// No text causes a panic, and what a parser accepts can be used.
pub fn text(input: &[u8]) {
    let script = &mut Script(input);
    let sample = script.pick(&SAMPLES).into();
    let damaged = script.damage(sample);
    for bytes in [&script.damage(damaged), input] {
        assert!(Card::restore(bytes, system_entropy).is_err());
        if let Ok(text) = input::decode(bytes) {
            parse_every_way(&text);
        }
    }
}

fn parse_every_way(text: &str) {
    if let Ok(pattern) = text.parse::<PathPattern>() {
        let last = pattern.path_at(pattern.count() - 1);
        assert_eq!(last.to_string().parse::<DerivationPath>(), Ok(last));
    }
    if let Ok(key) = text.parse::<WatchKey>() {
        let scan =
            |path: &str| Scan::new(&key, &path.parse().unwrap(), key.default_kind(), key.default_network());
        assert_eq!(scan("0/0").or_else(|_| scan("m")).unwrap().iter().count(), 1);
    }
    if let Ok(patterns) = input::paths_file::parse(text, 100) {
        assert!(patterns.iter().all(|&(line, _)| (1..=text.lines().count() as u64).contains(&line)));
    }
    for wallet in [Wallet::Cardano, Wallet::Fio, Wallet::Cryptnox] {
        let _ = decode::decode(wallet, text, |words| {
            assert!(!words.contains(|c: char| c.is_control() && c != '\n'));
            Ok(())
        });
    }
    let _ = (Seed::parse(text, ""), text.parse::<Target>(), recording::parse(text).map(drop));
    let _ = (text.parse::<Pin>(), text.parse::<Puk>(), text.parse::<PairingKey>());
}
