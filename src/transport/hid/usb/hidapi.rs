//! HID devices on every system but Linux.

use std::ffi::CStr;
use std::io;
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::Duration;

use hidapi::{DeviceInfo, HidApi, HidDevice, HidResult};

use super::interface::Interface;

type Job = Box<dyn FnOnce() + Send>;

/// On macOS hidapi ties itself to the run loop of the thread that first calls it, and can crash once
/// that thread has ended. So listing and opening are done on one thread that never ends.
fn with_api<T: Send + 'static>(work: impl FnOnce(HidApi) -> HidResult<T> + Send + 'static) -> io::Result<T> {
    static JOBS: LazyLock<mpsc::Sender<Job>> = LazyLock::new(|| {
        let (jobs, queue) = mpsc::channel::<Job>();
        let serve = move || queue.into_iter().for_each(|job| job());
        let _every_job_is_dropped_if_no_thread =
            thread::Builder::new().name("hollowkey-hid".into()).spawn(serve);
        jobs
    });
    let (answer, answered) = mpsc::channel();
    let _ = JOBS.send(Box::new(move || drop(answer.send(HidApi::new().and_then(work)))));
    answered
        .recv()
        .map_err(|_| io::Error::other("the thread for USB is not running"))?
        .map_err(io::Error::other)
}

pub fn interfaces(vendor_id: u16) -> io::Result<Vec<Interface>> {
    let interface = |info: &DeviceInfo| Interface {
        path: info.path().into(),
        product_id: info.product_id(),
        usage_page: Some(info.usage_page()).filter(|&page| page != 0),
        number: info.interface_number().try_into().ok(),
    };
    with_api(move |api| {
        Ok(api.device_list().filter(|info| info.vendor_id() == vendor_id).map(interface).collect())
    })
}

#[derive(Debug)]
pub struct Handle(HidDevice);

impl Handle {
    pub fn open(path: &CStr) -> io::Result<Self> {
        let path = path.to_owned();
        with_api(move |api| api.open_path(&path)).map(Self)
    }

    pub fn write(&mut self, numbered_report: &[u8]) -> io::Result<()> {
        self.0.write(numbered_report).map(drop).map_err(io::Error::other)
    }

    /// The length of the report, or 0 if `timeout` ran out.
    pub fn read(&mut self, report: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        let milliseconds = timeout.map_or(-1, |timeout| timeout.as_millis().try_into().unwrap_or(i32::MAX));
        self.0.read_timeout(report, milliseconds).map_err(io::Error::other)
    }
}
