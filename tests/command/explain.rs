//! `wring explain` against worked examples.

use serde_json::{Value, json};

use crate::sandbox::{Outcome, Sandbox};

pub fn run(line: &str) -> Outcome {
    Sandbox::new().shell(&format!("wring explain {line}"))
}

pub fn explain(line: &str) -> Value {
    assert!(!run(line).text().is_empty());
    run(&format!("{line} --json")).json()
}

pub fn column(table: &Value, key: &str) -> String {
    let cells = table
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row[key].as_str().map_or_else(|| row[key].to_string(), String::from));
    cells.collect::<Vec<_>>().join(" ")
}

#[test]
fn measures_match_the_textbook() {
    for (line, key, expected) in [
        ("entropy --probs .2 .4 .2 .1 .1", "entropy", 2.1219),
        ("huffman --probs .2 .4 .2 .1 .1", "average_length", 2.2),
        ("huffman --probs .2 .4 .2 .1 .1", "variance", 0.16),
        ("huffman --probs .8,.02,.18", "entropy", 0.8157),
        ("huffman --probs .8,.02,.18", "average_length", 1.2),
        ("huffman --probs .8,.02,.18 --group 2", "average_group_length", 1.7228),
        ("huffman --probs .8,.02,.18 --group 2", "average_length", 0.8614),
        ("huffman --probs 1/3 1/2 1/12 1/12", "entropy", 1.6258),
        ("huffman --probs 1/3 1/2 1/12 1/12", "average_length", 1.6667),
        ("huffman --probs 1/3 1/2 1/12 1/12 --group 2", "average_length", 1.6458),
        ("huffman --probs 1/3 1/2 1/12 1/12 --group 3", "average_length", 1.6373),
        ("huffman --probs 1/3 1/2 1/12 1/12 --group 4", "average_length", 1.6332),
        ("huffman --probs .2 .05 .2 .2 .25 .1 --radix 3", "average_length", 1.7),
        ("huffman --text 'then the hen began to eat'", "entropy", 2.9347),
        ("huffman --text 'then the hen began to eat'", "total_length", 75.0),
        ("shannon --probs .5 .25 .125 .125", "average_length", 1.75),
        ("shannon --probs .5 .25 .125 .125 --actual 1 1 1 1", "actual_average_length", 2.25),
        ("shannon --probs .5 .25 .125 .125 --actual 1 1 1 1", "divergence", 0.25),
        ("shannon-fano --probs 15,7,6,6,5", "average_length", 89.0 / 39.0),
        ("shannon-fano --probs 15,7,6,6,5", "huffman_average_length", 87.0 / 39.0),
        ("entropy --markov '.99 .01; .3 .7'", "entropy", 0.2056),
        ("entropy --markov 'w: w=.99, b=.01; b: w=.3, b=.7'", "entropy_rate", 0.1066),
        ("entropy --markov '[[0, 1, 0], [0, 0, 1], [0, 1, 0]]'", "entropy", 1.0),
        ("golomb --p .9", "best_m", 7.0),
        ("golomb --p 1/2", "average_length", 2.0),
        ("tunstall -b 3 --probs A=.6,B=.3,C=.1", "average_length", 3.0 / 1.96),
        ("code 0 10 110 111", "kraft_sum", 1.0),
        ("entropy --probs '0,5;0,25;0,25'", "entropy", 1.5),
        ("entropy --probs ¼ ¼ ½", "entropy", 1.5),
        ("entropy --probs 0.3333 0.3333 0.3333", "entropy", 1.585),
        ("entropy --markov '0,99 0,01; 0,3 0,7'", "entropy_rate", 0.1066),
        ("entropy --markov '0,99;0,01\r\n0,3;0,7'", "entropy_rate", 0.1066),
        ("golomb --p 0,9", "best_m", 7.0),
        ("entropy --words --text 'to be or not to be'", "entropy", 1.9183),
        ("entropy --words --text '10, 10, 200, -3'", "entropy", 1.5),
        ("huffman --words --text 'to be or not to be'", "total_length", 12.0),
        ("huffman --text 'then the hen began to eat'", "fixed_length", 100.0),
        ("huffman --probs a=2,b=1,space=1 --text 'a b'", "total_length", 5.0),
        ("code 1 01 00 --probs '.5 .25 .25'", "average_length", 1.5),
        ("code --probs '.5 .25 .25' 00 01 1", "average_length", 1.75),
        ("code 00 01 1 --probs '.5 .25 .25'", "huffman_average_length", 1.5),
        ("code x=0 y=10 z=11 --probs z=.5,y=.25,x=.25", "average_length", 1.75),
        ("code x=0 y=10 z=11 --probs .5 .25 .25", "entropy", 1.5),
        ("code --lengths 1 2 2 --probs 1,1,2", "redundancy", 0.25),
    ] {
        let found = explain(line)[key].as_f64().unwrap();
        assert!((found - expected).abs() < 5e-5, "{line}: {key} is {found}");
    }
}

