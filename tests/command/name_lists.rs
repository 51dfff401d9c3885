//! `--files-from`, with lists as editors and shells save them.

use crate::sandbox::Sandbox;

const LIST: &str = "a\r\nd/é b\r\n";

fn furnished() -> Sandbox {
    let sandbox = Sandbox::new();
    ["a", "d/é b"].iter().for_each(|name| sandbox.write(name, "x"));
    sandbox
}

#[test]
fn every_usual_form_of_a_list_is_read() {
    let marked = format!("\u{FEFF}{LIST}");
    let mut lists: Vec<Vec<u8>> = vec![b"a\nd/\xE9 b".into()];
    lists.extend(["a\rd/é b\r", " a \n  \nd/é b\t\n", "\"a\"\r\n'd/é b'", ".\\a\r\nd\\é b"].map(Vec::from));
    for text in [LIST, &marked] {
        lists.extend(
            [u16::to_le_bytes, u16::to_be_bytes].map(|unit| text.encode_utf16().flat_map(unit).collect()),
        );
        lists.extend(
            [u32::to_le_bytes, u32::to_be_bytes]
                .map(|unit| text.chars().map(u32::from).flat_map(unit).collect()),
        );
    }
    for list in lists {
        let sandbox = furnished();
        sandbox.feed("--files-from - --rm", &list).ok();
        assert_eq!(sandbox.files(), "a.wr d/é b.wr", "{}", list.escape_ascii());
    }
}

#[test]
fn a_name_that_exists_is_taken_as_it_is() {
    let sandbox = furnished();
    ["a ", "\"a\"", "d\\é b"].iter().for_each(|name| sandbox.write(name, "x"));
    sandbox.feed("--files-from - --rm", "a \r\n\"a\"\nd\\é b".as_bytes()).ok();
    assert_eq!(sandbox.files(), "\"a\".wr a a .wr d/é b d\\é b.wr");
}

#[test]
fn a_list_that_cannot_be_read_is_told_why() {
    let sandbox = furnished();
    sandbox.feed("--files-from -", b"\xFF\xFEa\0\n").fails(&["standard input", "UTF-16LE"]);
    sandbox.feed("--files-from -", b"a\0b\0").fails(&["--null"]);
    assert_eq!(sandbox.files(), "a d/é b");
}
