//! APDUs over TCP, framed as Speculos does.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};

use super::framing::{End, Frames, MAX_COMMAND};
use super::hub::{Delivery, Hosted, Hub};
use crate::apdu::Reply;

pub(super) async fn accept<H: Hosted>(listener: TcpListener, hub: Arc<Hub<H>>) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of file descriptors, most likely. Some will come free.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let hub = hub.clone();
        tokio::spawn(async move {
            tokio::select! {
                biased;
                () = hub.detached() => {}
                end = serve(stream, &hub) => if end == Err(End::Oversized) {
                    hub.log(&format!("closed a connection to the APDU port: its frame was over {MAX_COMMAND} bytes"));
                },
            }
        });
    }
}

async fn serve<H: Hosted>(mut stream: TcpStream, hub: &Hub<H>) -> Result<(), End> {
    let _ = stream.set_nodelay(true);
    let mut frames = Frames::<4>::default();
    loop {
        let command = frames.next(&mut stream).await?;
        if command.is_empty() {
            continue;
        }
        // Reading on shows when the client leaves, which gives up its turn.
        let mut exchange = pin!(hub.exchange(&command));
        let delivery = loop {
            tokio::select! {
                biased;
                delivery = &mut exchange => break delivery,
                extra = frames.next(&mut stream) => match hub.reply_while_busy(&extra?) {
                    Some(reply) => send(&mut stream, &reply).await?,
                    None => hub.log("dropped with no reply, as on a real device: a command came before the last was answered"),
                },
            }
        };
        match delivery {
            Delivery::Reply(reply) => {
                let is_last = hub.read(H::poll_hang_up);
                send(&mut stream, &reply).await?;
                if is_last {
                    return Ok(());
                }
            }
            Delivery::Silence => {}
            Delivery::Disconnect => return Ok(()),
        }
    }
}

/// In one write, because clients take each read for a whole frame.
async fn send(stream: &mut TcpStream, reply: &Reply) -> Result<(), End> {
    let frame = [&(reply.data.len() as u32).to_be_bytes()[..], &reply.to_bytes()].concat();
    stream.write_all(&frame).await.map_err(|_| End::Closed)
}
