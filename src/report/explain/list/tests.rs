use super::*;

fn read(text: &str) -> String {
    match parse("--probs", text) {
        Ok(list) => format!("{}{:?}", list.names.unwrap_or_default().join("|"), list.weights),
        Err(error) => error.to_string(),
    }
}

#[test]
fn lists_are_read_as_people_type_them() {
    for text in [
        "A=.75,B=.25",
        " A = 0.75 , B = 0.25 , ",
        "A=3/4 B=1 / 4",
        "A=75%,B=25 %",
        "A=3;B=1",
        "A: .75, B: .25",
        "A .75, B .25",
        "{'A': 0.75, \"B\": 2.5e-1}",
        "\u{FEFF}A=.75\r\nB=.25\r\n",
        "“A”=3,B=1",
    ] {
        assert_eq!(read(text), "A|B[3, 1]", "{text}");
    }
    for text in [".75 .25", "[3/4, 1/4]", "3 1", "75% 25%", "3,1,"] {
        assert_eq!(read(text), "[3, 1]", "{text}");
    }
    for text in ["0=.75,1=.25", "0 .75, 1 .25", "0 = 3, 1 = 1", "0:3 1:1"] {
        assert_eq!(read(text), "0|1[3, 1]", "{text}");
    }
}

#[test]
fn any_character_can_be_a_symbol() {
    assert_eq!(read("','=1,' '=2,\"'\"=3,'='=4,é=5,\\n=6"), ",| |'|=|é|\n[1, 2, 3, 4, 5, 6]");
    assert_eq!(read("a=1,,=2, =3,==4,'=5,%=6,:=7,.=8,-=9"), "a|,| |=|'|%|:|.|-[1, 2, 3, 4, 5, 6, 7, 8, 9]");
}

#[test]
fn a_bad_list_is_told_why() {
    for (text, cause) in [
        ("A=.5,B=.3", "add up to 0.8, not 1"),
        ("A=.5,A=.5", "repeats the symbol 'A'"),
        ("A=-1,B=2", "negative"),
        ("A=1/0", "not a number"),
        ("A=x", "'A=x' has no probability"),
        ("A=.5,.5", "names some"),
        (" ,", "empty"),
        ("0,0", "add up to 0"),
        ("1e999", "not a number"),
        ("A=nan", "no probability"),
        ("1.2.3", "not a number"),
    ] {
        assert!(read(text).contains(cause), "{text}: {}", read(text));
    }
}

