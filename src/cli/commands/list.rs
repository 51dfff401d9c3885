//! `-l`: what archives hold, as a table or as JSON.

use std::ffi::OsStr;

use anyhow::Result;
use bitwring::internal::{Catalog, Coding, Contents, Field, Format, Reach, Resources, Source};
use bitwring::{Method, Model};
use serde_json::json;

use super::{reports, transfer};
use crate::console::message::{self, Escaped, percentage, print_line};
use crate::files::input::display_name;
use crate::files::tasks::Task;
use crate::job::{Job, Status, Style, Verbosity};

#[derive(Default)]
struct Listing {
    format: Format,
    original_bytes: u64,
    compressed_bytes: u64,
    blocks: usize,
    methods: Vec<&'static str>,
    models: Vec<&'static str>,
    /// Empty for a foreign format, which has no blocks.
    catalog: Catalog,
}

pub fn run(job: &Job, tasks: &[Task]) -> Result<Status> {
    let (mut total, mut listed) = (Listing::default(), 0);
    let status = reports::for_each(job, tasks, |task| {
        let listing = read(job, task)?;
        if job.style == Style::Json {
            return print_line(listing.to_json(task, job.verbosity));
        }
        if listed == 0 || job.verbosity == Verbosity::Verbose {
            print_line(columns(["original", "compressed", "ratio", "blocks", "methods", "models", "file"]))?;
        }
        listed += 1;
        total.add(&listing);
        print_line(listing.row(&display_name(&task.source)))?;
        if job.verbosity == Verbosity::Verbose { print_line(listing.block_table()) } else { Ok(()) }
    })?;
    if listed > 1 {
        print_line(total.row(&format!("total of {listed} files")))?;
    }
    Ok(status)
}

fn read(job: &Job, task: &Task) -> Result<Listing> {
    let input = transfer::open_archive(job, &task.source)?;
    let mut source = Source::new(&input);
    let (method, model) = match job.recipe.format_of(&mut source)? {
        Format::Wring if input.is_seekable() => {
            let mut catalog = Catalog::from_file(&mut source)?;
            if job.verbosity == Verbosity::Verbose {
                catalog.read_contents(&mut source)?;
            }
            return Ok(Listing::of(catalog));
        }
        Format::Wring if job.verbosity == Verbosity::Verbose => {
            return Ok(Listing::of(Catalog::with_contents(&mut source)?));
        }
        Format::Wring => return Ok(Listing::of(Catalog::from_stream(&mut source)?)),
        Format::DotZ => (Method::Lzw.name(), Model::Plain),
        Format::Ccsds => (Method::Rice.name(), job.recipe.settings.model.unwrap_or(Model::Delta)),
        Format::Gzip => ("deflate", Model::Plain),
    };
    let (unpacked, original_bytes) = transfer::decode_and_count(job, &mut source, Resources::ONE_THREAD)?;
    let (methods, models, compressed_bytes) = (vec![method], vec![model.name()], input.bytes_read());
    if let Some(caveat) = transfer::caveat(&unpacked).filter(|_| job.verbosity > Verbosity::Quiet) {
        message::notice(format_args!("wring: {}: {caveat}", display_name(&task.source)));
    }
    Ok(Listing {
        format: unpacked.format,
        original_bytes,
        compressed_bytes,
        blocks: 1,
        methods,
        models,
        catalog: Catalog::default(),
    })
}

fn add_new(names: &mut Vec<&'static str>, more: impl IntoIterator<Item = &'static str>) {
    for name in more {
        if !names.contains(&name) {
            names.push(name);
        }
    }
}

fn fields_of(contents: &Option<Contents>) -> &[Field] {
    contents.as_ref().map_or(&[], |contents| &contents.fields)
}

fn columns([original, compressed, ratio, blocks, methods, models, file]: [&str; 7]) -> String {
    format!("{original:>13} {compressed:>13} {ratio:>7} {blocks:>6}  {methods:<16} {models:<12} {file}")
}

