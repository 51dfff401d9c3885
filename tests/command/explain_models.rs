//! The models of `wring explain` against worked examples.

use serde_json::{Value, json};

use crate::explain::{column, explain, run};

#[track_caller]
fn is_near(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() < 1e-9, "{found} is not {expected}");
}

#[test]
fn bwt_sorts_the_rotations_and_is_undone() {
    let banana = explain("bwt --text banana");
    assert_eq!(column(&banana["steps"], "rotation"), "abanan anaban ananab banana nabana nanaba");
    for (text, transform, row) in
        [("banana", "nnbaaa", 3), ("banana$", "annb$aa", 4), ("a b$", "ba$ ", 2), ("abab", "bbaa", 0)]
    {
        let found = explain(&format!("bwt --text '{text}'"));
        assert_eq!(json!([found["transform"], found["row"]]), json!([transform, row]));
        assert_eq!(explain(&format!("bwt --decode '{transform}' --row {row}"))["text"], text);
    }
    assert_eq!(explain("bwt --decode 'annb$aa'")["text"], "banana$");
}

#[test]
fn mtf_shows_the_list() {
    let found = explain("mtf --alphabet abn --text banana");
    assert_eq!(found["codes"], json!([1, 1, 2, 1, 1, 1]));
    assert_eq!(column(&found["steps"], "list"), "ban abn nab anb nab anb");
    assert_eq!(explain("mtf --text banana --first-code 1")["codes"], json!([2, 2, 3, 2, 2, 2]));
    assert_eq!(explain("mtf --alphabet a-z --decode 1 1 13 1 1 1")["text"], "banana");
    assert_eq!(explain("mtf --words --alphabet 0..15 --text '12 12 3'")["codes"], json!([12, 0, 4]));
}

#[test]
fn runs_are_counted_and_bits_get_golombs_code() {
    let found = explain("runs --text wwwbbw");
    assert_eq!([column(&found["steps"], "symbol"), column(&found["steps"], "length")], ["w b w", "3 2 1"]);
    for coded in [found["output"].as_str().unwrap(), "w3 b2 w1", "(w,3)(b,2)(w,1)", "3*w 2*b 1*w"] {
        assert_eq!(explain(&format!("runs --decode '{coded}'"))["text"], "wwwbbw");
    }
    // Runs of 5, 2 and 7 take 17, 12, 12 and 11 bits with m from 1 to 4.
    let bits = explain("runs --text '000001 001 0000000'");
    assert_eq!(json!([bits["best_m"], column(&bits["gaps"], "bits")]), json!([4, "1001 010 1011"]));
    assert_eq!(explain("runs -m 4 --decode 1001 010 1011 --length 16")["text"], "0000010010000000");
    assert_eq!(explain("runs -m 2 --text 1110110")["bits"], "101100");
    assert_eq!(explain("runs -m 2 --of 1 --decode 101100")["text"], "1110110");
}

/// The usual example of method C, whose last symbol may be found at order 2, at order 1, or nowhere.
#[test]
fn ppm_escapes_and_excludes() {
    for (options, last, fractions) in [
        ("", 'c', json!(["1/2"])),
        ("", 'd', json!(["1/2", "1/6"])),
        ("", 't', json!(["1/2", "3/6", "5/12", "1/21"])),
        ("--no-exclusion", 't', json!(["1/2", "3/7", "5/16", "1/26"])),
        ("--escape A", 'b', json!(["1/2", "2/4"])),
        ("--escape d", 'b', json!(["1/2", "3/7"])),
    ] {
        let ppm = format!("ppm --order 2 --alphabet a-z {options}");
        let found = explain(&format!("{ppm} --text abracadabra{last}"));
        assert_eq!(found["steps"][11]["fractions"], fractions, "{options} {last}");
        assert_eq!(explain(&format!("{ppm} --length 12 --decode {}", found["bits"]))["text"], found["text"]);
    }
    // 1/2, then 1/2 and 1/1, then 1/4.
    is_near(&explain("ppm --order 1 --text aba")["information"], 4.0);
}

