//! The containers whose headers we can read, a file for each. Free to change.

mod aiff;
mod bmp;
mod chunks;
mod dicom;
mod edf;
mod fits;
mod header;
mod nifti;
mod npy;
mod pnm;
mod safetensors;
mod scan;
pub mod tar;
mod tiff;
mod wav;

pub use header::Described;

/// The stretches of samples in a file, in order. `file` is as much of its start as there is.
pub fn describe(file: &[u8]) -> Vec<Described> {
    if let Some(tensors) = safetensors::describe(file) {
        return tensors;
    }
    let single = [
        dicom::describe,
        nifti::describe,
        edf::describe,
        wav::describe,
        aiff::describe,
        pnm::describe,
        bmp::describe,
        npy::describe,
    ];
    match single.into_iter().find_map(|describe| describe(file)) {
        Some(found) => vec![found],
        None => [tiff::describe, fits::describe].into_iter().flat_map(|describe| describe(file)).collect(),
    }
}

#[cfg(test)]
mod scan_tests;
