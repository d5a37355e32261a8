//! Each remedy of the FIO app, applied.

use aes::Aes256;
use cbc::cipher::block_padding::NoPadding;
use cbc::cipher::{BlockModeEncrypt, KeyIvInit};
use hmac::{Hmac, KeyInit, Mac};
use hollowkey::fio::{self, AppVersion};
use hollowkey::ledger::Device;
use hollowkey::{InProcess, Seed};
use sha2::{Digest, Sha256, Sha512};

use super::notation::{alternatives, assert_mends, assert_passes, bytes, call, command};
use crate::support::{path, recorded, unhex};

const PATH: &str = "05 2c000080 eb000080 00000080 00000000 00000000";
const MAINNET: &str = "21dcae42c0182200e93f954a074011f9048a7624c6fe81d3c9541a614a88bd1c";
const TESTNET: &str = "b20901380af44ef59c5918439a1f9a41d83669020319a80574b804a5f95cbd7e";
/// The curve's generator, which is the key of a peer whose secret is 1.
const X: &str = "79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798";
const Y: &str = "483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8";
const PEER_KEY: &str = "send the peer's public key uncompressed: 04, then X and Y of 32 bytes each";
const RECOUNT: &str =
    "open each section with the number of bytes that it holds, counting encrypted content as its Base64";

fn device(version: AppVersion) -> Device {
    Device::new(fio::app(&Seed::for_tests(), version))
}

#[derive(Clone)]
struct Step {
    p1: u8,
    p2: u8,
    fixed: Vec<u8>,
    variable: Vec<u8>,
}

/// The steps in which the firmware signed `action`.
fn steps(action: &str) -> Vec<Step> {
    static CASES: std::sync::LazyLock<Vec<recorded::Case>> = std::sync::LazyLock::new(recorded::fio_signing);
    let case = CASES.iter().find(|case| case.name == format!("sign-{action}")).unwrap();
    let commands = case.steps.iter().map(|step| unhex(&step.apdu)).filter(|command| command[1] == 0x20);
    let step = |command: Vec<u8>| {
        let (fixed, variable) = command[7..].split_at(command[5].into());
        Step { p1: command[2], p2: command[3], fixed: fixed.into(), variable: variable.into() }
    };
    commands.map(step).collect()
}

/// Gives each section its length, as a wallet would.
fn recount(steps: &mut [Step]) {
    let mut sizes = vec![0usize];
    for step in steps.iter_mut().rev() {
        let added = match step.p1 {
            2 => step.fixed.len(),
            4 => step.variable.len(),
            5 => {
                let size = sizes.pop().unwrap();
                step.variable =
                    if size < 128 { vec![size as u8] } else { vec![size as u8 | 0x80, (size >> 7) as u8] };
                size + step.variable.len()
            }
            8 => ((sizes.pop().unwrap() / 16 + 1) * 16 + 48).div_ceil(3) * 4,
            6 | 9 => {
                sizes.push(0);
                0
            }
            _ => 0,
        };
        *sizes.last_mut().unwrap() += added;
    }
}

fn commands(steps: &[Step]) -> Vec<Vec<u8>> {
    let one = |Step { p1, p2, fixed, variable }: &Step| {
        command(&[&[0x20, *p1, *p2, fixed.len() as u8, variable.len() as u8][..], fixed, variable].concat())
    };
    steps.iter().map(one).collect()
}

/// `edits` gives steps new variable parts, as `number: bytes; …`.
fn edited(action: &str, edits: &str) -> Vec<Vec<u8>> {
    let mut steps = steps(action);
    let edits = edits.split(';').map(|edit| edit.split_once(':').unwrap());
    // A section's length is written last, and none at all stands for the right one.
    let (lengths, values): (Vec<_>, Vec<_>) = edits
        .map(|(number, words)| (number.trim().parse::<usize>().unwrap() - 1, bytes(words)))
        .partition(|&(position, _)| steps[position].p1 == 5);
    values.into_iter().for_each(|(position, value)| steps[position].variable = value);
    recount(&mut steps);
    for (position, length) in lengths.into_iter().filter(|(_, length)| !length.is_empty()) {
        steps[position].variable = length;
    }
    commands(&steps)
}

