//! `aff lsp`, driven over its pipes.

use std::io::BufReader;
use std::process::{Child, ChildStdout};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use super::{Folder, command};

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
    version: i64,
}

impl Editor {
    fn open(folder: &Folder, text: &str) -> Editor {
        let mut server = command(&["lsp", "--timeout", "600"]).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let uri = format!("file://{}/my%20file.aff", folder.0.path().display());
        let mut editor = Editor { server, replies, uri, version: 0 };
        assert_eq!(editor.ask("initialize", json!({ "capabilities": {} }))["capabilities"]["hoverProvider"], true);
        editor.tell("initialized", json!({}));
        let document = json!({ "uri": editor.uri, "languageId": "aff", "version": 0, "text": text });
        editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
        editor
    }

    fn tell(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    /// The next message that `wanted` accepts.
    fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| json!(Message::read(&mut self.replies).unwrap().unwrap())).find(wanted).unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        self.wait(|message| message["id"] == 1)["result"].take()
    }

    fn at(&mut self, method: &str, line: u32, character: u32) -> Value {
        let params =
            json!({ "textDocument": { "uri": self.uri }, "position": { "line": line, "character": character } });
        self.ask(&format!("textDocument/{method}"), params)
    }

    fn edit(&mut self, text: &str) {
        self.version += 1;
        let document = json!({ "uri": self.uri, "version": self.version });
        self.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [{ "text": text }] }));
    }

    /// The diagnostics of the latest version, once there are so many.
    fn diagnostics(&mut self, count: usize) -> Value {
        let version = self.version;
        let is_ready = |it: &Value| {
            it["params"]["version"] == version && it["params"]["diagnostics"].as_array().unwrap().len() == count
        };
        self.wait(is_ready)["params"]["diagnostics"].take()
    }

    fn close(mut self) {
        self.ask("shutdown", Value::Null);
        self.tell("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}

const TEXT: &str = "import \"ops.aff\"\r
proc twice(s: S, 𝔟: bit) { t = p(s); s = p(t) }\r
goal same (s: S) { (s, _) = twice(s, tt) } = { s = p(p(s)) }\r
goal other (s: S) { s = p(s) } = { skip }\r\n";

fn folder() -> Folder {
    Folder::with(&[("ops.aff", "atom S\nop p : S -> S\n"), ("broken.aff", "atom S\nop p : T -> S\n")])
}

#[test]
fn errors_and_verdicts_follow_the_edits() {
    let folder = folder();
    let mut editor = Editor::open(&folder, TEXT);
    let verdicts = editor.diagnostics(2);
    assert_eq!(
        (&verdicts[0]["message"], &verdicts[0]["range"]["start"]),
        (&json!("same: proved"), &json!({ "line": 2, "character": 5 }))
    );
    assert!(
        verdicts[1]["severity"] == 1
            && verdicts[1]["message"].as_str().unwrap().starts_with("other: refuted\n  input:")
    );

    editor.edit(&TEXT.replace("p(t)", "p(s)"));
    let error = editor.diagnostics(1)[0].take();
    assert!(error["message"].as_str().unwrap().contains("already used"), "{error}");
    assert_eq!(error["range"]["start"], json!({ "line": 1, "character": 44 }));

    editor.edit("import \"broken.aff\"");
    assert!(editor.diagnostics(1)[0]["message"].as_str().unwrap().contains("broken.aff:2: "));
    editor.close();
}

#[test]
fn an_edit_does_not_wait_for_a_hard_goal() {
    // It is false, but only in infinite models.
    let hard =
        "atom S op p : S -> S op q : S -> S axiom back : S -> S { p ; q } = { id } goal g : S -> S { q ; p } = { id }";
    let folder = folder();
    let mut editor = Editor::open(&folder, hard);
    editor.diagnostics(0);
    editor.edit(TEXT);
    editor.diagnostics(2);
    editor.close();
}

#[test]
fn hovers_and_definitions_know_variables_and_items() {
    let folder = folder();
    let mut editor = Editor::open(&folder, TEXT);
    let hover = editor.at("hover", 1, 44)["contents"]["value"].as_str().unwrap().to_owned();
    assert!(hover.starts_with("```aff\nt: S\n```\n\nLive before this statement: `𝔟: bit`, `t: S`\n"), "{hover}");
    let picture = hover.split_once("](file://").unwrap().1.trim_end_matches(')');
    assert!(std::fs::read_to_string(picture).unwrap().contains("<svg"));
    assert!(editor.at("hover", 2, 29)["contents"]["value"].as_str().unwrap().contains("proc twice(s: S, 𝔟: bit)"));

    assert_eq!(editor.at("definition", 1, 44)["range"]["start"], json!({ "line": 1, "character": 28 }));
    let op = editor.at("definition", 3, 24);
    assert!(op["uri"].as_str().unwrap().ends_with("/ops.aff") && op["range"]["start"]["line"] == 1, "{op}");
    assert_eq!(editor.at("definition", 99, 99), Value::Null);
    assert_eq!(editor.ask("textDocument/rename", json!({})), Value::Null);
    editor.close();
}
