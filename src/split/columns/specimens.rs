//! Seeded tables, JSON, logs and dumps for tests, with the oddities that break tools which read values.
//! Golden files and pins are made from these, so what a seed gives must stay as it is.

use crate::testing::Noise;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Specimen {
    Table(u8),
    QuotedTable,
    FixedWidth,
    JsonLines,
    IndentedJson,
    Xml,
    Log,
    Inserts,
    Reads,
}

/// Values that look like numbers or times and are not quite, and bytes that mean something to a tokeniser.
#[rustfmt::skip]
pub const ODDITIES: &[&[u8]] = &[
    b"-0", b"-0.0", b"1E+03", b"1e-7", b"1.50", b"007", b"-007", b"+1", b".5", b"-.5", b"5.", b"-", b"1,5", b"0", b"00", b" 12", b"12 ",
    b"123456789012345678901234567890", b"0.123456789012345678901234567890123456789", b"9223372036854775807",
    b"-9223372036854775808", b"-9223372036854775807", b"18446744073709551616", b"0.99999999999", b"NaN", b"NULL", b"",
    b"2016-12-31T23:59:60Z", b"4100-01-01 00:00:00", b"0000-00-00 00:00:00", b"2024-02-30 24:00:00.000000001", b"9999-12-31 23:59:59.5",
    b"1/2/03 4:05", b"0x", b"0xFFFFFFFFFFFFFFFFF", b"0x00aB", b"\"a \"\"b\"\" c\"", b"\"two\nlines\"", b"\"", b"'", b"\\", b"\\\"", b"\r", b"\n", b"\n\n",
    b",", b"\t", b"),(", b"<", b">", b"{", b"]", b":", b"=", b"#", b"\0", b"\xFF\xFE", b"caf\xE9", b"\xEF\xBB\xBF",
];

const TOWNS: [&str; 7] = ["Oslo", "Lima", "Cairo", "Perth", "San Jose", "Kyiv", "Nuuk"];
const NAMES: [&str; 8] = ["id", "time", "town", "code", "price", "ratio", "key", "note"];

impl Specimen {
    pub const ALL: [Self; 11] = {
        use Specimen::*;
        [
            Table(b','),
            Table(b'\t'),
            Table(b';'),
            QuotedTable,
            FixedWidth,
            JsonLines,
            IndentedJson,
            Xml,
            Log,
            Inserts,
            Reads,
        ]
    };

    /// One value in `rarity` is an oddity, unless that is zero.
    pub fn text(self, seed: u64, records: usize, rarity: u32) -> Vec<u8> {
        let (mut noise, mut second) = (Noise::new(seed), 0);
        let mut text = if let Self::Table(separator) = self {
            (NAMES.join(&char::from(separator).to_string()) + "\n").into_bytes()
        } else {
            Vec::new()
        };
        for id in 0..records {
            second += noise.below(4000);
            let values =
                values(&mut noise, id, second).map(|value| match rarity > 0 && noise.below(rarity) == 0 {
                    true => ODDITIES[noise.below(ODDITIES.len() as u32) as usize].to_vec(),
                    false => value.into_bytes(),
                });
            self.write(values, &mut noise, &mut text);
        }
        text
    }

    fn write(self, mut values: [Vec<u8>; 8], noise: &mut Noise, text: &mut Vec<u8>) {
        let pattern = match self {
            Self::Table(separator) => ["@"; 8].join(&char::from(separator).to_string()) + "\n",
            Self::QuotedTable => ["\"@\""; 8].join(",") + "\r\n",
            Self::FixedWidth => {
                for (value, width) in values.iter_mut().zip([7, 25, 10, 7, 11, 24, 12, 18]) {
                    value.splice(..0, vec![b' '; width - value.len().min(width)]);
                }
                "@@@@@@@@\n".into()
            }
            Self::JsonLines => {
                "{\"id\":@,\"time\":\"@\",\"place\":{\"town\":\"@\",\"code\":\"@\"},\"pair\":[@,@],\"key\":\"@\",\"note\":\"@\"}\n".into()
            }
            Self::IndentedJson => "  {\n    \"id\": @,\n    \"time\": \"@\",\n    \"town\": \"@\"\n  },\n".into(),
            Self::Xml => "<sale id=\"@\" at='@'>\n <town>@</town>\n <code>@</code><price>@</price>\n</sale>\n".into(),
            Self::Log => [
                "[@] @ INFO opened a shop in @ with code=@\n",
                "[@] @ WARN town=@ (@) asks @ for a share of @\n",
                "[@] @ ERROR gave up\n\tat shop.Till.open(Till.java:88)\n\tat shop.Main.run(Main.java:12)\n",
            ][noise.below(3) as usize]
                .into(),
            Self::Inserts => "INSERT INTO sales VALUES (@, '@', '@', '@', @, @, '@', '@');\n".into(),
            Self::Reads => {
                let mut letters = |all: &[u8; 4]| (0..50).map(|_| all[noise.below(4) as usize]).collect();
                (values[1], values[2]) = (letters(b"ACGT"), letters(b"FFF:"));
                ">run7:@/1\n@\n+\n@\n".into()
            }
        };
        let mut values = values.iter();
        for byte in pattern.bytes() {
            if byte == b'@' { text.extend(values.next().expect("eight values")) } else { text.push(byte) }
        }
    }
}

fn values(noise: &mut Noise, id: usize, second: u32) -> [String; 8] {
    let (town, day, clock) = (noise.below(7), second / 86_400, second % 86_400);
    let date = format!("{}-{:02}-{:02}", 2020 + day / 336, day / 28 % 12 + 1, day % 28 + 1);
    [
        (1000 + id).to_string(),
        format!(
            "{date} {:02}:{:02}:{:02}.{:03}",
            clock / 3600,
            clock / 60 % 60,
            clock % 60,
            noise.below(4) * 250
        ),
        TOWNS[town as usize].into(),
        format!("{:05}", town * 7919 % 30_000),
        format!("{:.2}", (f64::from(noise.below(9000)) - 500.0) / 20.0),
        (f64::from(noise.below(2000)) / if noise.below(9) == 0 { 7.0 } else { 8.0 }).to_string(),
        format!("0x{:08x}", noise.below(1 << 20) << 8),
        format!("box {} of {}", noise.below(300), ["nails", "tea"][noise.below(2) as usize]),
    ]
}
