use std::fs;
use std::path::Path;

use crate::support::*;

fn export(folder: &Path, arguments: &str) -> Ran {
    run_with(hollowkey(&format!("export {arguments} --device emulator --out")).arg(folder), "")
}

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn a_pool_cold_key_gets_cardano_hw_clis_three_files() {
    let (folder, key) = (tempfile::tempdir().unwrap(), recorded("cardano", "key-pool-cold"));
    export(folder.path(), "cardano 1853h/1815h/0h/0h --format cardano-cli").ok();
    let read = |extension| {
        fs::read_to_string(folder.path().join(format!("cold-1853H-1815H-0H-0H.{extension}"))).unwrap()
    };
    assert_eq!(
        read("hwsfile"),
        format!(
            "{{\n    \"type\": \"StakePoolHWSigningFile_ed25519\",\n    \"description\": \"Stake Pool Hardware Signing File\",\n    \"path\": \"1853H/1815H/0H/0H\",\n    \"cborXPubKeyHex\": \"5840{key}\"\n}}"
        )
    );
    assert!(read("vkey").ends_with(&format!(
        "\"Hardware Stake Pool Operator Verification Key\",\n    \"cborHex\": \"5820{}\"\n}}",
        &key[..64]
    )));
    assert!(
        read("counter").ends_with(&format!("number: 0\",\n    \"cborHex\": \"82005820{}\"\n}}", &key[..64]))
    );
}

#[test]
fn each_class_has_its_type_and_description() {
    for (path, kind, description) in [
        ("1852h/1815h/0h/1/0", "PaymentHWSigningFileShelley_ed25519", "Payment Hardware Signing File"),
        ("44h/1815h/0h/0/0", "PaymentHWSigningFileByron_ed25519_bip32", "Payment Hardware Signing File"),
        ("1852h/1815h/0h/2/0", "StakeHWSigningFileShelley_ed25519", "Stake Hardware Signing File"),
        ("1854h/1815h/0h/0/0", "PaymentHWSigningFileShelley_ed25519", "Script Payment Hardware Signing File"),
        ("1854h/1815h/0h/2/0", "StakeHWSigningFileShelley_ed25519", "Script Stake Hardware Signing File"),
        ("1855h/1815h/0h", "PaymentHWSigningFileShelley_ed25519", "Mint Hardware Signing File"),
        ("1694h/1815h/0h/0/0", "CIP36VoteHWSigningFile_ed25519", "CIP36 Vote Hardware Signing File"),
        ("1852h/1815h/0h/3/0", "DRepHWSigningFile_ed25519", "Hardware Delegate Representative Signing File"),
        (
            "1852h/1815h/0h/4/0",
            "ConstitutionalCommitteeColdHWSigningFile_ed25519",
            "Hardware Constitutional Committee Cold Signing File",
        ),
        (
            "1852h/1815h/0h/5/0",
            "ConstitutionalCommitteeHotHWSigningFile_ed25519",
            "Hardware Constitutional Committee Hot Signing File",
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let ran = export(folder.path(), &format!("cardano {path} {path} --format cardano-cli"));
        let file: serde_json::Value =
            serde_json::from_slice(&fs::read(ran.ok().lines().next().unwrap()).unwrap()).unwrap();
        assert_eq!([&file["type"], &file["description"]], [kind, description]);
        assert_eq!(names(folder.path()).len(), 2);
    }
}

#[test]
fn an_existing_file_stops_the_whole_export_unless_forced() {
    let folder = tempfile::tempdir().unwrap();
    let counter = folder.path().join("cold-1853H-1815H-0H-1H.counter");
    fs::write(&counter, "issued 41").unwrap();
    export(folder.path(), "cardano 1853h/1815h/0h/0-1h --format cardano-cli")
        .fails(2, "reset the pool's certificate counter");
    export(folder.path(), "cardano 1852h/1815h/0h/0/0 1852h/1815h/0h --format cardano-cli")
        .fails(2, "is an account");
    assert_eq!((names(folder.path()).len(), fs::read_to_string(&counter).unwrap()), (1, "issued 41".into()));

    export(folder.path(), "cardano 1853h/1815h/0h/0-1h --format cardano-cli --force").ok();
    assert!(names(folder.path()).len() == 6 && fs::read_to_string(&counter).unwrap().contains("number: 0"));
    export(&counter, "fio").fails(2, "is a file");
}

#[test]
fn a_file_that_appears_during_the_review_is_kept_and_ours_are_taken_back() {
    let (folder, emulator) = (tempfile::tempdir().unwrap(), Emulator::start("cardano"));
    let export = emulator
        .client("export cardano 1852h/1815h/0h/0/0 --format cardano-cli")
        .arg("--out")
        .arg(folder.path())
        .spawn()
        .unwrap();
    emulator.get("/hollowkey/review?wait_ms=60000");
    fs::write(folder.path().join("payment-1852H-1815H-0H-0-0.vkey"), "theirs").unwrap();
    emulator.control("review/approve");
    finish(export).fails(1, "cannot write");
    assert_eq!(names(folder.path()), ["payment-1852H-1815H-0H-0-0.vkey"]);
}

#[test]
fn other_formats_go_into_one_file() {
    let folder = tempfile::tempdir().unwrap();
    let ran = export(&folder.path().join("new"), "fio --format csv");
    assert_eq!(
        fs::read_to_string(ran.ok().trim()).unwrap(),
        run("export fio --format csv --device emulator").ok()
    );
}

#[test]
fn another_crate_reads_the_qr_code() {
    let ran = run("export cardano --device emulator --format qr");
    let lines: Vec<Vec<char>> =
        ran.ok().lines().filter(|line| !line.contains("xvk")).map(|line| line.chars().collect()).collect();
    let is_lit = |x: usize, y: usize| [['█', '▀'], ['█', '▄']][y % 2].contains(&lines[y / 2][x]);
    let side = 4 * lines[0].len();
    let mut image = rqrr::PreparedImage::prepare_from_bitmap(side, side, |x, y| !is_lit(x / 4, y / 4));
    assert_eq!(
        image.detect_grids()[0].decode().unwrap().1,
        run("export cardano --device emulator --format plain").ok().trim()
    );
}
