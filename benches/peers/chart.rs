//! Size against speed, one panel for each direction.

use crate::measure::Score;

const PANEL: [f64; 2] = [440.0, 340.0];
const LEFT: f64 = 56.0;
const TOP: f64 = 64.0;
const GAP: f64 = 24.0;
pub const OURS: &str = "#c2410c";
pub const THEIRS: &str = "#475569";

pub struct Point {
    pub name: String,
    pub is_ours: bool,
    pub score: Score,
}

/// Left, top, right and bottom.
type Area = [f64; 4];

pub fn text(x: f64, y: f64, attributes: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x='{x:.1}' y='{y:.1}' {attributes}>{words}</text>\n")
}

fn bounds(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), value| (least.min(value), most.max(value)))
}

pub fn draw(title: &str, mut points: Vec<Point>) -> String {
    points.sort_by(|a, b| a.name.cmp(&b.name));
    points.dedup_by(|a, b| a.name == b.name);
    let (width, height) = (LEFT + 2.0 * (PANEL[0] + GAP), TOP + PANEL[1] + 50.0);
    let heading = format!(
        "{title}, one thread: <tspan fill='{OURS}'>wring</tspan> and <tspan fill='{THEIRS}'>peers</tspan>"
    );
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='sans-serif' font-size='11'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='{LEFT}' y='24' font-size='15'>{heading}. Lower and further right is better.</text>\n\
         <text transform='translate(16 {}) rotate(-90)' text-anchor='middle'>Size, % of the original</text>\n\
         {}{}</svg>\n",
        TOP + PANEL[1] / 2.0,
        panel(&points, 0, "Compressing"),
        panel(&points, 1, "Decompressing"),
    )
}

fn panel(points: &[Point], direction: usize, title: &str) -> String {
    let (left, bottom) = (LEFT + direction as f64 * (PANEL[0] + GAP), TOP + PANEL[1]);
    let (slowest, fastest) = bounds(points.iter().map(|point| point.score.mb_s()[direction].log10()));
    let (slowest, fastest) = (slowest - 0.2, fastest + 0.5);
    let (least, most) = bounds(points.iter().map(|point| point.score.percent()));
    let step = ((most - least) / 8.0).ceil().max(1.0);
    let (least, most) = ((least / step - 0.3).floor() * step, (most / step + 0.3).ceil() * step);
    let x_of = |power: f64| left + (power - slowest) / (fastest - slowest) * PANEL[0];
    let y_of = |percent: f64| bottom - (percent - least) / (most - least) * PANEL[1];
    let mut svg = text(left, TOP - 10.0, "font-size='13' font-weight='bold'", title);
    svg += &text(left + PANEL[0] / 2.0, bottom + 36.0, "text-anchor='middle'", "MB/s");
    for power in slowest.ceil() as i32..=fastest.floor() as i32 {
        let x = x_of(power.into());
        svg += &format!("<path d='M{x:.1} {TOP}V{bottom}' stroke='#e2e8f0'/>\n");
        svg += &text(x, bottom + 16.0, "text-anchor='middle'", &10f64.powi(power).to_string());
    }
    for percent in (least as i32..=most as i32).step_by(step as usize) {
        let y = y_of(percent.into());
        svg += &format!("<path d='M{left} {y:.1}h{}' stroke='#e2e8f0'/>\n", PANEL[0]);
        if direction == 0 {
            svg += &text(left - 6.0, y + 4.0, "text-anchor='end'", &percent.to_string());
        }
    }
    let place = |point: &Point| (x_of(point.score.mb_s()[direction].log10()), y_of(point.score.percent()));
    let mut taken: Vec<Area> =
        points.iter().map(place).map(|(x, y)| [x - 4.0, y - 4.0, x + 4.0, y + 4.0]).collect();
    for point in points {
        let ((x, y), colour) = (place(point), if point.is_ours { OURS } else { THEIRS });
        let name = point.name.rsplit("--model ").next().unwrap_or_default();
        let label = free_place(x, y, 6.2 * name.len() as f64, &taken);
        svg += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='4' fill='{colour}'/>\n");
        svg += &text(label[0], label[3] - 2.0, &format!("fill='{colour}'"), name);
        taken.push(label);
    }
    svg
}

/// The side of a point at which its label covers the least.
fn free_place(x: f64, y: f64, width: f64, taken: &[Area]) -> Area {
    let corners = [(7.0, -6.0), (-7.0 - width, -6.0), (-width / 2.0, -18.0), (-width / 2.0, 6.0)];
    let areas = corners.map(|(right, down)| [x + right, y + down, x + right + width, y + down + 12.0]);
    let overlap = |a: &Area, b: &Area| a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
    areas
        .into_iter()
        .min_by_key(|area| taken.iter().filter(|other| overlap(area, other)).count())
        .expect("four")
}
