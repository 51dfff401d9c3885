//! A program written against the library of release 1.0. `.ci/releases` builds it against that too, so it may use
//! nothing newer.

use std::io::{self, ErrorKind, Read, Write};

use bitwring::{Decoder, Encoder, Error, Method, Model, Options, SampleType, compress, decompress, theory};

fn ramp() -> Vec<u8> {
    (0..30_000u16).flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_option_gives_the_original_back() -> Result<(), Error> {
    let sample: SampleType = "u16le".parse()?;
    assert!(SampleType::all().any(|known| known == sample) && sample.to_string() == "u16le");
    let picture = Options::new().model(Model::Image).sample(sample).channels(2).width(50);
    let named = Method::all().map(|method| Options::default().method(method));
    for options in named.chain([picture, Options::new().level(7).block_size(20_000).threads(2)]) {
        assert!(decompress(&compress(&ramp(), &options)?)? == ramp(), "{options:?}");
    }
    Ok(())
}

#[test]
fn streams_go_through_read_and_write() -> io::Result<()> {
    let (mut encoder, mut back) = (Encoder::new(Vec::new(), &Options::new())?, Vec::new());
    encoder.write_all(&ramp())?;
    encoder.flush()?;
    let archive = encoder.finish()?;
    Decoder::new(&archive[..]).read_to_end(&mut back)?;
    assert!(back == ramp());
    assert_eq!(
        Decoder::new(&archive[..30]).read_to_end(&mut back).unwrap_err().kind(),
        ErrorKind::UnexpectedEof
    );
    Ok(())
}

#[test]
fn errors_keep_their_variants_and_fields() {
    let mut archive = compress(&ramp(), &Options::new()).unwrap();
    assert!(matches!(decompress(&archive[..30]), Err(Error::Truncated { offset: 30 })));
    assert!(matches!(decompress(b"plain text"), Err(Error::UnknownFormat { description: _ })));
    assert!(matches!(decompress(&[&archive[..], b"x"].concat()), Err(Error::TrailingBytes { offset: _ })));
    assert!(matches!(compress(b"", &Options::new().level(10)), Err(Error::InvalidOptions { reason: _ })));
    archive[16] ^= 1;
    assert!(matches!(decompress(&archive), Err(Error::Damaged { offset: 8, cause: _ })));
    archive[8] = 99;
    assert!(matches!(
        decompress(&archive),
        Err(Error::NeedsNewerVersion { what: "method", id: 99, offset: 8 })
    ));
}

#[test]
fn names_and_theory_give_what_they_did() {
    assert_eq!((Method::AdaptiveHuffman.name(), Model::Order1.name()), ("adaptive-huffman", "order1"));
    assert!(Model::all().any(|model| model == Model::Ppm && !model.works_with(Method::Lzw)));
    assert_eq!(theory::huffman_lengths(&[2, 1, 1]), [1, 2, 2]);
    assert_eq!((theory::entropy(&[2.0, 1.0, 1.0]), theory::kraft_sum(&[1, 2, 2])), (1.5, 1.0));
    assert!(theory::is_uniquely_decodable(&["0", "01"]) && !theory::is_uniquely_decodable(&["0", "00"]));
}

/// Checked by the compiler.
const _: () = {
    const fn goes_between_threads<T: Send + Sync + Unpin + 'static>() {}
    goes_between_threads::<(Options, Error, Method, Model, SampleType)>();
    goes_between_threads::<(Encoder<Vec<u8>>, Decoder<io::Empty>)>();
};
