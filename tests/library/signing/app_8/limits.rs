//! Uploads that are too large, that lie, or that are cut off.

use hollowkey::ledger::CallEnd;
use pallas_crypto::hash::Hasher;

use super::notation::{commands, device};
use crate::explain::notation::call;
use crate::signing::wire::send;
use crate::support::unhex;

/// The last status word and its cause. The app must then be idle.
fn refusal(commands: &[Vec<u8>]) -> (u16, String) {
    let mut device = device();
    let refusal = (send(&mut device, commands).last().unwrap().status.0, device.cause().unwrap().into());
    assert_eq!(send(&mut device, &[unhex("d700000000")])[0].data, [8, 0, 8, 0]);
    refusal
}

#[test]
fn the_largest_body_is_signed_and_one_byte_more_is_not() {
    let with_datum = |size| commands(&format!("tx 03: 1= [ADDRESS $1 01 02 01 0000 01 [07*{size}]]"));
    let mut device = device();
    let id = send(&mut device, &with_datum(21_410)).pop().unwrap().data;
    assert_eq!(id, *Hasher::<256>::hash(device.call().unwrap().hashed.as_ref().unwrap()));
    assert_eq!(device.call().unwrap().body_of("Datum"), Some("070707070707... (21410 bytes)"));
    assert_eq!(
        refusal(&with_datum(21_411)),
        (0x6b00, "start: the body has 21505 bytes, and 21504 is the most".into())
    );
}

#[test]
fn pieces_beyond_the_declared_size_are_not_stored() {
    let upload = commands("tx 03: 10x 0= INPUT");
    let endless = [&upload[..2], &upload[1..2]].concat();
    assert_eq!(refusal(&endless), (0x6b00, "body: 500 bytes have come, and the start declared 368".into()));
}

#[test]
fn a_count_that_lies_runs_into_the_end_of_the_data() {
    let mut inputs = commands("tx 03:");
    inputs[0][19..21].fill(0xff);
    assert_eq!(
        refusal(&inputs),
        (0x6b20, "input 2: the transaction id needs 32 bytes, and the data has 8 left".into())
    );
    for (item, status, place) in [
        ("1= [ADDRESS $1 00 01 01 ffff]", 0x6b21, "output 1"),
        ("1= ffff", 0x6b21, "output 1"),
        ("4= 03 [00 aa*28 POOL ffff 0000 01]", 0x6b24, "certificate 1"),
        ("9= aa*28 ffff", 0x6b29, "mint"),
        ("19= 66 m/1852'/1815'/0'/3/0 ffff", 0x6b33, "voter 1: vote 1"),
    ] {
        let (given, cause) = refusal(&commands(&format!("tx 03: {item}")));
        assert!(given == status && cause.starts_with(place), "{item}: {given:x} {cause}");
    }
}

#[test]
fn a_cut_off_upload_says_how_far_it_came() {
    let upload = commands("tx 03: 20x 0= INPUT; witness= PAY");
    let [start, first, _, last, witness] = <[_; 5]>::try_from(upload).unwrap();
    let after_one_piece = |command| refusal(&[start.clone(), first.clone(), command]);
    assert_eq!(
        after_one_piece(last),
        (0x6b00, "body: it ends after 478 bytes, and the start declared 728".into())
    );
    let cause = "after 250 of 728 bytes: a witness came when the rest of the body was due";
    assert_eq!(after_one_piece(witness), (0x6980, cause.into()));
    assert_eq!(after_one_piece(unhex("d700000000")).0, 0x6e04);
}

#[test]
fn a_denial_hides_a_later_fault_and_comes_before_any_screen() {
    let refused =
        call(&mut device(), &commands("tx 03: 1= [ADDRESS PLAIN]; 1= [01 [60 07*28] PLAIN]; 4= 05"));
    assert_eq!(
        refused.cause.unwrap(),
        "output 2: the address is on network 0 and the transaction on network 1"
    );
    assert_eq!((refused.end, refused.screens), (Some(CallEnd::Refused), vec![]));
}

#[test]
fn what_the_source_left_unsure_resets_as_on_7() {
    for request in ["tx 05: 4= 03 [02 m/1 POOL 0000 0000 01]", "tx 03: 1= [01 [41 07*65] PLAIN]"] {
        assert_eq!(call(&mut device(), &commands(request)).end, Some(CallEnd::Reset), "{request}");
    }
}

#[test]
fn a_command_of_another_class_leaves_the_upload_open() {
    let (mut device, upload) = (device(), commands("tx 03:"));
    let statuses = [&upload[0], &unhex("e001000000"), &upload[1]]
        .map(|command| send(&mut device, std::slice::from_ref(command))[0].status.0);
    assert_eq!(statuses, [0x9000, 0x6e00, 0x9000]);
}
