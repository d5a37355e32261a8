//! What a test can do to the virtual Ledger.

use std::thread;
use std::time::Duration;

use hollowkey::apdu::{Outcome, Status, TransportError, VirtualDevice};
use hollowkey::ledger::{Answer, Button, Device, Error, Fault, ReviewMode};
use hollowkey::{InProcess, Seed, Transport, cardano, fio};

use crate::support::{path, paths, unhex};

const REVIEWED_KEY: &str = "d710000015058000073c80000717800000000000000000000000";

fn device() -> Device {
    let seed = Seed::for_tests();
    Device::new(cardano::app(&seed)).with_app(fio::app(&seed, fio::AppVersion::default()))
}

#[test]
fn a_lock_in_a_bulk_export_fails_it_and_the_next_export_recovers() {
    let device = InProcess::new(device());
    let mut client = cardano::Client::connect(device.clone()).unwrap();
    let wanted = paths("1852'/1815'/0-4'");
    device.with(|d| d.inject(3, Fault::Lock));
    assert_eq!(client.export_keys(&wanted), Err(Error::Locked));
    device.with(Device::unlock);
    assert!(device.with(|d| d.page().lines.is_empty()), "the export is still open");
    assert_eq!(client.export_keys(&wanted).unwrap().len(), 5);
}

#[test]
fn faults_hit_the_command_that_they_name() {
    let device = InProcess::new(device());
    let mut client = cardano::Client::connect(device.clone()).unwrap();
    device.with(|d| {
        d.inject(2, Fault::Status(Status(0x6f00)));
        d.inject(3, Fault::NoReply);
        d.inject(5, Fault::Unplug);
    });
    assert!(client.serial().is_ok());
    assert_eq!(client.serial(), Err(Error::Status(Status(0x6f00))));
    assert!(matches!(client.serial(), Err(Error::Transport(TransportError::NoReply(_)))));
    assert!(client.serial().is_ok());
    for _ in 0..2 {
        assert!(matches!(client.serial(), Err(Error::Transport(TransportError::Disconnected(_)))));
    }
    device.with(Device::plug_in);
    assert!(client.serial().is_ok());
}

#[test]
fn a_delay_applies_after_the_review() {
    let (mut device, delay) = (device(), Duration::from_secs(9));
    device.inject(1, Fault::Delay(delay));
    assert!(
        matches!(device.handle_command(&unhex(REVIEWED_KEY)), Some(Outcome::Late(_, late)) if late == delay)
    );
}

#[test]
fn the_buttons_lead_through_the_dashboard_to_the_other_app() {
    let device = InProcess::new(device());
    let press =
        |buttons: &[Button]| device.with(|d| buttons.iter().for_each(|&button| d.handle_button(button)));
    press(&[Button::Right; 5]);
    assert_eq!(device.with(|d| d.page().lines.clone()), ["Quit"]);
    press(&[Button::Both]);
    assert!(matches!(cardano::Client::connect(device.clone()), Err(Error::WrongApp { .. })));
    press(&[Button::Right, Button::Both]);
    assert!(fio::Client::connect(device.clone()).is_ok());
}

#[test]
fn another_thread_can_answer_a_review() {
    let device = InProcess::new(device().with_review_mode(ReviewMode::Ask));
    let mut client = cardano::Client::connect(device.clone()).unwrap();
    let wallet = thread::spawn(move || client.export_key(&path("1852'/1815'/0'/0/0")));
    assert!(device.wait_until(Duration::from_secs(60), |d| d.current_review().is_some()));
    device.with(|d| d.answer_review(Answer::Reject)).unwrap();
    assert_eq!(wallet.join().unwrap(), Err(Error::Declined));
}

#[test]
fn a_review_outlasts_a_dropped_command_and_a_lock() {
    let mut device = device().with_review_mode(ReviewMode::Ask);
    assert_eq!(device.handle_command(&unhex(REVIEWED_KEY)), None);
    assert!(matches!(device.handle_command(&unhex("d700000000")), Some(Outcome::Silence(_))));
    device.lock();
    assert_eq!(device.answer_review(Answer::Approve), None);
    device.unlock();
    device.answer_review(Answer::Approve).unwrap();
    assert!(matches!(device.poll_outcome(), Some(Outcome::Reply(reply)) if reply.data.len() == 64));
}

#[test]
fn reset_restores_the_starting_state() {
    let mut device = device().with_expert_mode().with_review_mode(ReviewMode::Ask);
    [Button::Right, Button::Both].into_iter().for_each(|button| device.handle_button(button));
    device.set_review_mode(ReviewMode::Reject);
    device.handle_command(&unhex(REVIEWED_KEY));
    device.inject(1, Fault::NoReply);
    assert!(device.open_app("fio") && !device.open_app("bitcoin") && !device.is_expert());
    device.lock();

    device.reset();
    assert_eq!(device.page().lines, ["Cardano", "is ready"]);
    assert!(device.is_expert() && device.reviews().is_empty() && device.pending_faults().next().is_none());
    assert_eq!(device.review_mode(), ReviewMode::Ask);
}

#[test]
fn a_malformed_request_for_the_version_the_serial_or_an_app_has_a_remedy_that_works() {
    let mut device = device();
    let mut mend = |wrong: &str, remedy: &str, right: &str| {
        device.handle_command(&unhex(wrong));
        assert_eq!(device.remedy(), Some(remedy));
        assert!(
            matches!(device.handle_command(&unhex(right)), Some(Outcome::Reply(reply)) if reply.status == Status::OK)
        );
    };
    mend("d700010000", "send P1 00 and P2 00", "d700000000");
    mend("d70000000100", "send it with no data", "d700000000");
    mend("d70100000100", "send it with no data", "d701000000");
    device.quit();
    device.handle_command(&unhex("e0d800000366696f"));
    assert_eq!(device.remedy(), Some("open one of those, by its exact name"));
    assert_eq!(device.handle_command(&unhex("e0d800000346494f")), Some(Outcome::Reply(Status::OK.into())));
}

#[test]
fn a_command_that_waits_for_its_turn_does_not_outlive_a_reset() {
    /// Resets itself just after a command has joined the queue.
    struct ResetsOnce(Device, std::cell::Cell<u64>);
    impl VirtualDevice for ResetsOnce {
        fn handle_command(&mut self, command: &[u8]) -> Option<Outcome> {
            self.0.handle_command(command)
        }

        fn epoch(&self) -> u64 {
            self.1.replace(1)
        }
    }
    let mut ledger = InProcess::new(ResetsOnce(device(), 0.into()));
    assert!(matches!(ledger.exchange(&unhex(REVIEWED_KEY)), Err(TransportError::Disconnected(_))));
    assert!(ledger.with(|resets| resets.0.call().is_none()));
    assert!(ledger.exchange(&unhex(REVIEWED_KEY)).is_ok());
}

#[test]
fn notices_name_resets_and_missing_instructions() {
    let mut device = device();
    device.handle_command(&unhex("d710000000"));
    assert!(device.poll_notice().unwrap().contains("no data"));
    let mut device = Device::new(fio::app(&Seed::for_tests(), fio::AppVersion::V0_0_3));
    assert_eq!(device.handle_command(&unhex("d720000000")), Some(Outcome::Reply(Status(0x6e03).into())));
    assert!(device.poll_notice().unwrap().contains("not emulated"));
}
