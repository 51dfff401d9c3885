//! The kernels, on buffers that touch a page which cannot be read or written. A stray access ends the tests.

use bitwring::internal::{Coding, InstructionSet, Settings};
use bitwring::{Method, Model};

use crate::testing::Noise;

/// At least a page on any system.
const GUARD: usize = 64 << 10;
const ROOM: usize = 4 * GUARD;

/// Memory between two guards.
fn guarded() -> &'static mut [u8] {
    // SAFETY: the mapping is new and never unmapped, and the slice covers only its accessible part.
    unsafe {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        let start = libc::mmap(std::ptr::null_mut(), ROOM + 2 * GUARD, libc::PROT_NONE, flags, -1, 0);
        assert_ne!(start, libc::MAP_FAILED);
        assert_eq!(libc::mprotect(start.byte_add(GUARD), ROOM, libc::PROT_READ | libc::PROT_WRITE), 0);
        std::slice::from_raw_parts_mut(start.byte_add(GUARD).cast(), ROOM)
    }
}

#[derive(Clone, Copy)]
enum Edge {
    Start,
    End,
}

impl Edge {
    fn place<'a>(self, room: &'a mut [u8], bytes: &[u8]) -> &'a mut [u8] {
        let start = if let Self::Start = self { 0 } else { ROOM - bytes.len() };
        room[start..][..bytes.len()].copy_from_slice(bytes);
        &mut room[start..][..bytes.len()]
    }
}

#[test]
fn kernels_stay_in_bounds_on_good_and_damaged_streams() {
    let (from, to, mut noise) = (guarded(), guarded(), Noise::new(1));
    for (method, model) in Coding::pairs() {
        let settings = Settings::named(method, model);
        let plan = settings.usual_encoding();
        // The lengths at which lanes begin matter only to the methods that have them.
        let has_lanes = matches!(
            (method, model),
            (Method::Huffman | Method::Arithmetic | Method::Tunstall, Model::Plain)
                | (Method::Huffman, Model::Lz77)
        );
        for length in if has_lanes { &[1, 33, 700, 8960, 32_768, 48_001][..] } else { &[1, 33, 700] } {
            for original in noise.awkward_inputs(*length) {
                for (set, edge) in
                    InstructionSet::ALL.into_iter().flat_map(|set| [(set, Edge::Start), (set, Edge::End)])
                {
                    set.as_cap(|| {
                        let mut coded = Vec::new();
                        plan.encode(edge.place(from, &original), &mut coded);
                        let decoded = edge.place(to, &vec![0; *length]);
                        assert!(
                            plan.coding().decode(edge.place(from, &coded), decoded).is_ok()
                                && *decoded == original
                        );
                        for _ in 0..coded.len().min(4) {
                            let at = noise.below(coded.len() as u32) as usize;
                            coded[at] ^= noise.word() as u8;
                            let shortened = [&coded[..at / 2], &coded[at..]].concat();
                            for damaged in [&coded[..], &coded[..at], &shortened] {
                                let _any_outcome = plan.coding().decode(edge.place(from, damaged), decoded);
                            }
                        }
                    });
                }
            }
        }
    }
}
