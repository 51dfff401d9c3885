#![no_main]

#[path = "../../format/copies/check.rs"]
mod check;
#[path = "../../format/copies/spelling.rs"]
mod spelling;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check::copies(bytes);
});