impl Listing {
    fn of(catalog: Catalog) -> Self {
        let mut listing = Self::default();
        let of_empty = catalog.entries.is_empty().then_some(catalog.header_coding);
        let codings = catalog.entries.iter().map(|entry| entry.header.coding).chain(of_empty);
        add_new(&mut listing.methods, codings.clone().map(Coding::method_name));
        add_new(&mut listing.models, codings.map(Coding::model_name));
        let (original_bytes, compressed_bytes) = (catalog.original_length(), catalog.compressed_length);
        Self { original_bytes, compressed_bytes, blocks: catalog.entries.len(), catalog, ..listing }
    }

    fn add(&mut self, other: &Self) {
        self.original_bytes += other.original_bytes;
        self.compressed_bytes += other.compressed_bytes;
        self.blocks += other.blocks;
    }

    fn row(&self, name: &str) -> String {
        let [original, compressed] =
            [self.original_bytes, self.compressed_bytes].map(|bytes| bytes.to_string());
        let (ratio, blocks) =
            (percentage(self.compressed_bytes, self.original_bytes), self.blocks.to_string());
        columns([
            &original,
            &compressed,
            &ratio,
            &blocks,
            &self.methods.join(","),
            &self.models.join(","),
            name,
        ])
    }

    fn block_table(&self) -> String {
        let row = |[number, offset, original, compressed, ratio, copied, method, model, content]: [&str;
                       9]| {
            let line = format!(
                "{number:>7} {offset:>13} {original:>9} {compressed:>10} {ratio:>7} {copied:>9}  {method:<16} {model:<8} {content}"
            );
            format!("\n{}", line.trim_end())
        };
        let mut table = row([
            "block",
            "offset",
            "original",
            "compressed",
            "ratio",
            "copied",
            "method",
            "model",
            "content",
        ]);
        for ((entry, contents), number) in self.catalog.entries.iter().zip(&self.catalog.contents).zip(1u64..)
        {
            let (original, coded) = (entry.header.original_length as u64, entry.header.coded_length as u64);
            let [number, offset, from, to, copied] =
                [number, entry.offset, original, coded, entry.header.copied.length as u64]
                    .map(|value| value.to_string());
            let (coding, content) =
                (entry.header.coding, contents.as_ref().map_or("", |contents| &contents.kind));
            let ratio = percentage(coded, original);
            table += &row([
                &number,
                &offset,
                &from,
                &to,
                &ratio,
                &copied,
                coding.method_name(),
                coding.model_name(),
                content,
            ]);
            for Field { name, kind, values, bytes } in fields_of(contents) {
                let name = Escaped::new(OsStr::new(name));
                table += &format!("\n{values:>31} {bytes:>10} {:>7}  {:>9} {kind:<25} {name}", "", "");
            }
        }
        table + "\n"
    }

    fn to_json(&self, task: &Task, verbosity: Verbosity) -> serde_json::Value {
        let mut record = json!({
            "file": Escaped::new(&task.source).for_json(),
            "status": "ok",
            "format": self.format.name(),
            "original_bytes": self.original_bytes,
            "compressed_bytes": self.compressed_bytes,
            "blocks": self.blocks,
            "methods": self.methods,
            "models": self.models,
        });
        if verbosity == Verbosity::Verbose {
            let field = |Field { name, kind, values, bytes }: &Field| json!({"name": name, "kind": kind, "values": values, "compressed_bytes": bytes});
            let blocks = self.catalog.entries.iter().zip(&self.catalog.contents).map(|(entry, contents)| {
                json!({
                    "offset": entry.offset,
                    "position": entry.position,
                    "original_bytes": entry.header.original_length,
                    "compressed_bytes": entry.header.coded_length,
                    "copied_bytes": entry.header.copied.length,
                    "method": entry.header.coding.method_name(),
                    "model": entry.header.coding.model_name(),
                    "content": contents.as_ref().map(|contents| &contents.kind),
                    "fields": fields_of(contents).iter().map(field).collect::<Vec<_>>(),
                })
            });
            let entries = &self.catalog.entries;
            record["copied_bytes"] =
                entries.iter().map(|entry| entry.header.copied.length as u64).sum::<u64>().into();
            record["window_bytes"] =
                entries.iter().filter_map(|entry| entry.frame.reach).max().map(Reach::bytes).into();
            record["block_list"] = blocks.collect();
        }
        record
    }
}