/// Requires that each text gives these names, and a half and two quarters.
#[track_caller]
fn are_half_and_quarters(names: &str, texts: &[&str]) {
    let is_right = |text: &&&str| {
        parse("--probs", text).is_ok_and(|List { names: found, weights, .. }| {
            found.unwrap_or_default().join(" ") == names
                && matches!(&weights[..], [a, b, c] if b == c && *a == b + c)
        })
    };
    let wrong: Vec<_> = texts.iter().filter(|text| !is_right(text)).map(|text| (text, read(text))).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

fn notes(text: &str) -> String {
    parse("--probs", text).unwrap().notes.join(" ")
}

#[test]
fn decimal_commas_are_not_separators() {
    are_half_and_quarters(
        "",
        &[
            "0,5;0,25;0,25",
            "0,5; 0,25; 0,25",
            "0,5\n0,25\n0,25\n",
            "0,5\r\n0,25\r\n0,25",
            "0,5 0,25 0,25",
            "0,5\t0,25\t0,25",
            "0,5, 0,25, 0,25",
            "(0,5; 0,25; 0,25)",
            "0,500 0,250 0,250",
            ",5 ,25 ,25",
            "0,5 0.25 1/4",
            "50,0%;25,0%;25,0%",
            "50,0 %\n25,0 %\n25,0 %",
            "50,0 25,0 25,0",
            "5,0E-01 2,5E-01 2,5E-01",
            "\"0,5\",\"0,25\",\"0,25\"",
            "0,5|0,25|0,25",
            "p\n0,5\n0,25\n0,25",
        ],
    );
    are_half_and_quarters(
        "x y z",
        &[
            "x=0,5 y=0,25 z=0,25",
            "x=0,5;y=0,25;z=0,25",
            "x=0,5,y=0,25,z=0,25",
            "x: 0,5, y: 0,25, z: 0,25",
            "x 0,5 y 0,25 z 0,25",
            "x;0,5\ny;0,25\nz;0,25",
            "x,\"0,5\"\ny,\"0,25\"\nz,\"0,25\"",
        ],
    );
    assert!(notes("0,5;0,5").contains("decimal commas"));
}

#[test]
fn numbers_can_be_names() {
    are_half_and_quarters(
        "1 2 3",
        &[
            "1\t50\n2\t25\n3\t25",
            "1 50\n2 25\n3 25\n",
            "1,50\r\n2,25\r\n3,25\r\n",
            "1;50\n2;25\n3;25",
            "1\u{A0}50\n2\u{A0}25\n3\u{A0}25",
            "1\t50\n2\t25\n3\t25\n\t100",
            "1 50; 2 25; 3 25",
            "1,50;2,25;3,25",
            "1\t0,5\n2\t0,25\n3\t0,25",
            "1 0,5\n2 0,25\n3 0,25",
            "1,0.5\n2,0.25\n3,0.25",
            "1 .5 2 .25 3 .25",
            "1=0,5 2=0,25 3=0,25",
            "(1,50),(2,25),(3,25)",
            "1\t2\t3\n50\t25\t25",
            "1 2 3\n.5 .25 .25",
            "x 1 2 3\np(x) 2 1 1",
            "1\t1,000\n2\t500\n3\t500",
            "1\t1.500\n2\t750\n3\t750",
            "1\t50\t0.5\n2\t25\t0.25\n3\t25\t0.25",
            "value,count\n1,500\n2,250\n3,250",
            "count,value\n2,1\n1,2\n1,3",
            "P(X=1)=.5, P(X=2)=.25, P(X = 3) = .25",
            "1\t50\n2\t25\n3\t25\nTotal\t100",
        ],
    );
    are_half_and_quarters("1e0 2 ３", &["1e0\t5e1\n2\t25\n３\t25"]);
    are_half_and_quarters("7 -1 30", &["7\t50\n-1\t25\n30\t25"]);
    are_half_and_quarters("10 20 30", &["10 50\n20 25\n30 25"]);
    assert!(notes("1\t50\n2\t25").contains("first column"));
}

#[test]
fn pasted_tables_equal_the_clean_list() {
    for delimiter in ["\t", ",", ";", ", ", " ", "    ", "|", " | ", " & "] {
        for (quote, end) in [("", "\n"), ("\"", "\r\n"), ("", "\r")] {
            for header in ["", "Symbol,Probability", "x,p(x)", "Merkki,Osuus"] {
                let line = |line: &str| {
                    line.split(',')
                        .map(|cell| format!("{quote}{cell}{quote}"))
                        .collect::<Vec<_>>()
                        .join(delimiter)
                        + end
                };
                let lines = [header, "a,0.5", "b,0.25", "c,0.25"].into_iter().filter(|line| !line.is_empty());
                are_half_and_quarters("a b c", &[&lines.map(line).collect::<String>()]);
            }
        }
    }
    are_half_and_quarters(
        "a b c",
        &[
            "\u{FEFF}sep=;\nsymbol;p;\na;0,5;\nb;0,25;\n\nc;0,25;\n;;\n",
            "```\n| Symbol | Count |\n|:--|--:|\n| a | 2 |\n| b | 1 |\n| c | 1 |\n| **Total** | 4 |\n```",
            "Exercise 3\n\nRows,3\nsymbol,count\na,2\nb,1\nc,1\n,4",
            "Symbol Relative frequency\na 50%\nb 25%\nc 25%",
            "probability,symbol,code\n.5,a,0\n.25,b,10\n.25,c,11",
            "no,letter,cumulative frequency,frequency\n1,a,2,2\n2,b,3,1\n3,c,4,1",
            "a,b,c\n.5,.25,.25",
            "symbol,p\na,0,5\nb,0,25\nc,0,25",
            "Symbol: Count\na: 2\nb: 1\nc: 1",
            "Symbol\ta\tb\tc\nProbability\t½\t¼\t¼",
            "      2 a\n      1 b\n      1 c\n",
            "\\hline a & $\\frac{1}{2}$ \\\\\nb & $\\frac{1}{4}$ \\\\\nc & $\\frac{1}{4}$ \\\\ \\hline",
            "word count\na 3,000\nb 1,500\nc 1,500",
            "symbol,probability a,.5 b,.25 c,.25",
            "symbol probability a .5 b .25 c .25",
        ],
    );
    assert_eq!(read("symbol,count\n\" \",1\n\",\",2\n\"\"\"\",3\nnew york,4"), " |,|\"|new york[1, 2, 3, 4]");
}

#[test]
fn formulas_and_programs_are_read() {
    are_half_and_quarters(
        "",
        &[
            "½ ¼ ¼",
            "½,¼,¼",
            "1⁄2 ¹⁄₄ 1∕4",
            "2^-1 2^(-2) 1/2^2",
            "2⁻¹ 2⁻² 2**-2",
            "０．５，０．２５，０．２５",
            "2:1:1",
            "1e3 500 500",
            "50/25/25",
            "0.5 | 0.25 | 0.25",
            "0.5, 0.25 and 0.25.",
            "p = (0.5, 0.25, 0.25)",
            "np.array([0.5, 0.25, 0.25])",
            "2.0 1.0 1.0",
            "['0.5', '0.25', '0.25']",
        ],
    );
    are_half_and_quarters(
        "a b c",
        &[
            "a=½ b=¼ c=¼",
            "a -> .5, b -> .25, c -> .25",
            "a(.5) b(.25) c(.25)",
            "Counter({'a': 2, 'b': 1, 'c': 1})",
            "[('a', 2), ('b', 1), ('c', 1)]",
            "a,.5,b,.25,c,.25",
            "{\n  \"a\": \"0.5\",\n  \"b\": \"0.25\",\n  \"c\": \"0.25\"\n}",
        ],
    );
}

#[test]
fn thousands_are_one_number() {
    are_half_and_quarters(
        "",
        &[
            "1,000 500 500",
            "1,000, 500, 500",
            "1,500\n750\n750",
            "1,500; 750; 750",
            "1.000 500 500",
            "1,000.0 500.0 500.0",
            "1'000 500 500",
            "1_000,500,500",
            "1\u{A0}500 750 750",
            "1 000; 500; 500",
            "2,000,000 1,000,000 1,000,000",
            "2,00,000 1,00,000 1,00,000",
            "2 000, 1 000, 1 000",
        ],
    );
    are_half_and_quarters(
        "a b c",
        &[
            "a=1,000 b=500 c=500",
            "a,1,000\nb,500\nc,500",
            "symbol,count\na,1,000\nb,500\nc,500",
            "a=1 500, b=750, c=750",
            "a 3,000\nb 1,500\nc 1,500",
        ],
    );
    assert!(notes("1,500 750 750").contains("thousands"));
}

#[test]
fn plain_counts_stay_counts() {
    for text in [
        "1,2,3",
        "1 50 2 30",
        "100,200,300",
        "100 200 300",
        "5,100,20,300",
        "1,2, 3",
        "1, 2,3",
        "1,2,3\n4,5,6,7",
        "1,2,\n3,4,\n5",
        "0,1",
        "1,0",
        "0,0,1",
        "60,10,39,90",
        "05 10 15",
        "100 050 025",
        "9 8 7\n6 5 4",
        "5 5\n5 7",
        "100 200 300\n400 500 600",
        "1;2;3",
        "1\n2\n3",
        "100\u{A0}200\u{A0}300",
        "10,20,300",
        "1,2,3\n4,5,6",
    ] {
        let counts: Vec<u32> = text.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse).collect();
        assert_eq!(read(text), format!("{counts:?}"), "{text}");
    }
    assert_eq!(read(".25 .25\n.25 .25"), "[1, 1, 1, 1]");
    assert_eq!(read("a=1,2=3 total=4"), "a|2|total[1, 3, 4]");
}

