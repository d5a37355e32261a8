//! HID devices on Linux, where they are files.
//!
//! hidapi is not used here because a build may have only one of its Linux backends. Choosing the one
//! that needs no C compiler would break every program that also uses hidapi with another.

use std::ffi::{CStr, CString, OsStr};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;

use super::interface::Interface;

pub fn interfaces(vendor_id: u16) -> io::Result<Vec<Interface>> {
    match fs::read_dir("/sys/class/hidraw") {
        Ok(nodes) => Ok(nodes.filter_map(|node| describe(&node.ok()?.path(), vendor_id)).collect()),
        // The kernel makes the folder when it loads the driver, which may be at the first device.
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Err(error) => Err(error),
    }
}

/// `None` for another vendor's device, or one that has just been unplugged.
fn describe(node: &Path, vendor_id: u16) -> Option<Interface> {
    let read = |name| fs::read(node.join("device").join(name)).ok();
    let text = |name| read(name).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let (_, product_id) = ids(&text("uevent")?).filter(|&(vendor, _)| vendor == vendor_id)?;
    Some(Interface {
        path: CString::new([b"/dev/", node.file_name()?.as_bytes()].concat()).ok()?,
        product_id,
        usage_page: read("report_descriptor").and_then(|descriptor| usage_page(&descriptor)),
        number: text("../bInterfaceNumber").and_then(|digits| u8::from_str_radix(digits.trim(), 16).ok()),
    })
}

/// The vendor and product of a line `HID_ID=bus:vendor:product`.
fn ids(uevent: &str) -> Option<(u16, u16)> {
    let id = uevent.lines().find_map(|line| line.strip_prefix("HID_ID="))?;
    let mut fields = id.split(':').skip(1).map(|digits| u16::from_str_radix(digits, 16).ok());
    fields.next()?.zip(fields.next()?)
}

/// The first usage page of a report descriptor (HID 1.11, section 6.2.2.2).
fn usage_page(mut descriptor: &[u8]) -> Option<u16> {
    const USAGE_PAGE: u8 = 0x04;
    const SIZE_BITS: u8 = 0x03;
    loop {
        let (&prefix, rest) = descriptor.split_first()?;
        let (data, rest) = rest.split_at_checked([0, 1, 2, 4][usize::from(prefix & SIZE_BITS)])?;
        if prefix & !SIZE_BITS == USAGE_PAGE {
            return Some(u16::from_le_bytes([*data.first()?, data.get(1).copied().unwrap_or(0)]));
        }
        descriptor = rest;
    }
}

#[derive(Debug)]
pub struct Handle(File);

impl Handle {
    pub fn open(path: &CStr) -> io::Result<Self> {
        File::options().read(true).write(true).open(OsStr::from_bytes(path.to_bytes())).map(Self)
    }

    pub fn write(&mut self, numbered_report: &[u8]) -> io::Result<()> {
        self.0.write_all(numbered_report)
    }

    /// The length of the report, or 0 if `timeout` ran out.
    pub fn read(&mut self, report: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        let started = Instant::now();
        // A signal is its handler's business, and says nothing about the device.
        let ready = retry_on_intr(|| {
            let remaining = timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
            let remaining = remaining.and_then(|remaining| Timespec::try_from(remaining).ok());
            poll(&mut [PollFd::new(&self.0, PollFlags::IN)], remaining.as_ref())
        })?;
        if ready == 0 {
            return Ok(0);
        }
        match self.0.read(report)? {
            0 => Err(ErrorKind::UnexpectedEof.into()),
            length => Ok(length),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_ids_are_read() {
        assert_eq!(ids("DRIVER=hid-generic\nHID_ID=0003:00002C97:00005011\n"), Some((0x2c97, 0x5011)));
        for uevent in ["", "HID_ID=0003:00002C97", "HID_ID=0003:00012C97:00005011"] {
            assert_eq!(ids(uevent), None);
        }
    }

    #[test]
    fn the_usage_page_is_found_at_any_size_and_after_other_items() {
        for (descriptor, page) in [
            ("06a0ff0901", Some(0xffa0)),
            ("05010906", Some(1)),
            ("07a0ff0000", Some(0xffa0)),
            ("2606a0 c0 06d0f1", Some(0xf1d0)),
            ("06a0", None),
            ("", None),
        ] {
            assert_eq!(usage_page(&hex::decode(descriptor.replace(' ', "")).unwrap()), page, "{descriptor}");
        }
    }
}