#[test]
fn tables_match_the_textbook() {
    for (line, table, key, expected) in [
        ("huffman --probs .2 .4 .2 .1 .1", "symbols", "length", "2 2 2 3 3"),
        ("huffman --probs .2 .05 .2 .2 .25 .1 --radix 3", "merges", "weight", "0.15 0.55 1.0"),
        ("shannon --probs .5 .25 .125 .125", "symbols", "codeword", "0 10 110 111"),
        ("shannon-fano-elias --probs .25 .5 .125 .125", "symbols", "codeword", "001 10 1101 1111"),
        (
            "adaptive-huffman --algorithm fgk --alphabet a..z --text aardva",
            "steps",
            "bits",
            "00000 1 010001 0000011 0001011 0",
        ),
        ("unary 0 3", "steps", "bits", "0 1110"),
        (
            "golomb -m 5 0 1 2 3 4 5 6 7 8 9 10 21",
            "steps",
            "bits",
            "000 001 010 0110 0111 1000 1001 1010 10110 10111 11000 1111001",
        ),
        ("rice -k 2 0 9", "steps", "bits", "000 11001"),
        ("gamma 1 2 4 9", "steps", "bits", "0 100 11000 1110001"),
        ("delta 1 2 4 9", "steps", "bits", "0 1000 10100 11000001"),
        ("gamma --zeros-first 1 2 5", "steps", "bits", "1 010 00101"),
        ("delta --zeros-first 1 2 5 17", "steps", "bits", "1 0100 01101 001010001"),
        ("unary --zeros-first 0 3", "steps", "bits", "1 0001"),
        ("golomb --zeros-first -m 5 3 21", "steps", "bits", "1110 0000101"),
        ("rice --zeros-first -k 2 0 9", "steps", "bits", "100 00101"),
        ("entropy --words --text '10 9 -1 9'", "symbols", "symbol", "-1 9 10"),
        ("tunstall -b 2 --probs x=3,y=1", "source", "probability", "0.75 0.25"),
        ("huffman --group 2 --probs x=3,y=1 --actual y=3,x=1", "source", "probability", "0.75 0.25"),
        ("entropy --probs x=3,y=1 --actual y=3,x=1", "actual", "probability", "0.25 0.75"),
        ("tunstall -b 2 --text AAABAABAABAABAAA", "symbols", "symbol", "AAA AAB AB B"),
        ("tunstall -b 2 --text AAABAABAABAABAAA", "steps", "bits", "00 11 01 01 01 00"),
        ("arithmetic --probs 0=.8,1=.2 --text 00100", "steps", "high", "4/5 16/25 16/25 384/625 1856/3125"),
        ("code --lengths 3 1 2 3", "symbols", "codeword", "110 0 10 111"),
    ] {
        assert_eq!(column(&explain(line)[table], key), expected, "{line}");
    }
    assert_eq!(
        explain("tunstall -b 3 --probs A=.6,B=.3,C=.1")["dictionary"],
        json!(["B", "C", "AB", "AC", "AAA", "AAB", "AAC"])
    );
}

