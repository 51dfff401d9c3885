//! Arrays of every kind, from a seed. Golden files are made from them, so their bytes may never change.

use crate::testing::Noise;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Specimen {
    /// f32le, each on its own.
    Weights,
    /// The top halves of those.
    BrainWeights,
    /// f32le that an f16 would hold.
    WidenedWeights,
    /// Tensors of three types at odd places, with their names between.
    Tensors,
    /// f32le that swing smoothly about zero.
    Signal,
    /// Two channels of 16-bit samples, as f32le.
    Audio,
    /// f64le with two decimals, and a few that are none.
    Prices,
    /// f32be in rows of 50, whose low bits are zero.
    Grid,
    /// f64le from a short list, which are passed through in order.
    Levels,
    /// i64le.
    Times,
    /// Records of 21 bytes, as in a point cloud.
    Points,
    /// Records of 50 bytes that share their corners, as in STL.
    Triangles,
    /// Records of 22 bytes and 20 readings of 7.
    Packets,
    /// Text in records of 37 bytes, as in dBase.
    Ledger,
    /// Pages of 1024 bytes, of a table and an index.
    Database,
}

impl Specimen {
    pub const ALL: [Self; 15] = {
        use Specimen::*;
        [
            Weights,
            BrainWeights,
            WidenedWeights,
            Tensors,
            Signal,
            Audio,
            Prices,
            Grid,
            Levels,
            Times,
            Points,
            Triangles,
            Packets,
            Ledger,
            Database,
        ]
    };

    pub fn bytes(self, seed: u64, length: usize) -> Vec<u8> {
        let (noise, mut bytes, mut index) = (&mut Noise::new(seed), Vec::new(), 0u32);
        let (signal, mut level) = (noise.signal(length / 2 + 50, 1), 5000i64);
        while bytes.len() < length {
            let at = index as usize;
            level += i64::from(noise.below(21)) - 10;
            match self {
                Self::Weights => bytes.extend(weight(noise).to_le_bytes()),
                Self::BrainWeights => bytes.extend(&weight(noise).to_le_bytes()[2..]),
                Self::WidenedWeights => {
                    let float = weight(noise) * 64.0;
                    bytes.extend(
                        if float.abs() < 0.001 { 0 } else { float.to_bits() & !0x1FFF }.to_le_bytes(),
                    );
                }
                Self::Tensors => {
                    bytes.extend(format!("\n\x12layer.{index}.weight\x4A").bytes());
                    let own = [Self::Weights, Self::BrainWeights, Self::Prices][at % 3];
                    bytes.extend(own.bytes(noise.word(), 8 * (300 + noise.below(300) as usize)));
                }
                Self::Signal => {
                    let sum: i32 = signal[at..at + 16]
                        .iter()
                        .zip(0..)
                        .map(|(sample, tap)| sample * (tap + 1) * (16 - tap))
                        .sum();
                    bytes.extend(((sum as f32 + weight(noise)) / 7e7).to_le_bytes());
                }
                Self::Audio => {
                    bytes.extend(((signal[at / 2] + noise.below(4) as i32) as f32 / 32767.0).to_le_bytes())
                }
                Self::Prices => {
                    bytes.extend(if at % 200 == 77 { f64::NAN } else { level as f64 / 100.0 }.to_le_bytes())
                }
                Self::Grid => {
                    let height = 300 * signal[at % 50] + 40 * signal[at / 50] + noise.below(8) as i32;
                    bytes.extend((0x4390_0000 + 4 * height).to_be_bytes());
                }
                Self::Levels => {
                    let rank = f64::from(signal[at] / 16);
                    bytes.extend((rank * (1.0 + rank * rank / 977.0) / 3.0 + 1e3).to_le_bytes());
                }
                Self::Times => bytes.extend(
                    (1_700_000_000_000_000_000 + 1000 * (i64::from(index) * 77 + level)).to_le_bytes(),
                ),
                Self::Points => {
                    bytes.extend(
                        [70_000 + level as i32, signal[at] - 90_000].map(i32::to_le_bytes).as_flattened(),
                    );
                    bytes.extend((900 + noise.below(400) as u16).to_be_bytes());
                    bytes.extend([[2, 6, 31][noise.below(3) as usize], 9, 0]);
                    bytes.extend((3e5 + f64::from(index) / 7.0).to_le_bytes());
                }
                Self::Triangles => {
                    bytes.extend(
                        [0.0, 0.0, if at % 9 < 4 { 1f32 } else { -1.0 }].map(f32::to_le_bytes).as_flattened(),
                    );
                    for corner in [at / 2, at / 2 + 1, at / 2 + 6 + at % 2] {
                        let own = &mut Noise::new(seed ^ corner as u64);
                        bytes.extend([0; 3].map(|_| (40.0 * weight(own) + 3.0).to_le_bytes()).as_flattened());
                    }
                    bytes.extend([0, 0]);
                }
                Self::Packets => {
                    bytes.extend(b"\x45\x00\x19\x5C\x7F\x00\x00\x01\x7F\x00\x00\x02\x1D\x4E\x1D\x4F\x80\x11");
                    bytes.extend(index.to_be_bytes());
                    for beam in &signal[..20] {
                        bytes.extend(
                            (20_000 + 37 * beam + level as i32 + noise.below(200) as i32).to_le_bytes(),
                        );
                        bytes.extend([noise.below(7) as u8, 0xC0, 0xEE]);
                    }
                }
                Self::Ledger => {
                    let town = ["Aberdeen", "Bath", "Cork", "Dundee"][noise.below(4) as usize];
                    let cents = if at % 40 == 9 {
                        String::new()
                    } else {
                        format!("{:.2}", f64::from(signal[at]) / 100.0)
                    };
                    bytes.extend(
                        format!(" {town:<11}{:>8}{cents:>11}{:06}", noise.below(30_000), index + 17).bytes(),
                    );
                }
                Self::Database => bytes.extend(page(noise, index)),
            }
            index += 1;
        }
        bytes.truncate(length);
        bytes
    }
}

