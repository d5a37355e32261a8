//! HID devices on every system but Linux.

use std::ffi::CStr;
use std::io;
use std::time::Duration;

use hidapi::{DeviceInfo, HidApi, HidDevice};

use super::interface::Interface;

pub fn interfaces(vendor_id: u16) -> io::Result<Vec<Interface>> {
    let interface = |info: &DeviceInfo| Interface {
        path: info.path().into(),
        product_id: info.product_id(),
        usage_page: Some(info.usage_page()).filter(|&page| page != 0),
        number: info.interface_number().try_into().ok(),
    };
    let api = HidApi::new().map_err(io::Error::other)?;
    Ok(api.device_list().filter(|info| info.vendor_id() == vendor_id).map(interface).collect())
}

#[derive(Debug)]
pub struct Handle(HidDevice);

impl Handle {
    pub fn open(path: &CStr) -> io::Result<Self> {
        HidApi::new().and_then(|api| api.open_path(path)).map(Self).map_err(io::Error::other)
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
