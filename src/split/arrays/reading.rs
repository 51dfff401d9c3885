//! Reads an array of any form, and can say what it found there.

use super::column::Room;
use super::ends::Source;
use super::forms::{Form, digits, distinct, fields, fixed, narrowed, pages, planes, raw, scaled, series};
use crate::error::{Corrupt, Decoded, require};

/// An array may lie within so many others.
pub const MAX_DEPTH: usize = 10;

/// Returns what the elements are, in a few words.
pub fn read(source: &mut Source, room: &mut Room, depth: usize) -> Decoded<String> {
    let form = Form::read(source)?;
    read_as(form, source, room, depth)
}

pub fn records_of(width: usize) -> String {
    format!("records of {width} bytes")
}

pub fn read_as(form: Form, source: &mut Source, room: &mut Room, depth: usize) -> Decoded<String> {
    let mut inner = String::new();
    let mut read_inner = |source: &mut Source, room: &mut Room| {
        require(depth < MAX_DEPTH, "arrays are nested too deeply")?;
        read(source, room, depth + 1).map(|kind| inner = kind)
    };
    match form {
        Form::Bytes => raw::read(source, room).map(|()| "bytes".into()),
        Form::Fields => fields::read(source, room, |source, room, _| read_inner(source, room))
            .map(|()| records_of(room.width)),
        Form::Distinct => {
            distinct::read(source, room, read_inner).map(|()| format!("{inner} from a dictionary"))
        }
        Form::Digits => digits::read(source, room).map(|()| "numbers in digits".into()),
        Form::Pages => {
            pages::read(source, room, read_inner).map(|()| format!("database pages of {} bytes", room.width))
        }
        Form::Numbers => {
            let sample = source.sample(room.width)?;
            series::read_numbers(source, room, sample).map(|()| sample.to_string())
        }
        Form::Fixed | Form::Scaled | Form::Narrowed | Form::Planes => {
            let sample = source.sample(room.width)?;
            let format = sample.float_format().ok_or(Corrupt("a form for floats has integers"))?;
            match form {
                Form::Fixed => fixed::read(source, room, sample, format).map(|()| format!("{sample} signal")),
                Form::Scaled => {
                    scaled::read(source, room, sample, format).map(|()| format!("{sample} in steps"))
                }
                Form::Narrowed => narrowed::read(source, room, (sample, format), read_inner)
                    .map(|()| format!("{sample} from {inner}")),
                _ => planes::read(source, room, sample).map(|()| format!("{sample} by exponent")),
            }
        }
    }
}
