//! Servers on loopback that play a browser's debugger, well or badly.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::{self, Message, WebSocket};

use crate::support::{Emulator, Response};

pub fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, address)
}

/// Gives every request the same bytes and, like Chromium, keeps the socket open.
pub fn answering(response: String) -> String {
    let (listener, address) = listen();
    let answer = move |stream: std::io::Result<TcpStream>| {
        let mut stream = stream.unwrap();
        BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
        let _may_be_cut_short = stream.write_all(response.as_bytes());
        stream
    };
    thread::spawn(move || listener.incoming().map(answer).collect::<Vec<_>>());
    address
}

pub fn page(body: &str) -> String {
    answering(format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{body}", body.len()))
}

pub fn version_page(url: &str) -> String {
    page(&json!({ "webSocketDebuggerUrl": url }).to_string())
}

pub fn redirect(location: &str) -> String {
    answering(format!("HTTP/1.1 302 Found\r\nLocation: {location}\r\nContent-Length: 0\r\n\r\n"))
}

pub fn attach(emulator: &Emulator, debugger: &str) -> Response {
    emulator.request(
        "POST /hollowkey/browser",
        "",
        &json!({ "debugger": debugger, "granted": true }).to_string(),
    )
}

/// A browser with one page, which the test speaks for.
pub struct Browser {
    pub socket: WebSocket<TcpStream>,
    binding: Value,
}

impl Browser {
    /// Runs `attach` with a browser's `ws://` address, and plays that browser until the script is in.
    pub fn during<R: Send>(attach: impl FnOnce(String) -> R + Send) -> (Self, R) {
        let (listener, address) = listen();
        thread::scope(|scope| {
            let (browser, accepted) = std::sync::mpsc::channel();
            thread::spawn(move || browser.send(Self::accept(&listener)).ok());
            let result = scope.spawn(|| attach(format!("ws://{address}/devtools/browser/1"))).join().unwrap();
            (accepted.recv_timeout(Duration::from_secs(60)).expect("it never attached"), result)
        })
    }

    pub fn attached_to(emulator: &Emulator) -> Self {
        Self::during(|url| attach(emulator, &url).json()).0
    }

    fn accept(listener: &TcpListener) -> Self {
        let (stream, _) = listener.accept().unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut browser = Self { socket: tungstenite::accept(stream).unwrap(), binding: Value::Null };
        browser.serve_until("Target.getTargets");
        let page = json!({ "targetId": "T", "type": "page", "url": "" });
        browser.send(json!({ "method": "Target.attachedToTarget", "params": { "sessionId": "S", "targetInfo": page } }));
        browser.binding = browser.serve_until("Runtime.addBinding")["name"].take();
        let context = json!({ "id": 1, "uniqueId": "U", "origin": "http://localhost" });
        browser.emit("Runtime.executionContextCreated", json!({ "context": context }));
        browser.serve_until("Runtime.runIfWaitingForDebugger");
        browser
    }

    fn send(&mut self, message: Value) {
        self.socket.send(Message::text(message.to_string())).unwrap();
    }

    pub fn emit(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params, "sessionId": "S" }));
    }

    /// Answers commands up to one with `method`, and gives its parameters.
    fn serve_until(&mut self, method: &str) -> Value {
        loop {
            let mut command: Value =
                serde_json::from_slice(&self.socket.read().unwrap().into_data()).unwrap();
            self.send(json!({ "id": command["id"], "result": { "product": "Mock/1\u{1b}[2J" } }));
            if command["method"] == method {
                return command["params"].take();
            }
        }
    }

    pub fn call_binding(&mut self, payload: impl ToString) {
        let call = json!({ "name": self.binding, "payload": payload.to_string(), "executionContextId": 1 });
        self.emit("Runtime.bindingCalled", call);
    }

    /// The next thing that the page's script is told.
    pub fn notice(&mut self) -> Value {
        let call = self.serve_until("Runtime.evaluate");
        let (_, argument) = call["expression"].as_str().unwrap().split_once("?.(").unwrap();
        serde_json::from_str(argument.strip_suffix(')').unwrap()).unwrap()
    }
}