#[test]
fn two_readings_are_both_shown() {
    for (text, one, other) in [
        ("1,000,500,500", "1 000 500 500", "1000 500 500"),
        ("1 000 500 500", "1 000 500 500", "1000 500 500"),
        ("100,200, 300", "100 200 300", "100200 300"),
        ("0,5,0,25,0,25", "0 5 0 25 0 25", "0.5 0.25 0.25"),
        ("0,5;0,25;0,2", "0 5 0 25 0 2", "0.5 0.25 0.2"),
        ("1,5 2,5", "1 5 2 5", "1=5 2=5"),
        ("1,5;2,5;1", "1 5 2 5 1", "1.5 2.5 1"),
        ("50 25\n15 10", "50 25 15 10", "50=25 15=10"),
        ("1,500\n2,250", "1=500 2=250", "1500 2250"),
        ("1 2 3\n50 25 25", "1 2 3 50 25 25", "1=50 2=25 3=25"),
        ("a=2,000 b=50 c=48", "a=2.000 b=50 c=48", "a=2000 b=50 c=48"),
    ] {
        assert!(read(text).contains(&format!("as '{one}', or as '{other}'")), "{text}: {}", read(text));
    }
}

#[test]
fn only_rounding_is_forgiven() {
    for text in [
        "0.3333 0.3333 0.3333",
        ".33 .33 .33",
        "33% 33% 33%",
        "33.3 33.3 33.3",
        "0,334;0,334;0,333",
        ".1666 .1666 .6666",
        ".5 .167 .167 .167",
        "0.333... 0.666…",
    ] {
        assert!(notes(text).contains("scaled"), "{text}");
    }
    assert_eq!(read("0.3333 0.3333 0.3333"), "[3333, 3333, 3333]");
    for text in [
        ".5 .4",
        ".3 .3 .3",
        ".5 .25 .2",
        ".3333 .3333 .3233",
        "1/3 1/3 33/100",
        "x=0,5 y=0,4",
        "50% 40%",
        "a\t.5\nb\t.4",
    ] {
        assert!(read(text).contains("add up to 0.9"), "{text}: {}", read(text));
    }
}

