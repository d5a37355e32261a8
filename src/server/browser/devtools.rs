//! The WebSocket to a browser: commands out, replies and events in.

use std::collections::{HashMap, VecDeque};
use std::io::{self, Cursor};

use futures_util::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader, DuplexStream, Join};
use tokio::net::TcpStream;
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::task::JoinHandle;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::frame::FrameHeader;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};

use super::error::PATIENCE;
use super::protocol::{Incoming, Session};

/// Twice the longest URL that Chromium takes, which is the most that a needed event can hold.
const MAX_MESSAGE: usize = 4 << 20;
const BUFFER: usize = 16 << 10;

/// Commands that are yet to be sent, and those whose replies are waited for.
#[derive(Default)]
pub(super) struct Outbox {
    queued: VecDeque<Message>,
    last_id: i32,
    awaited: HashMap<i32, Option<Session>>,
    /// The method to send to the same session once an awaited reply has come.
    sequels: HashMap<i32, &'static str>,
}

impl Outbox {
    /// Queues a command for a session, or else for the browser itself, and gives its id.
    pub fn send(&mut self, session: Option<&str>, method: &str, params: Value) -> i32 {
        self.last_id = self.last_id.checked_add(1).unwrap_or(1);
        let mut command = json!({ "id": self.last_id, "method": method, "params": params });
        if let Some(session) = session {
            command["sessionId"] = session.into();
        }
        self.queued.push_back(Message::text(command.to_string()));
        self.last_id
    }

    /// As `send`, and nothing is settled until the reply has come.
    pub fn send_awaited(&mut self, session: Option<&str>, method: &str, params: Value) -> i32 {
        let id = self.send(session, method, params);
        self.awaited.insert(id, session.map(Into::into));
        id
    }

    /// Sends `method` once the awaited command `id` has been carried out.
    pub fn follow_with(&mut self, id: i32, method: &'static str) {
        self.sequels.insert(id, method);
    }

    fn handle_reply(&mut self, id: i32) {
        let session = self.awaited.remove(&id);
        if let Some((method, session)) = self.sequels.remove(&id).zip(session) {
            self.send(session.as_deref(), method, json!({}));
        }
    }

    pub fn is_settled(&self) -> bool {
        self.awaited.is_empty()
    }

    pub fn give_up_on_all(&mut self) {
        self.awaited.clear();
        self.sequels.clear();
    }

    /// For a session that will not reply.
    pub fn give_up_on(&mut self, session: &str) {
        self.awaited.retain(|_, asked| asked.as_deref() != Some(session));
        self.sequels.retain(|id, _| self.awaited.contains_key(id));
    }
}

/// The browser has closed the socket, or has stopped reading it.
pub(super) struct Gone;

pub(super) struct DevTools {
    socket: WebSocketStream<Join<DuplexStream, OwnedWriteHalf>>,
    sieve: JoinHandle<io::Result<()>>,
    pub outbox: Outbox,
}

impl DevTools {
    /// Takes a stream whose handshake is done.
    pub async fn over(stream: TcpStream) -> Self {
        let (from_browser, to_browser) = stream.into_split();
        let (sieved, into_sieved) = tokio::io::duplex(BUFFER);
        let config = WebSocketConfig::default().read_buffer_size(BUFFER).max_message_size(Some(MAX_MESSAGE));
        let stream = tokio::io::join(sieved, to_browser);
        Self {
            socket: WebSocketStream::from_raw_socket(stream, Role::Client, Some(config)).await,
            sieve: tokio::spawn(sieve(BufReader::new(from_browser), into_sieved)),
            outbox: Outbox::default(),
        }
    }

    /// Cancelling this loses nothing.
    pub async fn flush(&mut self) -> Result<(), Gone> {
        let sending = async {
            while let Some(command) = self.outbox.queued.front() {
                self.socket.feed(command.clone()).await?;
                self.outbox.queued.pop_front();
            }
            self.socket.flush().await
        };
        tokio::time::timeout(PATIENCE, sending).await.map_err(|_| Gone)?.map_err(|_| Gone)
    }

    /// Cancelling this loses nothing.
    pub async fn next(&mut self) -> Result<Incoming, Gone> {
        loop {
            let message = self.socket.next().await.and_then(Result::ok).ok_or(Gone)?;
            if let Some(incoming) = message.to_text().ok().and_then(Incoming::parse) {
                if let Incoming::Reply(reply) = &incoming {
                    self.outbox.handle_reply(reply.id);
                }
                return Ok(incoming);
            }
        }
    }
}

impl Drop for DevTools {
    fn drop(&mut self) {
        self.sieve.abort();
    }
}

/// Passes frames on, less the oversized. Any page can cause one, by the binding or by `console.log`,
/// and the WebSocket crate would either hold all of it in memory or hang up on the browser.
async fn sieve(mut from: BufReader<OwnedReadHalf>, mut to: DuplexStream) -> io::Result<()> {
    loop {
        let mut header = Vec::new();
        let length = loop {
            header.push(from.read_u8().await?);
            if let Some((_, length)) =
                FrameHeader::parse(&mut Cursor::new(&header)).map_err(io::Error::other)?
            {
                break length;
            }
        };
        let mut payload = (&mut from).take(length);
        if length > MAX_MESSAGE as u64 {
            tokio::io::copy_buf(&mut payload, &mut tokio::io::sink()).await?;
        } else {
            to.write_all(&header).await?;
            tokio::io::copy_buf(&mut payload, &mut to).await?;
        }
    }
}