#[test]
fn each_remedy_for_a_value_gets_the_action_signed() {
    let (transfer, request, record) = ("trnsfiopubky", "newfundsreq", "recordobt");
    let (actor, long_actor) = ("007b6858ebcd8548", "017b6858ebcd8548");
    let short_payment = "14: 0161; 15: 0131; 16: 0146; 17: 0146";
    let short_record = "15: 0161; 16: 0161; 17: 0131; 18: 0146; 19: 0146; 20: 0161; 21: 0161";
    #[rustfmt::skip]
    let cases = [
        (transfer, format!("1: <00*32|{MAINNET}> {PATH}"), &*format!("send {MAINNET} for mainnet, or {TESTNET}")),
        (transfer, format!("1: {TESTNET} <m/44'/235'/0'/0/0|{PATH}>"), "send m/44'/235'/0'/0/0 with each index little-endian"),
        (transfer, format!("1: {TESTNET} <m/44'/60'/0'/0/0|{PATH}>"), "send m/44'/235'/0'/0/0 with each index little-endian"),
        (transfer, format!("1: {TESTNET} <01 2c000080|{PATH}>"), "use a path such as m/44'/235'/0'/0/0"),
        (transfer, format!("1: {TESTNET} <0b|{PATH}>"), "send the count 05, then the indices of a path such as m/44'/235'/0'/0/0"),
        (transfer, "2: 00*<9|10>".into(), "lengthen it to 10 bytes, with any prefix"),
        (transfer, "3: <00|>".into(), "send it with none"),
        (transfer, format!("6: <\"d22wvuush1xk|{actor}>; 7: {actor}; 13: {actor}"), "store the actor's name, in its 8 bytes"),
        (transfer, format!("6: {actor}; 7: {actor}; 13: <00*8|{actor}>"), "name the same actor in the store, the authorisation and the action's data"),
        (transfer, "10: <c801 61*200|c701 61*199>".into(), "shorten it to 199 characters"),
        (transfer, "10: <db01 61*219|c701 61*199>".into(), "shorten it to 201 bytes, with any prefix"),
        (transfer, "10: 02 <c3a9|6565>".into(), "write it in printable ASCII"),
        (transfer, "10: <|05> \"FIO5E".into(), "put the text's length in bytes ahead of it, as a varint"),
        (transfer, "11: <ff*8|ff*7 7f>".into(), "send 9223372036854775807 at most"),
        (transfer, "11: <01000000|01 00*7>".into(), "send the number in 8 bytes, little-endian"),
        (transfer, "9: <4f000000|>".into(), "send the section's length as one varint"),
        (transfer, "9: <ffffffff7f|>".into(), "send the section's length as one varint"),
        (transfer, "9: <05|>".into(), RECOUNT),
        (transfer, "9: <ff07|>".into(), RECOUNT),
        (request, "10: <41 61*65|40 61*64>".into(), "shorten it to 65 bytes, with any prefix"),
        (request, "12: <20|>".into(), "give the length of the encrypted content's Base64"),
        (request, format!("{short_payment}; 18: 01 20 61*32 0000; 12: <40|>"), RECOUNT),
        (request, format!("13: <02 {X}|04 {X} {Y}>"), PEER_KEY),
        (request, format!("13: <00|04> {X} {Y}"), PEER_KEY),
        (request, format!("13: 04 {X} <{X}|{Y}>"), PEER_KEY),
        (request, format!("{short_payment}; 18: 01 <8001 61*128|7e 61*126> 0000"), "shorten the memo to 126 bytes"),
        (request, format!("{short_payment}; 18: 01 <7f 61*127|7e 61*126> 0000"), "shorten the memo to 126 bytes"),
        (request, format!("{short_payment}; 18: 00 01 64 61*100 01 <2f 61*47|2e 61*46>"), "shorten the plain text of the encrypted content to 159 bytes"),
        (request, "18: 00 010161 <00|010161>".into(), "give both or neither"),
        (request, "18: <|01> 02 6161 00 00".into(), "send 00 for each of the memo, the hash and the URL that is absent, and else 01, a length and the text"),
        (record, format!("{short_record}; 22: 00 01 64 61*100 01 <6e 61*110|47 61*71>"), "shorten it to 176 bytes, with any prefix"),
        (record, format!("{short_record}; 22: 00 01 64 61*100 01 <55 61*85|47 61*71>"), "shorten it to 176 bytes, with any prefix"),
        (record, format!("{short_record}; 22: 00 01 64 61*100 01 <78 61*120|1a 61*26>"), "shorten the memo, the hash and the URL to 126 bytes in all"),
        ("cancelfndreq", format!("6: {actor}; 7: {actor}; 13: <0c|> \"d22wvuush1xk"), "send `d22wvuush1xk` here too, with no length prefix"),
        ("cancelfndreq", format!("6: <{long_actor}|{actor}>; 7: <{long_actor}|{actor}>; 13: \"d22wvuush1xk<1|>"), "act as an account whose name has 12 at most"),
        ("addaddress", "12: <0b 41*11|0a 41*10> 0141 0161".into(), "give it 1 to 10 bytes"),
        ("addaddress", "12: 0141 0141 <d701 61*215|8001 61*128>".into(), "shorten the address to 128 bytes"),
    ];
    let mut device = device(AppVersion::V1_0_7);
    for (action, edits, remedy) in cases {
        assert_mends(&mut device, remedy, alternatives(&edits).map(|edits| edited(action, &edits)));
    }
}