#[test]
fn arithmetic_coding_is_exact() {
    let long = explain("arithmetic --probs A=.5,B=.3,C=.2 --text ACBBCAABAA");
    assert_eq!([&long["bits"], &long["steps"][9]["decimal"]], ["0111100011110001", "[0.472425, 0.47245875)"]);
    let short = explain("arithmetic --probs 0=.8,1=.2 --text 00100");
    assert_eq!(
        [&short["bits"], &short["shortest_bits"], &short["steps"][4]["decimal"]],
        ["10001", "1001", "[0.512, 0.59392)"]
    );
    assert_eq!(explain("arithmetic --probs A=.5,B=.3,C=.2 --decode 0111100011110001")["text"], "ACBBCAABAA");
}

#[test]
fn lzw_matches_the_textbook_both_ways() {
    let (text, codes) = ("abc".repeat(12), "97 98 99 256 258 257 259 262 261 264 260 266 263 99");
    let [forth, back] =
        [format!("lzw --text {text}"), format!("lzw --decode {codes}")].map(|line| explain(&line));
    assert!(
        column(&forth["steps"], "code") == codes && back["codes"] == forth["codes"] && back["text"] == text
    );
    let early = back["steps"].as_array().unwrap().iter().filter(|step| step["early"] == true);
    assert_eq!(column(&early.cloned().collect(), "code"), "262 264 266");
}

#[test]
fn decodability_matches_the_textbook() {
    for (words, prefix, unique) in [
        ("0 10 110 111", true, true),
        ("0 01 11", false, true),
        ("0 01 011 0111", false, true),
        ("00 001 1010 0101", false, true),
        ("0 01 10", false, false),
        ("1 1", false, false),
        ("--lengths 1 1 2", false, false),
    ] {
        let found = explain(&format!("code {words}"));
        assert_eq!([&found["prefix"], &found["uniquely_decodable"]], [prefix, unique], "{words}");
    }
    assert_eq!(explain("code 0 01 10")["ambiguous"], "010");
    assert_eq!(explain("code 0 01 11 --decode 0111 0")["text"], "BCA");
}

#[test]
fn every_code_runs_backwards() {
    let (text, probs) = ("é,) <é\\é,) &é", "--probs \"é=4 ','=2 ')'=2 ' '=2 <=1 &=1 \\\\=1\"");
    let symbol_codes =
        ["huffman", "huffman --radix 3", "shannon", "shannon-fano", "shannon-fano-elias", "tunstall -b 3"];
    let symbol_codes = symbol_codes.map(|code| (format!("{code} {probs}"), "bits", ""));
    let others = [
        (format!("arithmetic {probs}"), "bits", "--length 13"),
        ("adaptive-huffman --alphabet bytes".into(), "bits", ""),
        ("lz77".into(), "output", ""),
        ("lz78".into(), "output", ""),
    ];
    for (code, key, more) in symbol_codes.into_iter().chain(others) {
        let coded = explain(&format!("{code} --text '{text}'"))[key].as_str().unwrap().to_string();
        assert_eq!(explain(&format!("{code} {more} --decode '{coded}'"))["text"], text, "{code}");
    }
    let codes = ["unary", "gamma", "delta", "golomb -m 7", "rice -k 3"];
    for code in codes.into_iter().flat_map(|code| [code.into(), format!("{code} --zeros-first")]) {
        let bits = explain(&format!("{code} 1 70 6"))["bits"].clone();
        assert_eq!(explain(&format!("{code} --decode {bits}"))["numbers"], json!([1, 70, 6]), "{code}");
    }
}

