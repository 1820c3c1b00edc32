//! Draws one atom: a level as a wave, and a pulse as spikes.

use super::Diagram;
use super::svg::{Axis, Canvas, FAINT, SWING};
use crate::explain::Subject;
use mtl_core::table::Atom;

const MAX_LANES: usize = 40;
/// More events than this are not drawn as dots.
const MAX_DOTS: usize = 160;
const COLOUR: &str = "#24527a";

pub struct Lane {
    pub name: String,
    /// Its atom's place among the history's.
    atom: usize,
    /// Whether the atom can hold between reports.
    is_level: bool,
}

pub fn lanes(subject: &Subject, is_shown: impl Fn(&Atom<String>) -> bool) -> Vec<Lane> {
    let lane = |(place, atom): (usize, &Atom<String>)| Lane {
        name: atom.to_string(),
        atom: place,
        // A comparison of pulses, such as `code == 0`, can hold in fillers too.
        is_level: subject.is_filled && (subject.reads_level(atom) || atom.comparison.is_some()),
    };
    let atoms = subject.automata.atoms.iter().enumerate();
    let shown = atoms.filter(|(_, atom)| is_shown(atom));
    shown.take(MAX_LANES).map(lane).collect()
}

/// A row as this lane sees it.
#[derive(Clone, Copy)]
struct Sample {
    x: f64,
    holds: bool,
}

impl Lane {
    /// `low` is the height of false.
    pub fn draw(&self, diagram: &Diagram, canvas: &mut Canvas, axis: &Axis, low: f64) {
        let (history, rows) = (diagram.history, diagram.rows_in_view());
        let sample = |row: usize| Sample {
            x: axis.x(history.rows[row].time, history.rows[row].index),
            holds: history.atoms(row)[self.atom],
        };
        let base = format!("M{:.1} {low:.1}H{:.1}", axis.left, axis.right());
        canvas.path(&base, FAINT, "");
        let (class, data) = if self.is_level {
            // The wave comes in from the row before, and is not drawn where changes were lost.
            let faithful = history.rows_at(history.faithful_from([self.atom])).start;
            let first = rows.start.saturating_sub(1).max(faithful);
            let last = history.previous(history.end());
            let end = last.map_or(axis.left, |it| axis.x(it.time, u64::MAX));
            ("level", wave((first..rows.end).map(sample), end, low))
        } else {
            ("pulse", spikes(rows.clone().map(sample), low))
        };
        if !data.is_empty() {
            let style = format!(" stroke-width=\"1.6\" class=\"{class}\"");
            canvas.path(&data, COLOUR, &style);
        }
        let reports = rows.filter(|&row| history.rows[row].line.is_some());
        if reports.clone().count() <= MAX_DOTS {
            for Sample { x, holds } in reports.map(sample) {
                let fill = if holds { COLOUR } else { "white" };
                canvas.dot((x, height(holds, low)), fill, COLOUR);
            }
        }
    }
}

fn height(holds: bool, low: f64) -> f64 {
    if holds { low - SWING } else { low }
}

/// The path of a value that holds from each sample to the next, and from the last to the `end`.
fn wave(mut samples: impl Iterator<Item = Sample>, end: f64, low: f64) -> String {
    let Some(Sample { x, holds: mut was }) = samples.next() else {
        return String::new();
    };
    let mut data = format!("M{x:.1} {:.1}", height(was, low));
    let mut last_edge = f64::MIN;
    for Sample { x, holds } in samples {
        if std::mem::replace(&mut was, holds) == holds {
            continue;
        }
        let y = height(holds, low);
        // Changes within one pixel are one stroke, which ends at the last one's level.
        if x - last_edge < 1.0 {
            data.truncate(data.rfind('H').unwrap_or(data.len()));
            data += &format!("H{last_edge:.1}V{:.1}V{low:.1}V{y:.1}", low - SWING);
        } else {
            last_edge = x;
            data += &format!("H{x:.1}V{y:.1}");
        }
    }
    data + &format!("H{end:.1}")
}

/// The path of a stroke at each sample that holds, with at most one in a pixel.
fn spikes(samples: impl Iterator<Item = Sample>, low: f64) -> String {
    let (mut data, mut last) = (String::new(), f64::MIN);
    for Sample { x, holds } in samples {
        if holds && x - last >= 1.0 {
            last = x;
            data += &format!("M{x:.1} {low:.1}v-{SWING}");
        }
    }
    data
}
