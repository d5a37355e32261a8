use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use super::advice::MAY_BE_IN_REVIEW;
use super::lock::name_of_port;
use crate::apdu::{Reply, Status, Transport, TransportError};

pub(super) const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// The longest reply data that an APDU can have.
pub(super) const MAX_REPLY: usize = 65536;

/// The APDU port of Speculos or of `hollowkey emulate`.
#[derive(Debug)]
pub struct Tcp {
    /// `None` after a failure, when a late reply could be taken for the next command's.
    stream: Option<BufReader<TcpStream>>,
}

impl Tcp {
    /// Connects to `HOST:PORT`.
    pub fn connect(address: &str) -> Result<Self, TransportError> {
        let (stream, _) = connect(address)?;
        Ok(Self { stream: Some(BufReader::new(stream)) })
    }

    /// Gives up on a reply after `timeout`. Without one, it waits for as long as a user may take.
    pub fn with_timeout(self, timeout: Option<Duration>) -> Self {
        if let Some(stream) = &self.stream {
            let _ = stream.get_ref().set_read_timeout(timeout);
        }
        self
    }

    /// The name of the [`DeviceLock`](super::DeviceLock) of the device at `HOST:PORT`. Take the lock
    /// before connecting, because Speculos sends every reply to its newest connection.
    pub fn lock_name(address: &str) -> Result<String, TransportError> {
        let lowest =
            address.to_socket_addrs().and_then(|peers| peers.min().ok_or(ErrorKind::AddrNotAvailable.into()));
        lowest.map(name_of_port).map_err(|error| unreachable(address, &error))
    }
}

/// Tries each address of the host, since `localhost` may be IPv4 or IPv6.
pub(super) fn connect(address: &str) -> Result<(TcpStream, SocketAddr), TransportError> {
    let attempt = || {
        let mut result = Err(io::Error::from(ErrorKind::AddrNotAvailable));
        for peer in address.to_socket_addrs()? {
            result = result.or_else(|_| Ok((TcpStream::connect_timeout(&peer, CONNECT_TIMEOUT)?, peer)));
        }
        result.and_then(|(stream, peer)| stream.set_nodelay(true).map(|()| (stream, peer)))
    };
    attempt().map_err(|error| unreachable(address, &error))
}

fn unreachable(address: &str, error: &io::Error) -> TransportError {
    TransportError::NotFound(format!(
        "cannot reach {address}: {error}; start `hollowkey emulate` or Speculos there, or check the port"
    ))
}

impl Transport for Tcp {
    fn exchange(&mut self, command: &[u8]) -> Result<Reply, TransportError> {
        let mut stream = self
            .stream
            .take()
            .ok_or_else(|| TransportError::Disconnected("it failed earlier; connect again".into()))?;
        let frame = [&(command.len() as u32).to_be_bytes(), command].concat();
        stream.get_mut().write_all(&frame).map_err(from_io)?;
        let reply = read_reply(&mut stream)?;
        self.stream = Some(stream);
        Ok(reply)
    }
}

/// A reply's length does not count its status word.
pub(crate) fn read_reply(stream: &mut impl Read) -> Result<Reply, TransportError> {
    let mut length = [0; 4];
    stream.read_exact(&mut length).map_err(from_io)?;
    let length = u32::from_be_bytes(length) as usize;
    if length > MAX_REPLY {
        return Err(TransportError::Garbled(
            "it is far too long; check that this is the APDU port, and use http:// for the REST port".into(),
        ));
    }
    let (mut data, mut status) = (vec![0; length], [0; 2]);
    stream.read_exact(&mut data).and_then(|()| stream.read_exact(&mut status)).map_err(from_io)?;
    Ok(Reply { data, status: Status(u16::from_be_bytes(status)) })
}

fn from_io(error: io::Error) -> TransportError {
    match error.kind() {
        ErrorKind::WouldBlock | ErrorKind::TimedOut => TransportError::NoReply(MAY_BE_IN_REVIEW.into()),
        ErrorKind::UnexpectedEof => {
            TransportError::Disconnected("it was reset, unplugged or stopped; check it and try again".into())
        }
        _ => TransportError::Disconnected(format!("{error}; check it and try again")),
    }
}
