//! Draws a diagram as SVG, whose size does not depend on the number of events.

use super::{Diagram, Marker, Tone};
use crate::log::Instant;
use mtl_core::text::{shortened, xml};
use std::ops::Range;

const PLOT_WIDTH: f64 = 820.0;
const MARGIN: f64 = 16.0;
/// The room on each side of the first and last time.
const INSET: f64 = 18.0;
const CHARACTER: f64 = 7.3;
const TEXT_LINE: f64 = 17.0;
const LANE: f64 = 40.0;
/// How far a true atom stands above a false one.
pub const SWING: f64 = 20.0;
/// Events that share a time are set apart by this much, unless there are many.
const TIE_GAP: f64 = 16.0;
const MAX_TIES: usize = 32;

const INK: &str = "#1f2933";
pub const FAINT: &str = "#d9dee4";
const WINDOW: &str = "#f2b705";

impl Tone {
    fn colour(self) -> &'static str {
        match self {
            Self::Trigger => "#0b7a53",
            Self::Fault => "#c62828",
            Self::Neutral => "#6b4fbb",
        }
    }
}

/// Places times and events from left to right.
pub struct Axis {
    pub left: f64,
    from: Instant,
    to: Instant,
    /// The time and index of each event that shares its time with the one before.
    ties: Vec<(Instant, u64)>,
}

impl Axis {
    pub fn right(&self) -> f64 {
        self.left + PLOT_WIDTH
    }

    /// `event` chooses among the events at that time: 0 is the first, `u64::MAX` the last.
    pub fn x(&self, time: Instant, event: u64) -> f64 {
        if !(self.from..=self.to).contains(&time) {
            return if time < self.from {
                self.left
            } else {
                self.right()
            };
        }
        let room = PLOT_WIDTH - 2.0 * INSET - TIE_GAP * self.ties.len() as f64;
        let share = (time - self.from) as f64 / (self.to - self.from).max(1) as f64;
        let ties = self.ties.partition_point(|&tie| tie <= (time, event));
        self.left + INSET + share * room + TIE_GAP * ties as f64
    }
}

#[derive(Default)]
pub struct Canvas {
    elements: String,
}

impl Canvas {
    fn text(&mut self, (x, y): (f64, f64), anchor: &str, colour: &str, text: &str) {
        let text = xml(&shortened(text, 400));
        self.elements += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{text}</text>\n"
        );
    }

    pub fn path(&mut self, data: &str, colour: &str, style: &str) {
        self.elements +=
            &format!("<path d=\"{data}\" fill=\"none\" stroke=\"{colour}\"{style}/>\n");
    }

    pub fn dot(&mut self, (x, y): (f64, f64), fill: &str, colour: &str) {
        self.elements += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.8\" fill=\"{fill}\" stroke=\"{colour}\"/>\n"
        );
    }

    fn upright(&mut self, x: f64, heights: Range<f64>, colour: &str, style: &str) {
        self.path(
            &format!("M{x:.1} {:.1}V{:.1}", heights.start, heights.end),
            colour,
            style,
        );
    }

    fn shade(&mut self, class: &str, xs: Range<f64>, ys: Range<f64>, colour: &str) {
        let (width, height) = (xs.end - xs.start, ys.end - ys.start);
        self.elements += &format!(
            "<rect class=\"{class}\" x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             fill=\"{colour}\" fill-opacity=\"0.25\"/>\n",
            xs.start, ys.start
        );
    }
}

fn width_of(text: &str) -> f64 {
    CHARACTER * text.chars().count() as f64
}

/// Breaks a line at spaces.
fn wrapped(line: &str, width: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in line.split_inclusive(' ') {
        match lines.last_mut() {
            Some(last) if last.trim().is_empty() || width_of(last) + width_of(word) <= width => {
                *last += word
            }
            _ => lines.push(format!("{:12}{word}", "")),
        }
    }
    lines
}