#[test]
fn every_code_takes_words() {
    let (text, probs, alphabet) =
        ("to be f(x) to be to", "--probs 'to=3 be=2 f(x)=1'", "--alphabet 'to be f(x)'");
    for (code, key, more) in [
        (format!("huffman --group 2 {probs}"), "bits", ""),
        (format!("shannon {probs}"), "bits", ""),
        (format!("shannon-fano {probs}"), "bits", ""),
        (format!("shannon-fano-elias {probs}"), "bits", ""),
        (format!("tunstall -b 2 {probs}"), "bits", ""),
        (format!("arithmetic {probs}"), "bits", "--length 6"),
        (format!("adaptive-huffman {alphabet}"), "bits", ""),
        (format!("lzw {alphabet}"), "codes", ""),
        (format!("mtf {alphabet}"), "codes", ""),
        (format!("ppm {alphabet}"), "bits", "--length 6"),
        ("code to=0 be=10 'f(x)=11'".into(), "bits", ""),
        ("lz77".into(), "output", ""),
        ("lz78".into(), "output", ""),
        ("runs".into(), "output", ""),
        ("bwt".into(), "transform", "--row 3"),
    ] {
        let coded = explain(&format!("{code} --words --text '{text}'"))[key].to_string().replace('"', "");
        assert_eq!(explain(&format!("{code} --words {more} --decode '{coded}'"))["text"], text, "{code}");
    }
    assert_eq!(explain("lz78 --words --text 'to be to be'")["output"], "(0,to) (0,be) (1,be)");
}

#[test]
fn a_given_code_is_used_however_it_is_typed() {
    for code in [
        "x=0 y=10 z=11",
        "x = 0, y = 10, z = 11",
        "'x -> 0; y -> 10; z -> 11'",
        r#"'{"x": "0", "y": "10", "z": "11"}'"#,
        "'symbol\tcodeword\r\nx\t0\r\ny\t10\r\nz\t11'",
        "x 0 y 10 z 11",
        "0 10 11",
    ] {
        assert_eq!(explain(&format!("code {code} --text zxy"))["bits"], "11010", "{code}");
    }
    assert_eq!(explain("code x=0 y=10 z=11 --decode 11010")["text"], "zxy");
}

#[test]
fn lzw_is_numbered_as_the_book_does() {
    for (options, codes, fixed_length) in [
        ("--alphabet xy --first-code 1", [1, 2, 3, 1], 12),
        ("--alphabet x,y --first-code 1 --width 12", [1, 2, 3, 1], 48),
        ("--alphabet '{y, x}'", [1, 0, 2, 1], 12),
        ("--alphabet xy --reserve 2", [0, 1, 4, 0], 12),
        ("--reserve 1", [120, 121, 257, 120], 36),
    ] {
        let found = explain(&format!("lzw {options} --text xyxyx"));
        assert_eq!(json!([found["codes"], found["fixed_length"]]), json!([codes, fixed_length]), "{options}");
        assert_eq!(explain(&format!("lzw {options} --decode '{codes:?}'"))["text"], "xyxyx", "{options}");
    }
}

#[test]
fn a_tag_is_a_decimal_or_a_fraction() {
    for tag in
        ["0.5", ".5", "0,5", "1/2", "½", "50%", "0.36", "0b0.1", "0.599999999999999999999999999999999999"]
    {
        assert_eq!(
            explain(&format!("arithmetic --probs x=.6,y=.4 --decode {tag} --length 2"))["text"],
            "xy",
            "{tag}"
        );
    }
    assert_eq!(explain("arithmetic --probs x=.6,y=.4 --decode 0.6 --length 2")["text"], "yx");
    assert_eq!(explain("arithmetic --probs x=.6,y=.4 --text xy")["midpoint"], "0.48");
}

#[test]
fn the_text_says_what_was_assumed() {
    for (line, words) in [
        ("gamma 5", "ones, then a zero"),
        ("rice -k 1 --zeros-first 5", "zeros, then a one"),
        ("huffman --text abracadabra", "Total length      23 bits"),
        ("huffman --probs .33 .33 .33", "scaled to 1"),
        ("arithmetic --probs x=1,y=0,z=1", "left out: 'y'"),
        ("arithmetic --probs 1,1 --decode 0.11 --length 1", "as a decimal"),
    ] {
        assert!(run(line).text().contains(words), "{line}");
    }
}

