use super::Reply;

/// Carries one command to a device and its reply back.
pub trait Transport {
    /// Sends `command` and waits for the reply, for as long as the device waits for its user.
    ///
    /// A status word other than `9000` is a reply like any other, not an error.
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError>;
}

impl<T: Transport + ?Sized> Transport for &mut T {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        (**self).exchange(command)
    }
}

impl<T: Transport + ?Sized> Transport for Box<T> {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        (**self).exchange(command)
    }
}

/// Why a command got no reply. Each text names the cause and, where there is one, the fix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TransportError {
    /// There is no device to talk to.
    #[error("{0}")]
    NotFound(String),
    /// The device is there, but this user may not open it.
    #[error("{0}")]
    PermissionDenied(String),
    /// The device went away.
    #[error("the connection to the device was lost: {0}")]
    Disconnected(String),
    /// The device is still there and did not answer.
    #[error("the device did not answer: {0}")]
    NoReply(String),
    /// What came back is not a reply.
    #[error("the reply was garbled: {0}")]
    Garbled(String),
}