/// Does what a remedy for the order of steps says.
fn apply(remedy: &str, steps: &mut Vec<Step>, variable: &[u8]) {
    let position = remedy.rsplit(' ').next().unwrap().parse::<usize>().unwrap() - 1;
    if !remedy.contains(") ahead of step") {
        steps.remove(position);
    }
    if let Some((_, exact)) = remedy.rsplit_once("(P1 ") {
        let words: Vec<_> = exact.split([' ', ',', ')']).filter(|word| !word.is_empty()).collect();
        let fixed = if words[3] == "no" { Vec::new() } else { unhex(words[5]) };
        steps.insert(
            position,
            Step { p1: unhex(words[0])[0], p2: unhex(words[2])[0], fixed, variable: variable.into() },
        );
    }
}

#[test]
fn a_step_that_is_missing_extra_or_wrong_is_named_and_mending_it_gets_the_action_signed() {
    let mut device = device(AppVersion::V1_0_7);
    for action in ["trnsfiopubky", "newfundsreq"] {
        let right = steps(action);
        for (position, step) in right.iter().enumerate().take(right.len() - 1) {
            let mut faults = [right.clone(), right.clone(), right.clone()];
            faults[0].remove(position);
            faults[1].insert(position, Step { p1: 3, p2: 0, fixed: vec![0, 0], variable: Vec::new() });
            match faults[2][position].fixed.last_mut() {
                Some(last) => *last ^= 1,
                None => faults[2][position].p2 = 9,
            }
            for mut steps in faults {
                let refused = call(&mut device, &commands(&steps));
                let remedy =
                    refused.remedy.unwrap_or_else(|| panic!("{action} {position}: {:?}", refused.cause));
                apply(&remedy, &mut steps, &step.variable);
                assert_passes(&mut device, &commands(&steps), &remedy);
            }
        }
    }
}

#[test]
fn a_list_that_is_too_long_is_told_its_limit() {
    let most = steps("voteproducer-30-entries");
    let mut too_many = most.clone();
    too_many[9].fixed = vec![31];
    too_many.insert(10, most[10].clone());
    recount(&mut too_many);
    assert_mends(
        &mut device(AppVersion::V1_0_7),
        "list 1 to 30 entries",
        [commands(&too_many), commands(&most)],
    );
}

#[test]
fn each_remedy_for_a_key_request_gets_the_key() {
    let request = |text: &str| alternatives(text).map(|words| vec![command(&bytes(&words))]);
    let (mut new, mut old) = (device(AppVersion::V1_0_7), device(AppVersion::V0_0_3));
    assert_mends(
        &mut new,
        "send P1 01 to show the key or 02 not to, and P2 00",
        request(&format!("10 <00|01> 00 {PATH}")),
    );
    let remedy = "send m/44'/235'/0'/0/0 with each index big-endian";
    assert_mends(&mut old, remedy, request(&format!("100100 <{PATH}|m/44'/235'/0'/0/0>")));
    assert_eq!(
        call(&mut new, &[command(&bytes("100100 m/44'/235'/0'/0/7"))]).cause.unwrap(),
        "m/44'/235'/0'/0/7: its indices came big-endian, and version 1.x reads them little-endian"
    );
}

