//! `wring analyze`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, prose, records};
use crate::testing::Noise;

fn entropies(record: &Value) -> [f64; 4] {
    ["entropy", "entropy_order1", "entropy_order2", "entropy_delta"]
        .map(|key| (record[key].as_f64().unwrap() * 100.0).round() / 100.0)
}

#[test]
fn entropies_are_those_of_the_source() {
    let sandbox = Sandbox::new();
    assert_eq!(
        entropies(&sandbox.feed("analyze --json", &b"aabb".repeat(5000)).json()),
        [1.0, 1.0, 0.0, 1.5]
    );
    let ramp = sandbox.feed("analyze --json", &(0..=255).cycle().take(25_600).collect::<Vec<u8>>()).json();
    assert_eq!((entropies(&ramp), &ramp["distinct_symbols"]), ([8.0, 0.0, 0.0, 0.0], &json!(256)));
}

#[test]
fn sizes_are_real_and_the_advice_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("it's", prose(40_000));
    let record = sandbox.run("analyze --json it's").json();
    assert_eq!(json!([record["sampled"], record["content"][0]["kind"]]), json!([false, "text"]));
    for result in record["results"].as_array().unwrap() {
        assert_eq!(
            result["compressed_bytes"],
            sandbox.run(&format!("{} -c it's", result["options"].as_str().unwrap())).ok().len()
        );
    }
    sandbox.shell(record["advice"][2]["command"].as_str().unwrap()).ok();
    assert_eq!(sandbox.files(), "it's it's.wr");
}

#[test]
fn short_empty_and_missing_input_each_get_their_word() {
    let sandbox = Sandbox::new();
    sandbox.write("empty", "");
    sandbox.write("noise", Noise::new(1).bytes(3000));
    let text = sandbox.run("analyze empty noise").text();
    assert!(
        text.contains("too short") && text.contains("next to nothing") && !text.contains("NaN"),
        "{text}"
    );
    let found = records(&sandbox.run("analyze --json missing empty").fails(&["missing"]));
    assert_eq!(json!([found[0]["status"], found[1]["entropy"]]), json!(["error", 0.0]));
}

#[test]
fn long_input_is_sampled_and_says_so() {
    let (sandbox, mut input) = (Sandbox::new(), vec![0; 52 << 20]);
    input[26 << 20..].iter_mut().step_by(2).for_each(|byte| *byte = 1);
    sandbox.write("long", &input);
    let (file, pipe) =
        (sandbox.run("analyze --json long").json(), sandbox.feed("analyze --json", &input).json());
    assert!(
        file["sampled"] == true
            && file["original_bytes"] == input.len()
            && file["counted_bytes"] != input.len()
    );
    assert!(file["profile"] == pipe["profile"] && file["profile"][0] == 0.0 && file["profile"][30] == 1.0);
    let full = sandbox.feed("analyze --json --full", &input[..9 << 20]).json();
    assert!(full["sampled"] == false && full["counted_bytes"] == 9 << 20);
}

#[test]
fn the_chart_escapes_its_title_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("<&", prose(3000));
    assert!(sandbox.run("analyze --svg chart <&").text().contains("Real sizes"));
    assert!(String::from_utf8(sandbox.read("chart")).unwrap().contains(">&lt;&amp;: 3000 bytes<"));
    sandbox.run("analyze --svg chart <&").fails(&["already exists"]);
    sandbox.run("analyze -f --svg <& <&").fails(&["same file"]);
}

#[test]
fn compressed_files_are_known_for_what_they_are() {
    let (sandbox, text) = Sandbox::with_prose(20_000);
    for (options, format) in [("-1", "wr"), ("lzw --format z", "z"), ("--format gz", "gz")] {
        let packed = sandbox.run(&format!("{options} -c a")).ok();
        let record = sandbox.feed("analyze --json", &packed).json();
        assert_eq!(
            json!([record["format"], record["original_bytes"], record["unpacked_bytes"], record["advice"]]),
            json!([format, packed.len(), text.len(), []])
        );
        assert_eq!(record["unpacked_content"][0]["kind"], "text");
        assert!(record["content"][0]["kind"].as_str().unwrap().starts_with("compressed: a ."));
        assert!(record["notes"].to_string().contains("wring -dc | wring analyze"));
    }
    let lookalike = sandbox.feed("analyze --json", &[b"\x1F\x8B", &text[..]].concat()).json();
    assert!(lookalike["notes"].to_string().contains("does not unpack") && lookalike["advice"][2].is_object());
}

#[test]
fn the_advice_does_not_rest_on_timings() {
    // Bytes without memory: many methods come close to the best, and some are about equally fast.
    let bytes: Vec<u8> = Noise::new(1).bytes(30_000).iter().map(|byte| byte.leading_zeros() as u8).collect();
    let advice = || Sandbox::new().feed("analyze --json", &bytes).json()["advice"].clone();
    let first = advice();
    assert_eq!([&first[0]["command"], &first[1]["command"]], ["wring huffman"; 2]);
    assert_eq!(advice(), first);
}
