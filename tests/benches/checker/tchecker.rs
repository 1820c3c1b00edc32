//! TChecker's figures for a row.

use crate::field;
use crate::rows::Row;
use mtl_core::export::{self, Format};
use mtl_core::model::Model;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// Nothing if TChecker is not on `PATH`. The time to export is not counted.
pub fn figures(row: &Row, limit: Duration) -> Option<String> {
    Command::new("tck-reach").arg("-h").output().ok()?;
    let folder = tempfile::tempdir().ok()?;
    if let Some(figures) = directly(row).and_then(|it| run(it, folder.path(), limit)) {
        return Some(format!("{figures}, on the model"));
    }
    Some(match exported(row, folder.path()) {
        Some(command) => format!("{}, on the export", run(command, folder.path(), limit)?),
        None => "cannot be exported".into(),
    })
}

/// Whether some labels are ever reached together can be asked of the model as it stands.
fn directly(row: &Row) -> Option<Command> {
    let labels = row.text.strip_prefix("G !")?.trim_matches(['(', ')']);
    let mut command = Command::new("tck-reach");
    command.args(["-a", "covreach", "-l", &labels.replace(" && ", ",")]);
    command.arg(row.model.as_ref()?);
    Some(command)
}

fn exported(row: &Row, folder: &Path) -> Option<Command> {
    let model = row.model.as_ref().map(Model::load).transpose().ok()?;
    let options = export::Options::new(Format::Tck, row.words);
    let export = export::export(&row.claim(), model.as_ref(), &options).ok()?;
    export.save(folder.join("row.tck")).ok()?;
    let line = export.command("row.tck");
    let mut words = line.split(' ');
    let mut command = Command::new(words.next()?);
    command.args(words).current_dir(folder);
    Some(command)
}

/// Nothing if TChecker refuses the question.
fn run(mut command: Command, folder: &Path, limit: Duration) -> Option<String> {
    let log = File::create(folder.join("log")).ok()?;
    command.stderr(log.try_clone().ok()?).stdout(log);
    let (start, mut child) = (Instant::now(), command.spawn().ok()?);
    while child.try_wait().ok()?.is_none() {
        if start.elapsed() > limit {
            child.kill().and_then(|()| child.wait()).ok()?;
            return Some(format!("over {limit:?}"));
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    let seconds = start.elapsed().as_secs_f64();
    let report = fs::read_to_string(folder.join("log")).ok()?;
    let states = field(&report, "STORED_STATES")?;
    let memory = field(&report, "MEMORY_MAX_RSS")?.parse::<f64>().ok()? / 1024.0;
    Some(format!("{seconds:.3} s, {states} states, {memory:.1} MiB"))
}
