//! `aff lsp`, driven over its pipes.

use std::io::BufReader;
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use super::{Folder, aff, command};

/// Far more than any reply takes, and far less than the server's time for a goal.
const DEADLINE: Duration = Duration::from_secs(60);

struct Editor {
    server: Child,
    replies: Receiver<Value>,
    uri: String,
    version: i64,
}

impl Editor {
    fn open(folder: &Folder, text: &str) -> Editor {
        Editor::open_as(folder, "my%20file.aff", text)
    }

    fn open_as(folder: &Folder, name: &str, text: &str) -> Editor {
        let mut server = command(&["lsp", "--timeout", "600"]).spawn().unwrap();
        let (mut output, (sender, replies)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        let messages = std::iter::from_fn(move || Message::read(&mut output).ok()?);
        std::thread::spawn(move || messages.into_iter().try_for_each(|message| sender.send(json!(message))));
        let uri = format!("file://{}/{name}", folder.0.path().display());
        let mut editor = Editor { server, replies, uri, version: 0 };
        assert_eq!(editor.ask("initialize", json!({ "capabilities": {} }))["capabilities"]["hoverProvider"], true);
        editor.tell("initialized", json!({}));
        editor.show(&editor.uri.clone(), text);
        editor
    }

    fn show(&mut self, uri: &str, text: &str) {
        let document = json!({ "uri": uri, "languageId": "aff", "version": 0, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn tell(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    /// The next message that `wanted` accepts.
    fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.replies.recv_timeout(DEADLINE).expect("a reply")).find(wanted).unwrap()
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
        let (version, uri) = (self.version, self.uri.clone());
        let is_ready = |it: &Value| {
            it["params"]["uri"] == uri
                && it["params"]["version"] == version
                && it["params"]["diagnostics"].as_array().unwrap().len() == count
        };
        self.wait(is_ready)["params"]["diagnostics"].take()
    }

    /// The first line of the next lone diagnostic.
    fn verdict(&mut self) -> String {
        self.diagnostics(1)[0]["message"].as_str().unwrap().lines().next().unwrap().into()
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
    // It is true, and hard for any SAT solver: twelve pigeons do not fit in eleven holes.
    let all = |count, part: &dyn Fn(usize) -> String, between| Vec::from_iter((0..count).map(part)).join(between);
    let some_hole = |pigeon| all(11, &|hole| format!("any = or(any, copy x{pigeon}_{hole})"), "; ");
    let one_pigeon = |hole| all(12, &|it| format!("if x{it}_{hole} then {{ assume(free); free = ff }}"), "; ");
    let hard = &format!(
        "proc or(a: bit, b: bit) -> (a: bit) {{ if a then {{ discard b }} else {{ discard a; a = b }} }}
         goal g ({}) {{ {}; {} }} = {{ assume(ff) }}",
        all(132, &|at| format!("x{}_{}: bit", at / 11, at % 11), ", "),
        all(12, &|pigeon| format!("any = ff; {}; assume(any)", some_hole(pigeon)), "; "),
        all(11, &|hole| format!("free = tt; {}; discard free", one_pigeon(hole)), "; "),
    );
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

#[test]
fn an_open_import_is_read_from_the_editor() {
    let aff = [
        "atom S op p : S -> S\n",
        "axiom idle : S -> S { p } = { id }",
        "import \"lib.aff\"",
        "import \"mid.aff\" goal g : S -> S { p } = { id }",
    ];
    let chyp = ["gen p : 1 -> 1\n", "rule idle : p = id", "import lib", "import mid theorem g : p = id"];
    for (extension, [ops, axiom, middle, main]) in [("aff", aff), ("chyp", chyp)] {
        let [lib, mid, name] = ["lib", "mid", "main"].map(|stem| format!("{stem}.{extension}"));
        let folder = Folder::with(&[(&lib, &format!("{ops}{axiom}")), (&mid, middle)]);
        let mut editor = Editor::open_as(&folder, &name, main);
        assert_eq!(editor.verdict(), "g: proved");

        let uri = editor.uri.replace(&name, &lib);
        editor.show(&uri, ops);
        assert_eq!(editor.verdict(), "g: refuted");
        for (version, text, verdict) in [(1, &*format!("{ops}{axiom}"), "g: proved"), (2, ops, "g: refuted")] {
            let document = json!({ "uri": uri, "version": version });
            let change = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            editor.tell("textDocument/didChange", change);
            assert_eq!(editor.verdict(), verdict);
        }
        editor.tell("textDocument/didClose", json!({ "textDocument": { "uri": uri } }));
        assert_eq!(editor.verdict(), "g: proved");

        // An old revision is not the file.
        editor.show(&uri.replace("file://", "git:"), ops);
        editor.edit(main);
        assert_eq!(editor.verdict(), "g: proved");
        editor.close();
    }
}

#[test]
fn an_import_need_not_have_been_saved() {
    let folder = Folder::with(&[]);
    let mut editor = Editor::open(&folder, "import \"./new.aff\"\rgoal g : I -> I { p } = { p }");
    assert!(editor.verdict().starts_with("cannot read"));
    editor.show(&editor.uri.replace("my%20file", "new"), "total op p : I -> I");
    assert_eq!(editor.diagnostics(1)[0]["range"]["start"], json!({ "line": 1, "character": 5 }));
    assert!(editor.at("hover", 1, 18)["contents"]["value"].as_str().unwrap().contains("total op p"));
    editor.close();
}

#[test]
fn a_chyp_verdict_stands_at_the_name_of_its_goal() {
    let text = format!("{}rewrite -ff: f = f ; f by -ff\nlemma f: f = f", include_str!("../faults/verdict_place.chyp"));
    let mut editor = Editor::open_as(&folder(), "a.chyp", &text);
    let verdicts = editor.diagnostics(4);
    for (at, (line, character)) in [(3, 8), (5, 8), (6, 9), (7, 6)].into_iter().enumerate() {
        assert_eq!(verdicts[at]["range"]["start"], json!({ "line": line, "character": character }));
    }
    editor.close();
}

/// The exit status after these messages, and the id and the error code of each reply.
fn replies(messages: &[&str]) -> (i32, Value) {
    let framed = messages.iter().map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    let ran = aff(&["lsp"], String::from_iter(framed));
    let bodies = ran.stdout.split("Content-Length: ").skip(1).map(|reply| reply.split_once("\r\n\r\n").unwrap().1);
    let replies = bodies.map(|body| serde_json::from_str::<Value>(body).unwrap());
    (ran.status, replies.map(|reply| json!([reply["id"], reply["error"]["code"]])).collect())
}

#[test]
fn the_protocol_is_kept_whatever_the_editor_sends() {
    let start = r#"{"id": 1, "method": "initialize", "params": {"capabilities": {}}}"#;
    let hover = r#"{"id": 2, "method": "textDocument/hover"}"#;
    let (shutdown, exit) = (r#"{"id": 3, "method": "shutdown"}"#, r#"{"method": "exit"}"#);
    assert_eq!(replies(&[exit]), (1, json!([])));
    assert_eq!(replies(&[start, exit, shutdown]), (1, json!([[1, null]])));
    assert_eq!(
        replies(&[hover, start, start, hover, shutdown, hover, shutdown, exit]),
        (0, json!([[2, -32002], [1, null], [1, -32600], [2, -32602], [3, null], [2, -32600], [3, -32600]]))
    );
    assert_eq!(
        replies(&[start, "{not JSON", "[]", r#"{"id": 4, "method": 5}"#, shutdown, exit]),
        (0, json!([[1, null], [null, -32700], [null, -32600], [4, -32600], [3, null]]))
    );
    let ran = aff(&["lsp"], "Content-Length: 99999999999999\r\n\r\n{}");
    assert!(ran.status == 2 && ran.stderr.contains("ends inside a message"), "{ran:?}");
}

#[test]
fn the_verdicts_of_an_instance_stand_at_its_name() {
    let folder = Folder::with(&[("t.aff", "atom M  total op f : M -> M")]);
    let mut editor = Editor::open(&folder, "atom A  total op g : A -> A\ninstance T of \"t.aff\" (M = A, f = g)");
    assert_eq!(editor.diagnostics(1)[0]["range"]["start"], json!({"line": 1, "character": 9}));
    editor.close();
}