#[test]
fn a_row_without_its_number_is_never_dropped() {
    for header in ["", "symbol,count\n"] {
        for cell in ["", "NaN", "n/a", "#DIV/0!", "about 5", "5O"] {
            for rows in
                [format!("a,{cell}\nb,1\nc,1"), format!("b,1\na,{cell}\nc,1"), format!("b,1\nc,1\na,{cell}")]
            {
                let outcome = read(&format!("{header}{rows}"));
                assert!(
                    outcome.contains("'a") && outcome.contains("no probability"),
                    "{header}{rows}: {outcome}"
                );
            }
        }
    }
    assert!(read("1\t50\n2\t\n3\t25").contains("'2' has no probability"));
    assert!(read("who,this,that\na,1,2\nb,3,4").contains("2 columns of numbers"));
}

#[test]
fn what_surrounds_a_table_is_left_out() {
    are_half_and_quarters(
        "a b c",
        &[
            "a,2\nb,1\nc,1\nAll,4",
            "a,2\nb,1\nc,1\n# from the book",
            "// exported\n{\"a\": 0.5, \"b\": 0.25, \"c\": 0.25}",
            "a,0.5,50%\nb,0.25,25%\nc,0.25,25%",
            r#"[{"symbol": "a", "p": 0.5}, {"symbol": "b", "p": 0.25}, {"p": 0.25, "symbol": "c"}]"#,
            r"a\t2\nb\t1\nc\t1",
            "P(a) = 1/2, P(b) = P(c) = 1/4",
            "a=5×10^-1 b=2.5 x 10^-1 c=2.5×10⁻¹",
        ],
    );
    assert_eq!(read("New York 2\nRome 1"), "New York|Rome[2, 1]");
    assert_eq!(read("a 2\n# 1"), "a|#[2, 1]");
}

#[test]
fn a_list_never_shrinks_to_one_symbol_in_silence() {
    assert!(read("1k 500 500").contains("names some"), "{}", read("1k 500 500"));
    assert!(read("3:1").contains("as '3 1', or as '3=1'"));
}
