//! Each method with each of its models, in memory, on made-up data of the kind that it is for.

#[allow(dead_code)]
#[path = "../src/testing.rs"]
mod testing;

use std::time::Duration;

use bitwring::internal::Coding;
use bitwring::{Method, Model, Options};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use testing::Noise;

const LENGTH: usize = 1 << 20;

fn input_for(method: Method, model: Model) -> (Vec<u8>, Options) {
    let (mut noise, options) = (Noise::new(1), Options::new().method(method).model(model));
    match model {
        Model::Image => (noise.picture(1024, LENGTH / 1024, 1), options.width(1024)),
        Model::Delta | Model::Linear => {
            (noise.stereo(LENGTH), options.sample("i16le".parse().unwrap()).channels(2))
        }
        _ => (noise.prose(LENGTH), options),
    }
}

fn codecs(criterion: &mut Criterion) {
    for (method, model) in Coding::pairs() {
        let (original, options) = input_for(method, model);
        let compressed = bitwring::compress(&original, &options).unwrap();
        assert!(bitwring::decompress(&compressed).unwrap() == original);
        criterion
            .benchmark_group(format!("{}/{}", method.name(), model.name()))
            .throughput(Throughput::Bytes(original.len() as u64))
            .sample_size(10)
            .warm_up_time(Duration::from_millis(200))
            .measurement_time(Duration::from_secs(1))
            .bench_function("compress", |timer| timer.iter(|| bitwring::compress(&original, &options)))
            .bench_function("decompress", |timer| timer.iter(|| bitwring::decompress(&compressed)));
    }
}

criterion_group!(benches, codecs);
criterion_main!(benches);
