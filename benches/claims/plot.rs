//! Panels of two lines each, on logarithmic axes, as SVG.

const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 330.0;
const LEFT: f64 = 66.0;
const RIGHT: f64 = WIDTH - 30.0;
const TOP: f64 = 66.0;
const BOTTOM: f64 = HEIGHT - 50.0;
/// A colour and a pattern of dashes, so that either tells the lines apart.
const STROKES: [(&str, &str); 2] = [("#1f5fa8", "none"), ("#b8500f", "6 4")];

pub struct Series {
    name: &'static str,
    /// A size, and the seconds that it took.
    pub points: Vec<(f64, f64)>,
}

pub struct Panel {
    pub title: &'static str,
    pub across: &'static str,
    pub series: [Series; 2],
}

impl Series {
    pub fn named(name: &'static str) -> Series {
        Series { name, points: Vec::new() }
    }
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!("<text x='{x:.0}' y='{y:.0}' text-anchor='{anchor}'>{words}</text>\n")
}

fn line(points: &[(f64, f64)], (colour, dashes): (&str, &str), width: u8) -> String {
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    let points = points.join(" ");
    format!(
        "<polyline points='{points}' fill='none' stroke='{colour}' stroke-dasharray='{dashes}' stroke-width='{width}'/>\n"
    )
}

/// The logarithms of the least and the greatest.
fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.map(f64::log10).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), one| (low.min(one), high.max(one)))
}

impl Panel {
    fn drawn(&self) -> String {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let ((first, last), (low, high)) = (extent(points().map(|at| at.0)), extent(points().map(|at| at.1)));
        let (low, high) = (low.floor(), high.ceil());
        let x = |size: f64| LEFT + (RIGHT - LEFT) * (size.log10() - first) / (last - first);
        let y = |seconds: f64| BOTTOM - (BOTTOM - TOP) * (seconds.log10() - low) / (high - low);
        let mut svg = format!("<g font-weight='bold'>{}</g>\n", text(LEFT, 22.0, "start", self.title));
        svg += &text((LEFT + RIGHT) / 2.0, HEIGHT - 12.0, "middle", self.across);
        for power in low as i32..=high as i32 {
            let (seconds, unit) = (10f64.powi(power), if power < 0 { (1e3, "ms") } else { (1.0, "s") });
            let label = format!("{:.*} {}", (-3 - power).max(0) as usize, seconds * unit.0, unit.1);
            svg += &line(&[(LEFT, y(seconds)), (RIGHT, y(seconds))], ("#ddd", "none"), 1);
            svg += &text(LEFT - 10.0, y(seconds) + 4.0, "end", &label);
        }
        svg.extend(self.series[0].points.iter().map(|at| text(x(at.0), BOTTOM + 18.0, "middle", &at.0.to_string())));
        for ((series, stroke), key) in self.series.iter().zip(STROKES).zip([LEFT, LEFT + 130.0]) {
            let places: Vec<_> = series.points.iter().map(|&(size, seconds)| (x(size), y(seconds))).collect();
            svg += &line(&places, stroke, 2);
            svg.extend(
                places.iter().map(|(x, y)| format!("<circle cx='{x:.1}' cy='{y:.1}' r='3' fill='{}'/>\n", stroke.0)),
            );
            svg += &line(&[(key, 42.0), (key + 26.0, 42.0)], stroke, 2);
            svg += &text(key + 32.0, 46.0, "start", series.name);
        }
        svg
    }
}

pub fn svg(panels: &[Panel]) -> String {
    let width = WIDTH * panels.len() as f64;
    let placed = |(place, panel): (usize, &Panel)| {
        format!("<g transform='translate({})'>\n{}</g>\n", WIDTH * place as f64, panel.drawn())
    };
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{HEIGHT}' font-family='sans-serif' font-size='12'>\n\
         <rect width='{width}' height='{HEIGHT}' fill='white'/>\n{}</svg>\n",
        panels.iter().enumerate().map(placed).collect::<String>()
    )
}
