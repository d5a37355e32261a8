use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use tokio::net::{TcpListener, TcpSocket};

use super::Error;

const BACKLOG: u32 = 1024;
/// How often to look for a port that is free over both IPv4 and IPv6.
const ATTEMPTS: usize = 32;

/// Listens on `address`, or on both loopback addresses, since `localhost` may mean either.
pub(super) fn bind(address: Option<IpAddr>, port: u16) -> Result<(u16, Vec<TcpListener>), Error> {
    let attempt = || {
        let first = listen(address.unwrap_or(Ipv4Addr::LOCALHOST.into()), port)?;
        let port = first.local_addr()?.port();
        let second = match address.is_none().then(|| listen(Ipv6Addr::LOCALHOST.into(), port)) {
            Some(Err(error)) if error.kind() == ErrorKind::AddrInUse => return Err(error),
            // Any other failure is a machine without IPv6.
            second => second.and_then(Result::ok),
        };
        Ok((port, [first].into_iter().chain(second).collect()))
    };
    let retries = if port == 0 { ATTEMPTS } else { 0 };
    (0..retries)
        .fold(attempt(), |result, _| result.or_else(|_| attempt()))
        .map_err(|source| Error::Listen { port, source })
}

fn listen(address: IpAddr, port: u16) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    // Lets a restart take its port back at once. Set before picking a free port, it would let two
    // servers pick the same one; and on Windows it would let one take another's.
    socket.set_reuseaddr(cfg!(unix) && port != 0)?;
    socket.bind(SocketAddr::new(address, port))?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.listen(BACKLOG)
}
