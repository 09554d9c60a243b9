//! Messages on standard input and output. The connection of `lsp_server` ends at the first one that it cannot parse,
//! and cannot send the reply that JSON-RPC asks for then, which has no id.

use std::io::{self, BufRead, ErrorKind, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// The next request, notification or response, or none at the end of the input. Anything else gets an error for a reply.
pub fn receive(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    while let Some(body) = body(input)? {
        let (id, code, why) = match serde_json::from_slice(&body) {
            Err(why) => (Value::Null, ErrorCode::ParseError, why),
            Ok(value) => match message(&value) {
                Ok(message) => return Ok(Some(message)),
                Err(why) => (value["id"].clone(), ErrorCode::InvalidRequest, why),
            },
        };
        let id = if id.is_string() || id.is_number() { id } else { Value::Null };
        write(json!({ "id": id, "error": { "code": code as i32, "message": why.to_string() } }));
    }
    Ok(None)
}

pub fn send(message: impl Into<Message>) {
    write(json!(message.into()));
}

/// The kind is told by the fields. Trying each kind in turn would take a faulty request for a notification.
fn message(value: &Value) -> serde_json::Result<Message> {
    let has = |field: &str| value.get(field).is_some();
    if !value.is_object() {
        Err(serde::de::Error::custom("a message must be an object"))
    } else if has("result") || has("error") {
        serde_json::from_value(value.clone()).map(Message::Response)
    } else if has("id") {
        serde_json::from_value(value.clone()).map(Message::Request)
    } else {
        serde_json::from_value(value.clone()).map(Message::Notification)
    }
}

/// Without a length there is no telling where the next message starts, so that is an error.
fn body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    for line in input.by_ref().lines() {
        let line = line?;
        if let Some((name, value)) = line.split_once(':')
            && name.eq_ignore_ascii_case("Content-Length")
        {
            length = value.trim().parse::<u64>().ok();
        } else if line.is_empty() {
            let length = length.ok_or_else(|| io::Error::other("a message has no valid `Content-Length`"))?;
            let mut body = Vec::new();
            if (input.take(length).read_to_end(&mut body)? as u64) < length {
                return Err(io::Error::new(ErrorKind::UnexpectedEof, "the input ends inside a message"));
            }
            return Ok(Some(body));
        }
    }
    Ok(None)
}

fn write(mut message: Value) {
    message["jsonrpc"] = "2.0".into();
    let (text, mut output) = (message.to_string(), io::stdout().lock());
    // If the editor has gone, the next read says so.
    _ = write!(output, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| output.flush());
}
