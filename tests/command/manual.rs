//! The examples in the README and the manual. `sh` blocks must succeed, and `console` blocks must
//! print what they show.

use std::fs;
use std::path::Path;

use crate::sandbox::{Sandbox, WRING, prose};
use crate::testing::Noise;

fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    let blocks: Vec<String> =
        fenced.filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.into())).collect();
    assert!(!blocks.is_empty(), "{page}");
    blocks
}

/// The files that the examples name.
fn furnished() -> Sandbox {
    let (sandbox, mut noise) = (Sandbox::new(), Noise::new(1));
    for name in ["notes.txt", "server.log", "logs/monday.log", "logs/old/sunday.log", "project/main.c"] {
        sandbox.write(name, prose(30_000 + name.len()));
    }
    sandbox.write("huge.csv", prose(2_500_000));
    sandbox.write("ecg.raw", noise.stereo(40_000));
    sandbox.write("recordings/take1.raw", noise.stereo(40_000));
    sandbox.write("scan.raw", noise.picture(640, 48, 1));
    sandbox
}

#[test]
fn the_examples_run() {
    for page in ["README.md", "docs/usage.md"] {
        for block in blocks(page, "sh")
            .iter()
            .filter(|block| !block.contains("cargo ") && !block.contains("parallel "))
        {
            furnished().shell(block).exits(0, &[]);
        }
    }
}

#[test]
fn the_transcripts_are_real() {
    for page in ["docs/usage.md", "docs/methods.md", "docs/explain.md"] {
        for block in blocks(page, "console") {
            let sandbox = furnished();
            for exchange in format!("\n{block}").split("\n$ ").skip(1) {
                let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
                let printed = String::from_utf8(sandbox.shell(&format!("{command} 2>&1")).stdout).unwrap();
                assert_eq!(printed.trim_end(), shown.trim_end(), "{command}");
            }
        }
    }
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_recipes_for_many_machines_work_with_local_jobs() {
    let sandbox = furnished();
    let recipes: String =
        blocks("docs/usage.md", "sh").into_iter().filter(|block| block.contains("parallel ")).collect();
    let (huge, log) = (sandbox.read("huge.csv"), sandbox.read("logs/old/sunday.log"));
    // The login `:` is this machine, without ssh.
    sandbox.bash(&format!("export HOME=$PWD; HOSTS=2/: PART=300000\n{recipes}")).exits(0, &[]);
    assert!(sandbox.run("-dc huge.csv.wr").ok() == huge && sandbox.read("back.csv") == huge);
    assert!(sandbox.run("-d --range 299000:2000 huge.csv.wr").ok() == huge[299_000..301_000]);
    let listing = sandbox.run("-l --json huge.csv.wr").json();
    assert!(listing["original_bytes"] == huge.len() && listing["blocks"] == 9, "{listing}");
    assert!(sandbox.bash("tar -I wring -xOf logs.tar.wr logs/old/sunday.log").ok() == log);
    assert!(sandbox.run("-dc logs/old/sunday.log.wr").ok() == log);
}

#[test]
#[ignore = "needs file, less and logrotate"]
fn the_recipes_for_other_tools_work() {
    let (sandbox, root) = (furnished(), env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(Path::new(root).join("docs/usage.md")).unwrap();
    let recipe = |tool: &str| {
        let row = page.lines().find(|line| line.starts_with(&format!("| {tool}"))).unwrap();
        row.split('`').nth(1).unwrap().replace("\\|", "|").replace("docs/", &format!("{root}/docs/"))
    };
    sandbox.write("notes.txt", "a word\n");
    sandbox.run("notes.txt").ok();
    assert_eq!(sandbox.shell(&recipe("grep")).text(), "notes.txt.wr:a word\n");
    assert_eq!(
        sandbox.shell(&format!("{}; less notes.txt.wr notes.txt", recipe("less"))).text(),
        "a word\n".repeat(2)
    );
    assert!(sandbox.shell(&recipe("file")).text().contains("wring compressed data, version "));
    let (log, settings) = (sandbox.read("server.log"), blocks("docs/usage.md", "logrotate").concat());
    let settings = settings.replace("/usr/local/bin/wring", WRING);
    sandbox.write("rules", format!("{settings}{} {{\nrotate 1\n}}\n", sandbox.path("server.log").display()));
    assert!(sandbox.shell("/usr/sbin/logrotate -f -s state rules; wring -dc server.log.1.wr").ok() == log);
}