/// About normal, with a spread of 0.02.
fn weight(noise: &mut Noise) -> f32 {
    (0..4).map(|_| i64::from(noise.word() as i32)).sum::<i64>() as f32 / 1.2e11
}

/// Every fourth page is no leaf. Of the others, the cells of one in three are not in the order of their pointers.
fn page(noise: &mut Noise, index: u32) -> Vec<u8> {
    let (mut page, is_table, mut pointers) = (vec![0; 1024], index % 4 < 2, Vec::new());
    if index % 4 == 3 {
        page[..40].copy_from_slice(&noise.prose(40));
        return page;
    }
    let mut start = page.len();
    while start > 150 + 2 * pointers.len() {
        let (key, length) = (200 + 50 * index as u16 + pointers.len() as u16, 3 + noise.below(20) as usize);
        let mut values: Vec<(u8, Vec<u8>)> = vec![(2, (key + noise.below(9) as u16).to_be_bytes().into())];
        values.push(
            [(8, vec![]), (9, vec![]), (1, vec![0xF0]), (5, vec![1, 2, 3, 4, 5, 6])][noise.below(4) as usize]
                .clone(),
        );
        if is_table {
            values.push((13 + 2 * length as u8, noise.prose(length)));
            let price = (f64::from(noise.below(900)) / 100.0).to_be_bytes();
            values.push(
                [(0, vec![]), (7, price.into()), (18, vec![0, 7, 0]), (17, b"a\0".into())]
                    [noise.below(4) as usize]
                    .clone(),
            );
        }
        let types = values.iter().map(|value| value.0);
        let record: Vec<u8> = [values.len() as u8 + 1]
            .into_iter()
            .chain(types)
            .chain(values.iter().flat_map(|value| value.1.clone()))
            .collect();
        let key = if is_table { vec![0x80 | (key >> 7) as u8, key as u8 & 0x7F] } else { vec![] };
        let cell = [vec![record.len() as u8], key, record].concat();
        start -= cell.len();
        page[start..start + cell.len()].copy_from_slice(&cell);
        pointers.push((start as u16).to_be_bytes());
    }
    pointers.rotate_left(if index.is_multiple_of(3) { 5 } else { 0 });
    page[0] = if is_table { 13 } else { 10 };
    page[3..7].copy_from_slice([pointers.len() as u16, start as u16].map(u16::to_be_bytes).as_flattened());
    page[8..8 + 2 * pointers.len()].copy_from_slice(pointers.as_flattened());
    page
}