#[test]
fn dmc_counts_and_clones() {
    // With one state it is Laplace's rule: 1/2 1/3 2/4 2/5.
    is_near(&explain("dmc --text 0110")["information"], 30f64.log2());
    let found = explain("dmc --text '0110 1'");
    assert_eq!(column(&found["steps"], "cloned"), "null null null null 0");
    assert_eq!(
        found["states"],
        json!([{"state": 0, "counts": [1.0, 2.0], "next": [0, 1]}, {"state": 1, "counts": [1.0, 1.0], "next": [0, 0]}])
    );
    let text = "011".repeat(60);
    let long = explain(&format!("dmc --text {text}"));
    assert!(long["average_length"].as_f64() < long["entropy"].as_f64().map(|entropy| entropy / 2.0));
    assert_eq!(explain(&format!("dmc --length 180 --decode {}", long["bits"]))["text"], text);
}

#[test]
fn predictors_leave_residuals() {
    let found = explain("predict 12 14 15 15");
    assert_eq!(
        column(&found["predictors"], "residuals"),
        "[12,14,15,15] [12,2,1,0] [12,2,2,1] [12,2,-1,-1] [12,2,-1,0]"
    );
    let ramp = explain("predict -2 1 4 7");
    assert_eq!(
        json!([ramp["best"], ramp["residuals"], ramp["entropy"]]),
        json!(["previous", [-2, 3, 3, 3], 2.0])
    );
    is_near(&ramp["entropy_after"], 2.0 - 0.75 * 3f64.log2());
    assert_eq!(explain("predict --predictor line --decode 12 2 -1 -1")["numbers"], found["numbers"]);
}

#[test]
fn mistakes_are_named() {
    for (line, cause) in [
        ("bwt --decode nnbaaa", "--row"),
        ("bwt --decode nnbaaa --row 6", "counts from 0"),
        ("bwt --decode ab --row 0", "no message has this transform"),
        ("mtf --decode 1", "--alphabet"),
        ("mtf --alphabet ab --decode 2", "from 0 to 1"),
        ("runs --decode 99999999999a", "the limit"),
        ("runs --decode 0110", "-m N"),
        ("runs -m 2 --text ab", "bits"),
        ("ppm --alphabet ab --decode 01", "--length"),
        ("ppm --alphabet a --decode 1111 --length 3", "rules out the whole alphabet"),
        ("dmc --text 012", "'2'"),
        ("predict 1.5", "not a whole number"),
        ("predict --decode 1 2", "--predictor"),
    ] {
        run(line).exits(2, &[cause]);
    }
}

#[test]
fn a_space_can_be_typed_as_it_is_shown() {
    assert_eq!(explain("bwt --decode 'sshtth␣ii␣e' --row 10")["text"], "this is the");
    assert_eq!(explain("mtf --alphabet '␣ab' --text 'a b'")["codes"], json!([1, 1, 2]));
}

#[test]
fn a_list_may_start_with_a_minus_sign() {
    assert_eq!(explain("predict -3,-1,2")["numbers"], json!([-3, -1, 2]));
    assert_eq!(explain("predict --predictor previous --decode '-12 2'")["numbers"], json!([-12, -10]));
    assert_eq!(column(&explain("entropy --probs '-1=.5 0=.25 1=.25'")["symbols"], "symbol"), "-1 0 1");
    assert_eq!(column(&explain("entropy --probs '-1\t2\n0\t1\n1\t1'")["symbols"], "symbol"), "-1 0 1");
    assert_eq!(explain("bwt --decode '-!' --row 1")["text"], "-!");
    assert_eq!(explain("runs --text -1-1")["text"], "-1-1");
}

#[test]
fn bytes_as_words_are_numbers() {
    assert_eq!(explain("lzw --words --alphabet bytes --text '39 39 39'")["codes"], json!([39, 256]));
}
