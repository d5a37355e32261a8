//! Every key that GET PUBKEY and DERIVE KEY can name, and the forms of an xpub.

use bitcoin::bip32::{DerivationPath, Xpriv, Xpub};
use bitcoin::secp256k1::Secp256k1;

use super::{altered_card, with_pin};
use crate::support::*;

pub const SEED: &str = "5eb00bbddcf069084889a8ab9155568165f5c453ccb85e70811aaed6f6da5fc19a5ac40b389cd370d086206dec8aa6c43daea6690f20ad3d8d48b2d2ce9e38e4";

fn peer(path: &str) -> Xpub {
    let master = Xpriv::new_master(bitcoin::Network::Bitcoin, &hex::decode(SEED).unwrap()).unwrap();
    let context = Secp256k1::new();
    Xpub::from_priv(
        &context,
        &master.derive_priv(&context, &path.parse::<DerivationPath>().unwrap()).unwrap(),
    )
}

#[test]
fn keys_are_found_from_the_current_key_and_its_parent_and_neither_moves() {
    let emulator = Emulator::start("cryptnox");
    emulator.run("card derive 1h/2/3").ok();
    for (arguments, path) in [
        ("--current", "m/1'/2/3"),
        ("--from current", "m/1'/2/3"),
        ("--from current 4h/5", "m/1'/2/3/4'/5"),
        ("--from parent", "m/1'/2"),
        ("--from parent 7-9", "m/1'/2/7"),
        ("--from master 7", "m/7"),
    ] {
        let key = &emulator.run(&format!("export cryptnox {arguments} --format json")).json()[0];
        assert_eq!([&key["path"], &key["public_key"]], [path, &peer(path).public_key.to_string()]);
    }
    let plain = |arguments: &str| {
        emulator.run(&format!("export cryptnox {arguments} --format plain")).ok().trim().to_string()
    };
    assert_eq!(plain("--current --xpub"), peer("m/1'/2/3").to_string());
    assert_eq!(plain("--from parent 8h --xpub"), peer("m/1'/2/8'").to_string());
    assert_eq!(
        plain("--current --uncompressed"),
        hex::encode(peer("m/1'/2/3").public_key.serialize_uncompressed())
    );
    assert_eq!(emulator.state()["k1_path"], "m/1'/2/3");

    emulator.run("card derive 6/6 --curve r1").ok();
    assert_eq!(plain("--current --curve r1"), plain("6/6 --curve r1"));
    assert_eq!(plain("--from parent 1 --curve r1"), plain("6/1 --curve r1"));
    assert!(
        emulator
            .run("export cryptnox --from parent 1 --trace")
            .stderr
            .contains("1 below the current key's parent")
    );
}

#[test]
fn the_current_key_moves_from_itself_and_from_its_parent() {
    let emulator = Emulator::start("cryptnox");
    emulator.run("card derive 1 --from parent").fails(5, "has no parent");
    emulator.run("export cryptnox --from parent").fails(5, "has no parent");
    emulator.run("export cryptnox --current --xpub").fails(5, "at least 3 levels");
    for (arguments, path) in
        [("1h/2 --from current", "m/1'/2"), ("3/4 --from parent", "m/1'/3/4"), ("--from parent", "m/1'/3")]
    {
        assert!(emulator.run(&format!("card derive {arguments}")).ok().contains(&format!("is now {path};")));
        assert_eq!(emulator.state()["k1_path"], path);
    }
    emulator.run("card derive 1/2/3/4/5/6/7 --from current").fails(5, "at most 8");
    emulator.run("export cryptnox 1/2/3/4/5/6/7 --from current").fails(5, "at most 8");
    emulator.run("card derive m/1 --from current").fails(2, "starts at the master");
    assert_eq!(emulator.state()["k1_path"], "m/1'/3");
}

#[test]
fn a_curve_goes_by_its_usual_names() {
    let emulator = Emulator::start("cryptnox");
    for (name, curve) in [("secp256k1", "k1"), ("secp256r1", "r1"), ("p256", "r1"), ("p-256", "r1")] {
        assert!(emulator.run(&format!("card derive 1 --curve {name}")).ok().contains(curve));
        assert_eq!(
            emulator.run(&format!("export cryptnox --curve {name} --format json")).json()[0]["curve"],
            curve
        );
    }
}

