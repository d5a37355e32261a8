//! The card's end of vpcd, the virtual reader for pcscd. Connecting puts the card in.

use std::sync::Arc;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;

use super::CardHost;
use crate::cryptnox::Card;
use crate::server::framing::{End, Frames};
use crate::server::hub::{Delivery, Hub};

const RETRY: Duration = Duration::from_millis(200);
const POWER_OFF: u8 = 0;
const POWER_ON: u8 = 1;
const RESET: u8 = 2;
const GET_ATR: u8 = 4;

pub(in crate::server) async fn stay_in_reader(hub: Arc<Hub<CardHost>>, address: String) {
    let mut said_waiting = false;
    loop {
        hub.until(|host| host.card.is_inserted().then_some(())).await;
        match TcpStream::connect(&address).await {
            Ok(stream) => {
                said_waiting = false;
                hub.log(&format!("the card is in the virtual reader at {address}"));
                hub.with(|host| host.in_vpcd = Some(true));
                tokio::select! {
                    biased;
                    () = hub.detached() => {}
                    _ = serve(stream, &hub) => {}
                }
                hub.with(|host| {
                    host.in_vpcd = Some(false);
                    host.card.power_cycle();
                });
            }
            Err(error) if !std::mem::replace(&mut said_waiting, true) => {
                hub.log(&format!("waiting for the virtual reader at {address} ({error}); it comes with pcscd and vsmartcard-vpcd"));
            }
            Err(_) => {}
        }
        tokio::time::sleep(RETRY).await;
    }
}

async fn serve(mut stream: TcpStream, hub: &Hub<CardHost>) -> Result<(), End> {
    let _ = stream.set_nodelay(true);
    let mut frames = Frames::<2>::default();
    loop {
        let Some(message) = frames.take()? else {
            // vpcd writes a length and a body apart, and holds the body until the length is
            // acknowledged. Linux would wait 40 ms to do that, and forgets this setting each time.
            #[cfg(target_os = "linux")]
            let _ = stream.set_quickack(true);
            frames.fill(&mut stream).await?;
            continue;
        };
        let answer = match message[..] {
            // This is also the presence poll, so it must leave an open channel alone.
            [GET_ATR] => Card::ATR.to_vec(),
            [POWER_OFF | POWER_ON | RESET] => {
                hub.with(|host| host.card.power_cycle());
                continue;
            }
            [] | [_] => continue,
            _ => match hub.exchange(&message).await {
                Delivery::Reply(reply) => reply.to_bytes(),
                Delivery::Silence | Delivery::Disconnect => return Ok(()),
            },
        };
        stream
            .write_all(&[&(answer.len() as u16).to_be_bytes()[..], &answer].concat())
            .await
            .map_err(|_| End::Closed)?;
    }
}
