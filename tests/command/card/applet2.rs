//! The host against a stand-in for applet 2.0, which shares no channel code with it.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use aes::Aes256;
use cbc::cipher::block_padding::{Iso7816, NoPadding};
use cbc::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyIvInit};
use p256::ecdsa::signature::Verifier;
use p256::ecdsa::{Signature, VerifyingKey};
use p256::elliptic_curve::sec1::ToSec1Point;
use p256::pkcs8::DecodePublicKey;
use serde_json::json;
use sha2::{Digest, Sha256, Sha512};

use super::user_keys::file;
use crate::support::*;

const OK: &[u8] = &[0x90, 0];
const SALT: [u8; 32] = [3; 32];
const CHALLENGE: [u8; 32] = [4; 32];

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Uncounted,
    Counted,
    CountedWithFalseProof,
}

/// Has user keys in slots 1, 4 and 5, and a seed that came wrapped. Its one key is its session key.
struct Applet {
    form: Form,
    key: p256::SecretKey,
    channel_keys: Vec<u8>,
    iv: Vec<u8>,
    commands: u128,
    unlocked: bool,
}

impl Applet {
    fn point(&self) -> Vec<u8> {
        self.key.public_key().to_sec1_point(false).as_bytes().to_vec()
    }

    fn answer(&mut self, command: &[u8]) -> Vec<u8> {
        let data = &command[5..];
        match command[1] {
            0xa4 => [b"B", &[2, 0, 0, 0, 0xf0, 0, 0x31][..], &[0; 16], OK].concat(),
            0xf7 => OK.into(),
            0xf8 => [b"C", data, &self.point(), OK].concat(),
            0x10 => {
                let host = p256::PublicKey::from_sec1_bytes(data).unwrap();
                let shared = p256::ecdh::diffie_hellman(self.key.to_nonzero_scalar(), host.as_affine());
                let parts = [&shared.raw_secret_bytes()[..], b"Cryptnox Basic CommonPairingData", &SALT];
                self.channel_keys = Sha512::digest(parts.concat()).to_vec();
                (self.iv, self.commands) = (self.channel_keys[..16].to_vec(), 0);
                [&SALT, OK].concat()
            }
            _ => self.answer_wrapped(&command[..5], &data[..16], &data[16..]),
        }
    }

    fn answer_wrapped(&mut self, header: &[u8], mac: &[u8], ciphertext: &[u8]) -> Vec<u8> {
        self.commands += 1;
        if mac != self.mac(header, ciphertext) {
            return vec![0x69, 0x82];
        }
        let key = self.channel_keys[..32].to_vec();
        let data = cbc::Decryptor::<Aes256>::new_from_slices(&key, &self.iv)
            .unwrap()
            .decrypt_padded_vec::<Iso7816>(ciphertext);
        let reply = [&self.execute(header, &data.unwrap()), OK].concat();
        let reply = cbc::Encryptor::<Aes256>::new_from_slices(&key, mac)
            .unwrap()
            .encrypt_padded_vec::<Iso7816>(&reply);
        self.iv = self.mac(&[16 + reply.len() as u8], &reply);
        [&self.iv, &reply, OK].concat()
    }

    fn mac(&self, header: &[u8], ciphertext: &[u8]) -> Vec<u8> {
        let counter = if self.form == Form::Uncounted { &[][..] } else { &self.commands.to_be_bytes() };
        let message = [counter, header, &[0; 16][header.len()..], ciphertext].concat();
        let cipher = cbc::Encryptor::<Aes256>::new_from_slices(&self.channel_keys[32..], &[0; 16]).unwrap();
        cipher.encrypt_padded_vec::<NoPadding>(&message)[message.len() - 16..].to_vec()
    }

    fn execute(&mut self, header: &[u8], data: &[u8]) -> Vec<u8> {
        match (header[1], header[2], data) {
            (0x11, ..) if self.form == Form::Counted => {
                Sha256::digest([&self.channel_keys[..32], data].concat()).to_vec()
            }
            (0x11, ..) => vec![5; 32],
            (0xfa, ..) => b"R\0\0\0\0\0\0".into(),
            (0x20, _, []) => vec![6],
            (0x20, _, pin) => {
                self.unlocked = pin == b"1234\0\0\0\0\0";
                Vec::new()
            }
            (0xd6, 1, _) => CHALLENGE.into(),
            (0xd6, 2, [slot, signature @ ..]) => {
                let key = VerifyingKey::read_public_key_pem_file(file("p256-public")).unwrap();
                self.unlocked =
                    *slot == 5 && key.verify(&CHALLENGE, &Signature::from_der(signature).unwrap()).is_ok();
                vec![self.unlocked.into()]
            }
            (0xc2, ..) if self.unlocked => self.point(),
            _ => panic!("unexpected command {header:02x?}"),
        }
    }

    fn serve(mut self, mut host: TcpStream) {
        let mut length = [0; 4];
        while host.read_exact(&mut length).is_ok() {
            let mut command = vec![0; u32::from_be_bytes(length) as usize];
            host.read_exact(&mut command).unwrap();
            let reply = self.answer(&command);
            host.write_all(&[&(reply.len() as u32 - 2).to_be_bytes()[..], &reply].concat()).unwrap();
        }
    }
}

fn run_on(form: Form, line: &str, pairing_key: &str) -> Ran {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut command = hollowkey(&format!("{line} --device tcp://{}", listener.local_addr().unwrap()));
    let key = p256::SecretKey::from_slice(&[&[0; 31][..], &[1]].concat()).unwrap();
    let applet = Applet { form, key, channel_keys: Vec::new(), iv: Vec::new(), commands: 0, unlocked: false };
    std::thread::spawn(move || applet.serve(listener.accept().unwrap().0));
    run_with(command.env("HOLLOWKEY_PAIRING_KEY", pairing_key), "")
}

const EXPORT: &str = "export cryptnox --curve r1 --format plain";
const BASE_POINT: &str = "036b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296\n";

#[test]
fn both_forms_of_the_channel_are_spoken_and_only_a_wrong_key_is_blamed() {
    for form in [Form::Counted, Form::Uncounted] {
        assert_eq!(run_on(form, EXPORT, "").ok(), BASE_POINT);
        run_on(form, EXPORT, &"07".repeat(32)).fails(3, "pairing key");
    }
    run_on(Form::CountedWithFalseProof, EXPORT, "").fails(3, "did not prove its keys");
}

#[test]
fn its_slots_and_its_key_source_are_read() {
    let info = run_on(Form::Uncounted, "card info --format json", "").json();
    assert_eq!([&info["user_key_slots"], &info["key_source"]], [&json!([1, 4, 5]), &json!("wrapped_seed")]);
}

#[test]
fn a_p256_user_key_is_tried_in_each_slot() {
    assert_eq!(run_on(Form::Counted, &format!("{EXPORT} --user-key {}", file("p256")), "").ok(), BASE_POINT);
}