#[test]
fn symbols_stay_text_in_drawings() {
    let (sandbox, line) = (Sandbox::new(), r#"huffman --text "$(printf '<&"\\\001')""#);
    let [dot, svg] = ["--dot", "--svg"].map(|form| run(&format!("{line} {form}")).text());
    assert!(
        [r#""\" 0.2""#, r#""\\\\ 0.2""#, r#""&amp; 0.2""#].iter().all(|label| dot.contains(label)),
        "{dot}"
    );
    assert!([">&lt; 0.2<", ">&amp; 0.2<", r">\u{1} 0.2<"].iter().all(|label| svg.contains(label)), "{svg}");
    sandbox.shell(&format!("wring explain {line} --svg tree.svg")).ok();
    assert_eq!(sandbox.read("tree.svg"), svg.as_bytes());
    sandbox.run("explain huffman --text ab --svg tree.svg").fails(&["already exists"]);
}

#[test]
fn mistakes_and_limits_are_named() {
    for (line, cause) in [
        ("huffman", "--text"),
        ("huffman --probs A=.5,B=.3", "add up to 0.8"),
        ("huffman --probs A=.5,A=.5", "repeats the symbol 'A'"),
        ("huffman --probs A=1,B=1 --text 'A B'", "'␣', which is missing"),
        ("arithmetic --probs A=1,B=0 --text AB", "probability is 0"),
        ("huffman --probs A=1,B=1 --actual C=1", "no codeword"),
        ("huffman --text abcdefghij --group 9", "the limit is 20000"),
        ("huffman --probs 2,1,1 --decode 1 0", "start of a codeword"),
        ("huffman --probs 1,1 --decode 012", "'2'"),
        (&format!("lz78 --text {}", "a".repeat(10_001)), "the limit is 10000"),
        (&format!("arithmetic --text {}", "a".repeat(1001)), "the limit is 1000"),
        ("adaptive-huffman --alphabet ab --text abc", "missing from --alphabet"),
        ("entropy --markov '1 0; 0 1'", "no single stationary"),
        ("lzw --decode 97 257", "257 is not in the dictionary"),
        ("lz77 --decode '(0,0,a)(1,99999999999,b)'", "the limit is"),
        ("lz77 --decode '(2,1,a)'", "cannot start 2 back"),
        ("gamma 0", "from 1"),
        ("unary 99999999", "the limit"),
        ("golomb -m 3 -4", "not a whole number"),
        ("golomb --p 1", "above 0"),
        ("tunstall -b 1 --text abc", "has 3"),
        ("entropy --probs 1,000,500,500", "as '1 000 500 500', or as '1000 500 500'"),
        ("golomb -m 64 1,000", "as '1 000', or as '1000'"),
        ("entropy --words --text ' , '", "empty"),
        ("code 0 1 --probs 1,1,2", "3 probabilities, and the code has 2"),
        ("code x=0 y=1 --probs x=1,z=1", "'z', for which the code has no codeword"),
        ("code x=0 y=1 --text xz", "'z', which is missing from the code"),
        ("code x=0 10", "'10' has no codeword"),
        ("code x=0 x=1", "repeats the symbol 'x'"),
        ("lzw --alphabet xy --reserve 2 --decode 0 3", "3 is reserved"),
        ("lzw --alphabet xy --first-code 1 --decode 0", "below --first-code"),
        ("lzw --text ab --width 4", "too narrow"),
        ("arithmetic --probs 1,1 --decode 0.5", "--length"),
        ("arithmetic --probs 1,1 --decode 3/2 --length 1", "not including 1"),
        ("gamma --zeros-first --decode 1000", "zeros, then a one"),
    ] {
        run(line).exits(2, &[cause]);
    }
}