#[test]
fn an_xpub_takes_the_prefix_that_is_asked_for() {
    let export = |arguments: &str| {
        run(&format!("export cryptnox --xpub {arguments} --device emulator --format plain"))
            .ok()
            .trim()
            .to_string()
    };
    // The accounts of BIP49 and BIP84.
    assert_eq!(
        export("49h/1h/0h --as p2sh-p2wpkh"),
        "upub5EFU65HtV5TeiSHmZZm7FUffBGy8UKeqp7vw43jYbvZPpoVsgU93oac7Wk3u6moKegAEWtGNF8DehrnHtv21XXEMYRUocHqguyjknFHYfgY"
    );
    assert_eq!(
        export("84h/0h/0h --as p2wpkh"),
        "zpub6rFR7y4Q2AijBEqTUquhVz398htDFrtymD9xYYfG1m4wAcvPhXNfE3EfH1r1ADqtfSdVCToUG868RvUUkgDKf31mGDtKsAYz2oz2AGutZYs"
    );
    let key = peer("m/84'/1'/0'");
    assert_eq!(
        export("84h/1h/0h --network testnet"),
        Xpub { network: bitcoin::NetworkKind::Test, ..key }.to_string()
    );
    for (flags, prefix) in [
        ("", "xpub"),
        ("--as p2tr", "tpub"),
        ("--as p2wpkh", "vpub"),
        ("--as p2sh-p2wpkh --network mainnet", "ypub"),
        ("--xpub-version 0x019DA462", "Ltub"),
    ] {
        let text = export(&format!("84h/1h/0h {flags}"));
        assert!(text.starts_with(prefix), "{flags}: {text}");
        assert_eq!(bitcoin::base58::decode_check(&text).unwrap()[4..], key.encode()[4..]);
    }
}

#[test]
fn requests_that_contradict_themselves_reach_no_card() {
    for (arguments, cause) in [
        ("cryptnox --xpub --network preview", "mainnet or testnet"),
        ("cryptnox --xpub --current --as eth", "no xpub of its own"),
        ("cryptnox --xpub --xpub-version 0488", "8 hex digits"),
        ("cryptnox --xpub --uncompressed", "compressed"),
        ("cryptnox --network testnet", "only for an xpub"),
        ("cryptnox --as p2wpkh", "only for --xpub"),
        ("cryptnox 1/2 --current", "cannot be used with"),
        ("cryptnox m/1/2 --from parent", "starts at the master"),
        ("cryptnox --from parent --paths-file paths.csv", "paths file"),
        ("cryptnox --from parent --no-pin", "needs the PIN"),
        ("cardano --current", "only for cryptnox"),
        ("fio --user-key key.pem", "only for cryptnox"),
    ] {
        run(&format!("export {arguments} --device tcp://localhost:0")).fails(2, cause);
    }
}

#[test]
fn a_card_without_a_seed_says_what_it_has_before_any_pin() {
    let (seed, one) = (format!(r#""loaded_seed":"{SEED}""#), format!("{:064x}", 1));
    let at_master = ("[2147483691,2147483708,2147485229,2147483648]", "[]");
    let (single, _folder) = altered_card(&[(&seed, &format!(r#""key_pair":"{one}""#)), at_master]);
    for line in [
        "export cryptnox",
        "export cryptnox --xpub",
        "export cryptnox m --curve r1",
        "card derive 1",
        "card allow xpub",
    ] {
        with_pin(&single, line, "9999").fails(5, "only `m` exists");
    }
    assert_eq!(single.state()["pin_tries"], 5);
    let generator = "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798\n";
    for key in ["m", "--current"] {
        assert_eq!(single.run(&format!("export cryptnox {key} --format plain")).ok(), generator);
    }

    let node = format!(r#""extended_key":{{"secret":"{one}","chain_code":"{one}"}}"#);
    let (extended, _folder) = altered_card(&[(&seed, &node)]);
    with_pin(&extended, "export cryptnox --curve r1", "9999").fails(5, "no r1 keys");
    extended.run("export cryptnox --xpub").ok();
}
