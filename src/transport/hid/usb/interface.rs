use std::ffi::CString;

/// One HID interface of a device, as the system lists it.
pub struct Interface {
    pub path: CString,
    pub product_id: u16,
    /// `None` where the system does not tell.
    pub usage_page: Option<u16>,
    /// `None` where the system does not tell.
    pub number: Option<u8>,
}
