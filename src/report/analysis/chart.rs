//! An analysis as SVG: entropy along the file, the histogram, and the comparison.

use super::Analysis;
use crate::report::drawing::{ACCENT, Anchor, Canvas, FAINT, INK, LETTER};

const LEFT: f64 = 140.0;
const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 120.0;
const ROW: f64 = 20.0;
const BAR: &str = "#64748b";

impl Analysis {
    /// `title` must hold no control characters.
    pub fn to_svg(&self, title: &str) -> String {
        let mut canvas = Canvas::default();
        let from_samples = |is_sampled: bool| if is_sampled { " (from samples)" } else { "" };
        let counted = from_samples(self.has_sampled_statistics());
        canvas.text([20.0, 26.0], Anchor::Start, INK, &format!("{title}: {} bytes", self.length));

        let heading = format!("Entropy along the file, bits a byte{counted}");
        columns(&mut canvas, 70.0, &heading, &self.statistics.profile(), 8.0, &self.length.to_string());

        let histogram = self
            .statistics
            .histogram()
            .map(|count| 100.0 * count as f64 / self.statistics.length.max(1) as f64);
        let most = histogram.iter().copied().fold(0.1, f64::max);
        columns(&mut canvas, 250.0, &format!("Each byte value, % of all{counted}"), &histogram, most, "255");

        let (top, entropy) = (430.0, crate::theory::entropy(&histogram));
        let bottom = top + ROW * self.outcomes.len() as f64;
        let most =
            self.outcomes.iter().map(|outcome| self.bits_a_byte(outcome)).fold(entropy.max(1.0), f64::max);
        let length_of = |bits: f64| bits / most * (WIDTH - 26.0 * LETTER);
        let heading = format!("Compressed, bits a byte{}", from_samples(self.has_sampled_sizes()));
        canvas.text([LEFT, top - 12.0], Anchor::Start, INK, &heading);
        for (row, outcome) in self.outcomes.iter().enumerate() {
            let (y, bits) = (top + ROW * row as f64, self.bits_a_byte(outcome));
            canvas.text([LEFT - 8.0, y + 12.0], Anchor::End, INK, &outcome.options);
            canvas.rectangle([LEFT, y], [length_of(bits), ROW - 4.0], BAR);
            let figures = format!("{bits:.3} at {:.1} MB/s", outcome.speeds.compress_mb_s());
            canvas.text([LEFT + length_of(most) + 12.0, y + 12.0], Anchor::Start, INK, &figures);
        }
        let x = LEFT + length_of(entropy);
        canvas.line([x, top - 4.0], [x, bottom], ACCENT);
        canvas.text([x, bottom + 16.0], Anchor::Middle, ACCENT, &format!("order-0 entropy {entropy:.3}"));
        canvas.finish([LEFT + WIDTH + 20.0, bottom + 34.0])
    }
}

fn columns(canvas: &mut Canvas, top: f64, heading: &str, values: &[f64], most: f64, last_label: &str) {
    let (bottom, step) = (top + HEIGHT, WIDTH / values.len() as f64);
    canvas.text([LEFT, top - 12.0], Anchor::Start, INK, heading);
    for share in [0.0, 0.5, 1.0] {
        let y = bottom - share * HEIGHT;
        canvas.line([LEFT, y], [LEFT + WIDTH, y], FAINT);
        canvas.text([LEFT - 8.0, y + 4.0], Anchor::End, INK, &format!("{:.1}", share * most));
    }
    for (index, value) in values.iter().enumerate().filter(|(_, value)| **value > 0.0) {
        let height = (value / most * HEIGHT).max(0.5);
        canvas.rectangle([LEFT + index as f64 * step, bottom - height], [step - 0.5, height], BAR);
    }
    canvas.text([LEFT, bottom + 16.0], Anchor::Start, INK, "0");
    canvas.text([LEFT + WIDTH, bottom + 16.0], Anchor::End, INK, last_label);
}
