//! Sizes by kind of data, as bars.

use crate::chart::{OURS, THEIRS, text};

const SERIES: [(&str, &str); 3] = [("wring", OURS), ("xz -6", THEIRS), ("the specialist", "#a8b3c4")];
const LEFT: f64 = 24.0;
const GROUP: f64 = 96.0;
const BAR: f64 = 26.0;
/// Where bars stand, and how high that of zstd would be.
const FLOOR: f64 = 290.0;
const UNIT: f64 = 200.0;

pub struct Group {
    pub title: &'static str,
    /// Of zstd's size, for each series.
    pub shares: [f64; 3],
}

pub fn draw(groups: &[Group]) -> String {
    let right = LEFT + GROUP * groups.len() as f64;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {} {}' font-family='sans-serif' font-size='11'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <path d='M{LEFT} {}H{right}' stroke='{THEIRS}' stroke-dasharray='4 3'/>\n",
        right + LEFT,
        FLOOR + 30.0,
        FLOOR - UNIT,
    );
    svg += &text(LEFT, 26.0, "font-size='15'", "Size as a percentage of that from zstd -3. Lower is better.");
    svg += &text(right, FLOOR - UNIT - 5.0, "text-anchor='end'", "zstd -3");
    for (series, (name, colour)) in SERIES.into_iter().enumerate() {
        let key = LEFT + 80.0 * series as f64;
        svg += &format!("<rect x='{key}' y='40' width='12' height='12' fill='{colour}'/>\n");
        svg += &text(key + 17.0, 50.0, "font-size='13'", name);
        for (place, group) in groups.iter().enumerate() {
            let (x, height) =
                (LEFT + GROUP * place as f64 + BAR * series as f64, UNIT * group.shares[series]);
            let (y, width) = (FLOOR - height, BAR - 2.0);
            svg +=
                &format!("<rect x='{x}' y='{y:.1}' width='{width}' height='{height:.1}' fill='{colour}'/>\n");
            let figure = format!("{:.0}", 100.0 * group.shares[series]);
            svg += &text(x + width / 2.0, y + 14.0, "text-anchor='middle' fill='white'", &figure);
        }
    }
    for (place, group) in groups.iter().enumerate() {
        let middle = LEFT + GROUP * place as f64 + 1.5 * BAR;
        svg += &text(middle, FLOOR + 18.0, "text-anchor='middle' font-size='12'", group.title);
    }
    svg + "</svg>\n"
}
