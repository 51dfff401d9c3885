//! Nobody gains access through a copy.

use crate::handicap::{NO_UNNAMED_FILES, refusal, refusing};
use crate::sandbox::{Outcome, Sandbox};

fn modes(sandbox: &Sandbox, names: &str) -> String {
    sandbox.shell(&format!("echo $(stat -c %a {names})")).text().trim().into()
}

#[test]
fn mirrored_directories_end_with_the_modes_of_their_sources() {
    let (sandbox, _) = Sandbox::with_prose(100);
    let script = r#"
        umask 022; mkdir -p p/q/r; cp a p/q/r; chmod 555 p/q/r; chmod 750 p/q; chmod 700 p
        wring -r p --output-dir new/o; wring p/q/r/a --output-dir one; (cd p; wring -r . --output-dir ../dot)
        wring "$PWD/p/q/r/a" --output-dir-mirror all
        wring -f p/q/r/a --output-dir one
        mkdir -p old/p; wring -r p --output-dir old"#;
    sandbox.shell_as_ordinary_user(script).ok();
    for top in ["new/o/p", "one/p", "dot", "all$PWD/p"] {
        assert_eq!(modes(&sandbox, &format!("{top} {top}/q {top}/q/r")), "700 750 555", "{top}");
    }
    assert_eq!(modes(&sandbox, "new new/o one old/p old/p/q"), "755 755 755 755 750");
    sandbox.shell("chmod -R u+w .").ok();
}

#[test]
fn a_mirrored_directory_is_private_while_it_is_filled() {
    let sandbox = Sandbox::new();
    let script = "mkdir -m750 p; mkfifo p/f; wring p/f --output-dir o &
        exec 3>p/f; until [ -d o/p ]; do :; done; stat -c %a o/p; exec 3>&-; wait $!; stat -c %a o/p";
    assert_eq!(sandbox.shell(script).text(), "700\n750\n");
}

#[test]
fn without_the_group_a_copy_gives_only_what_both_the_group_and_others_had() {
    let (sandbox, _) = Sandbox::with_prose(100);
    for (mode, narrowed) in [("640", "600"), ("604", "600"), ("4775", "755")] {
        sandbox.shell(&format!("chmod {mode} a")).ok();
        let fchown = refusal(libc::SYS_fchown, libc::EPERM);
        Outcome::of(&mut refusing(sandbox.command("-f a"), &[fchown])).ok();
        assert_eq!(modes(&sandbox, "a.wr"), narrowed);
    }
}

#[test]
#[ignore = "needs setfacl and setfattr"]
fn acls_and_extended_attributes_are_copied_both_ways() {
    let (sandbox, _) = Sandbox::with_prose(100);
    let script = "
        all() { getfacl -c $1; getfattr -d $1 | tail -n+2; }
        mkdir p; mv a p; setfattr -n user.note -v kept p p/a; chmod 400 p/a; setfacl -m u:777:rw p/a
        setfacl -m u:777:rx,d:u:778:r p
        wring -r p --output-dir o; (cd o; wring -dr p --output-dir ../back)
        for pair in p:o/p p:back/p p/a:o/p/a.wr p/a:back/p/a; do
            diff <(all ${pair%:*}) <(all ${pair#*:})
        done
        all back/p/a";
    let shown = sandbox.bash(script).text();
    assert!(shown.contains("user:777:rw-\ngroup::---") && shown.contains("user.note=\"kept\""), "{shown}");
}

#[test]
#[ignore = "needs setfacl"]
fn an_acl_that_cannot_be_copied_narrows_the_mode() {
    let (sandbox, _) = Sandbox::with_prose(100);
    for (mode, entry, narrowed) in [
        ("600", "u:777:rw", "600"),
        ("644", "u:777:-", "600"),
        ("644", "g:777:-", "640"),
        ("644", "u:777:rw", "644"),
    ] {
        sandbox.shell(&format!("setfacl -b a; chmod {mode} a; setfacl -m {entry} a")).ok();
        let no_acls = refusal(libc::SYS_fsetxattr, libc::EOPNOTSUPP);
        Outcome::of(&mut refusing(sandbox.command("-f a"), &[no_acls])).ok();
        assert_eq!(modes(&sandbox, "a.wr"), narrowed, "{entry}");
    }
}

#[test]
#[ignore = "needs setfacl"]
fn a_default_acl_serves_what_comes_from_a_pipe_and_lets_nobody_into_a_copy() {
    let (sandbox, _) = Sandbox::with_prose(100);
    sandbox.shell("mkdir -m750 d p; chmod 640 a; cp -p a p; setfacl -dm u::rwx,g::rwx,o::-,u:777:rw d").ok();
    for refusals in [&[][..], &[NO_UNNAMED_FILES]] {
        let mut shell = sandbox.program("sh");
        shell.args(["-ec", "rm -rf d/*; umask 077; wring -o d/w <a; : >d/shell; wring a -o d/copy; wring -r p --output-dir d"]);
        Outcome::of(&mut refusing(shell, refusals)).ok();
        assert_eq!(modes(&sandbox, "d/w d/copy d/p d/p/a.wr"), "660 640 750 640");
        sandbox.bash("diff <(getfacl -c d/w) <(getfacl -c d/shell); ! getfacl -R d/copy d/p | grep 777").ok();
    }
}