impl Diagram<'_> {
    pub(super) fn rows_in_view(&self) -> Range<usize> {
        self.history.rows_at(self.from).start..self.history.rows_at(self.to).end
    }

    pub fn svg(&self) -> String {
        let labels: Vec<_> = self
            .lanes
            .iter()
            .map(|lane| shortened(&lane.name, 32))
            .collect();
        let left = 2.0 * MARGIN + labels.iter().map(|it| width_of(it)).fold(40.0, f64::max);
        let pairs = self.history.rows[self.rows_in_view()].windows(2);
        let mut ties: Vec<_> = pairs
            .filter(|it| it[0].time == it[1].time)
            .map(|it| (it[1].time, it[1].index))
            .collect();
        if ties.len() > MAX_TIES {
            ties.clear();
        }
        let axis = Axis {
            left,
            from: self.from,
            to: self.to,
            ties,
        };
        let width = axis.right() + 3.0 * MARGIN;

        let mut canvas = Canvas::default();
        let mut y = MARGIN;
        for line in self
            .caption
            .iter()
            .flat_map(|line| wrapped(line, width - 2.0 * MARGIN))
        {
            y += TEXT_LINE;
            canvas.text((MARGIN, y), "start", INK, &line);
        }
        let labelled = self.place_labels(&axis);
        let rows = labelled
            .iter()
            .map(|(_, row, _)| row + 1)
            .max()
            .unwrap_or(0);
        let top = y + TEXT_LINE * (rows as f64 + 1.0);
        let bottom = top + LANE * self.lanes.len().max(1) as f64 + 2.0 * TEXT_LINE;

        self.draw_axis(&mut canvas, &axis, top..bottom);
        self.draw_windows(&mut canvas, &axis, top..bottom);
        for (index, (label, lane)) in labels.iter().zip(&self.lanes).enumerate() {
            let low = top + TEXT_LINE + LANE * (index as f64 + 1.0) - 8.0;
            canvas.text(
                (left - MARGIN / 2.0, low - SWING / 2.0 + 4.0),
                "end",
                INK,
                label,
            );
            lane.draw(self, &mut canvas, &axis, low);
        }
        for (marker, row, anchor) in labelled {
            let (x, y) = (
                axis.x(marker.time, marker.event.unwrap_or(0)),
                top - 5.0 - TEXT_LINE * row as f64,
            );
            canvas.upright(
                x,
                y - 10.0..bottom,
                marker.tone.colour(),
                " stroke-dasharray=\"5 3\"",
            );
            let beside = if anchor == "start" { x + 4.0 } else { x - 4.0 };
            canvas.text((beside, y), anchor, marker.tone.colour(), marker.label);
        }
        let height = bottom + TEXT_LINE + MARGIN;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"monospace\" font-size=\"12\" \
             xml:space=\"preserve\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            canvas.elements
        )
    }

    /// Each marker in view, with the row of its label and the side that the label is anchored at.
    fn place_labels(&self, axis: &Axis) -> Vec<(&Marker, usize, &'static str)> {
        let x = |marker: &Marker| axis.x(marker.time, marker.event.unwrap_or(0));
        let mut markers: Vec<_> = self
            .markers
            .iter()
            .filter(|it| (self.from..=self.to).contains(&it.time))
            .collect();
        // From the right, so that a label that moves up passes over the lines beside it.
        markers.sort_by(|a, b| x(b).total_cmp(&x(a)));
        let mut free_before: Vec<f64> = Vec::new();
        let mut placed = Vec::new();
        for marker in markers {
            let width = width_of(marker.label) + 8.0;
            let fits = x(marker) + width <= axis.right() + 3.0 * MARGIN;
            let start = if fits { x(marker) } else { x(marker) - width };
            let row = free_before
                .iter()
                .rposition(|&free| start + width > free)
                .map_or(0, |it| it + 1);
            free_before.resize(free_before.len().max(row + 1), start);
            free_before[row] = start;
            placed.push((marker, row, if fits { "start" } else { "end" }));
        }
        placed
    }

    fn draw_axis(&self, canvas: &mut Canvas, axis: &Axis, heights: Range<f64>) {
        let bottom = heights.end;
        canvas.path(
            &format!("M{:.1} {bottom:.1}H{:.1}", axis.left, axis.right()),
            INK,
            "",
        );
        if self.history.rows.is_empty() {
            return;
        }
        let mut free = 0.0;
        let marks = |most| self.scale.marks(self.from, self.to, most);
        let widest = marks(12)
            .into_iter()
            .map(|time| width_of(&self.scale.time(time)))
            .fold(0.0, f64::max);
        for time in marks(((PLOT_WIDTH / (widest + 2.0 * MARGIN)) as u128).clamp(2, 12)) {
            let (first, last, label) = (
                axis.x(time, 0),
                axis.x(time, u64::MAX),
                self.scale.time(time),
            );
            let (middle, half) = ((first + last) / 2.0, width_of(&label) / 2.0);
            if middle - half < free || middle + half > axis.right() + 3.0 * MARGIN {
                continue;
            }
            free = middle + half + MARGIN;
            match first < last {
                true => canvas.shade("instant", first..last, heights.clone(), FAINT),
                false => canvas.upright(first, heights.clone(), FAINT, ""),
            }
            canvas.path(&format!("M{first:.1} {bottom:.1}v4H{last:.1}v-4"), INK, "");
            canvas.text((middle, bottom + TEXT_LINE), "middle", INK, &label);
        }
    }

    fn draw_windows(&self, canvas: &mut Canvas, axis: &Axis, heights: Range<f64>) {
        for (row, window) in self.windows.iter().enumerate() {
            let edge = |time, after: bool| axis.x(time, if after { u64::MAX } else { 0 });
            let start = window.from.map_or(axis.left, |it| edge(it.bound, it.open));
            let end = window
                .to
                .map_or(axis.right(), |it| edge(it.bound, !it.open))
                .max(start);
            // A single time is still to be seen.
            let spread = (6.0 - (end - start)).max(0.0) / 2.0;
            canvas.shade(
                "window",
                start - spread..end + spread,
                heights.clone(),
                WINDOW,
            );
            let y = if row % 2 == 0 {
                heights.start + 13.0
            } else {
                heights.end - 5.0
            };
            if row < 2 {
                canvas.text(((start + end) / 2.0, y), "middle", "#7a5b00", "window");
            }
        }
    }
}