/// `blocks`, sealed by the peer for the device's first key.
fn sealed(blocks: &[u8]) -> Vec<u8> {
    let mut client = fio::Client::connect(InProcess::new(device(AppVersion::V1_0_7))).unwrap();
    let key = client.export_key(&path("44'/235'/0'/0/0")).unwrap();
    let keys = Sha512::digest(Sha512::digest(&key.compressed()[1..]));
    let cipher = cbc::Encryptor::<Aes256>::new_from_slices(&keys[..32], &[7; 16]).unwrap();
    let message = [vec![7; 16], cipher.encrypt_padded_vec::<NoPadding>(blocks)].concat();
    let tag = Hmac::<Sha256>::new_from_slice(&keys[32..]).unwrap().chain_update(&message).finalize();
    [message, tag.into_bytes().to_vec()].concat()
}

fn padded(words: &str) -> Vec<u8> {
    let plain = bytes(words);
    let padding = 16 - plain.len() % 16;
    [plain, vec![padding as u8; padding]].concat()
}

/// Uploads `message`, and goes on with the commands in `rest`.
fn decryption(message: &[u8], rest: &str) -> Vec<Vec<u8>> {
    let uploads = message.chunks(200).map(|piece| command(&[&[0x30, 1, 0], piece].concat()));
    let rest = rest.replace("KEYS", &format!("04 {X} {Y} {PATH}"));
    uploads
        .chain(rest.split(';').map(bytes).filter(|bytes| !bytes.is_empty()).map(|bytes| command(&bytes)))
        .collect()
}

#[test]
fn each_remedy_for_a_decryption_gets_the_plain_text() {
    let (request, usual) = ("0161 0131 0146 0146", "300201 KEYS; 300300");
    let mut device = device(AppVersion::V1_0_7);
    #[rustfmt::skip]
    let contents = [
        (format!("{request} 01 <8c01 61*140|7f 61*127> 0000"), "have the sender shorten it to 127 bytes"),
        ("<8001 61*128|7f 61*127> 0131 0146 0146 000000".into(), "have the sender shorten it to 127 bytes"),
        (format!("{request} 01 <c8 61*200|7f 61*127> 0000"), "have the sender shorten it to 127 bytes"),
        (format!("{request} <0100|00> 0000"), "have the sender leave it out"),
        ("<00|0161> 0131 0146 0146 000000".into(), "have the sender fill it in"),
        (format!("{request} 01 02 <c3a9|6565> 0000"), "have the sender write it in printable ASCII"),
        (format!("{request} 00 010161 <00|010161>"), "have the sender give both or neither"),
    ];
    for (content, remedy) in contents {
        assert_mends(
            &mut device,
            remedy,
            alternatives(&content).map(|words| decryption(&sealed(&padded(&words)), usual)),
        );
    }

    let message = sealed(&padded(&format!("{request} 000000")));
    let other_path = "05 2c000080 eb000080 00000080 00000000 01000000";
    #[rustfmt::skip]
    let orders = [
        ("3002<02|01> KEYS; 300300", "decrypt it as a funds request, with P2 01"),
        ("3002<00|01> KEYS; 300300", "send P2 01 for a funds request, or 02 for the record of a payment"),
        ("30<04|02>01 KEYS; 300300", "send P1 01 to upload, 02 to decrypt or 03 to read"),
        ("3001<01|00>; 300201 KEYS; 300300", "send P2 00"),
        ("300201 KEYS; 300300 <00|>", "send P2 00 and no data"),
        ("<|300201 KEYS>; 300300", "decrypt it first, with P1 02"),
        (&format!("300201 KEYS; <|300300>; 300100 {}; {usual}", hex::encode(&message)), "read the rest of it first, with P1 03"),
        (&format!("300201 04 {X} {Y} <{other_path}|{PATH}>; 300300"), "upload it unchanged, and give the other party's key and the path that it was sealed for"),
    ];
    for (rest, remedy) in orders {
        assert_mends(&mut device, remedy, alternatives(rest).map(|rest| decryption(&message, &rest)));
    }

    let long =
        |url: usize| sealed(&padded(&format!("{request} 01 7f 61*127 01 7f 61*127 01 {url:02x} 61*{url}")));
    #[rustfmt::skip]
    let messages = [
        (Vec::new(), "upload it first, with P1 01"),
        (message[1..].into(), "upload all of it, as bytes and not as Base64"),
        (sealed(&[0xff; 16]), "have the sender pad it by PKCS #7"),
        (vec![b'Q'; 432], "upload it as bytes, not as Base64"),
        (long(4), "have the sender shorten its plain text to 271 bytes"),
    ];
    for (wrong, remedy) in messages {
        assert_mends(
            &mut device,
            remedy,
            [decryption(&wrong, usual), decryption(&long(3), &format!("{usual}; 300300"))],
        );
    }
}
