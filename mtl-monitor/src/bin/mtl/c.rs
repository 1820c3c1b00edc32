//! `mtl c`: write a header, and a crate that builds the monitor as a static library.

use crate::Status;
use crate::args::Explain;
use crate::spec::Source;
use crate::terminal::{self, Failure};
use clap::{Args, ValueHint, value_parser};
use mtl_core::MAX_RECORDER;
use mtl_core::bindings::{Bindings, MARK};
use mtl_core::syntax::{Amount, Dialect};
use mtl_core::text::printable;
use std::path::{Path, PathBuf};

#[derive(Args)]
#[group(skip)]
pub struct C {
    #[command(flatten)]
    monitor: Explain,
    /// The folder to write to
    #[arg(short, long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    /// What every identifier starts with [default: the name of the spec file]
    #[arg(long)]
    name: Option<String>,
    /// How many monitors the library holds
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..))]
    instances: u16,
    /// Record this many of the latest reports
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=MAX_RECORDER as i64))]
    recorder: Option<u32>,
    /// Stop recording this many entries after the first violation
    #[arg(long, value_name = "K", requires = "recorder", num_args = 0..=1, default_missing_value = "0")]
    freeze: Option<u32>,
    /// The folder of the mtl-monitor to build on [default: the one this command came from]
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    runtime: Option<PathBuf>,
}

pub fn c(args: &C) -> Result<Status, Failure> {
    let (common, folder) = (&args.monitor.common, &args.output);
    let source = Source::of(common)?;
    let (requirement, tick) = source.resolve(common)?;
    source.warn(&source.spec.tick_warnings(tick));
    let stem = common.file.as_deref().and_then(Path::file_stem);
    let name = (args.name.clone()).or(stem.map(|it| it.to_string_lossy().replace('-', "_")));
    let name = name.ok_or_else(|| Failure::new("name the monitor with `--name`"))?;
    let spec_file = match common.file.as_deref().map(Dialect::of_file) {
        Some(Dialect::Mitl) => "monitored.mitl",
        _ => "monitored.mtl",
    };
    let runtime = args.runtime.as_deref().or(own_sources());
    let runtime = runtime.map(crate_folder).transpose()?;
    let bindings = Bindings {
        name: &name,
        spec: &source.spec,
        requirement: &requirement,
        tick,
        spec_file,
        options: &options(args, tick)?,
        has_recorder: args.recorder.is_some(),
        instances: args.instances.into(),
        runtime: runtime.as_deref(),
    };
    let generated = bindings.files().map_err(Failure::new)?;
    let copy = (spec_file.into(), format!("# {MARK}\n{}", source.text()));
    let files = generated.into_iter().chain([copy]);
    let files: Vec<_> = files
        .map(|(name, text)| (folder.join(name), text))
        .collect();
    files
        .iter()
        .try_for_each(|(path, _)| check_replaceable(path))?;
    std::fs::create_dir_all(folder).map_err(|error| Failure::of_file(folder, error))?;
    (files.iter()).try_for_each(|(path, text)| terminal::write_file(path, text))?;

    let [header, manifest] = [0, 2].map(|at| files[at].0.display().to_string());
    let library = format!("lib{name}_monitor.a");
    if common.json {
        let object =
            serde_json::json!({"header": header, "manifest": manifest, "library": library});
        terminal::print_json(object)?;
    } else {
        let (header, manifest) = (printable(&header), printable(&manifest));
        terminal::print(&format!(
            "wrote {header}, and the crate of {library}\n\
             next: cargo build --release --manifest-path {manifest} --target TARGET\n"
        ))?;
    }
    Ok(Status::Good)
}

/// The flags, as options of `mtl!`.
fn options(args: &C, tick: Option<Amount>) -> Result<Vec<String>, Failure> {
    let (common, plan) = (&args.monitor.common, args.monitor.options(tick)?);
    if args.freeze >= args.recorder && args.freeze.is_some() {
        return Err(Failure::new("`--freeze` must be less than `--recorder`"));
    }
    let pulses: Vec<_> = common.pulses.iter().map(|it| format!("{it:?}")).collect();
    let options = [
        common.tick.map(|tick| format!("tick = \"{tick}\"")),
        common.strict_start.then(|| "strict_start".into()),
        (common.asks_for_levels()).then(|| format!("pulses({})", pulses.join(", "))),
        plan.capacity.map(|it| format!("capacity = {it}")),
        (plan.min_gap > 0).then(|| format!("min_gap = {}", plan.min_gap)),
        args.recorder.map(|it| format!("recorder = {it}")),
        args.freeze.map(|it| format!("freeze = {it}")),
    ];
    Ok(options.into_iter().flatten().collect())
}

/// Where this command was built, if that is a checkout and is still there. Its runtime may differ
/// from any that is published. Only a published crate has the manifest that cargo set aside.
fn own_sources() -> Option<&'static Path> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let has = |file| folder.join(file).is_file();
    (has("Cargo.toml") && !has("Cargo.toml.orig")).then_some(folder)
}

fn crate_folder(folder: &Path) -> Result<String, Failure> {
    let absolute = std::path::absolute(folder).map_err(|it| Failure::of_file(folder, it))?;
    match absolute.to_str() {
        Some(text) if absolute.join("Cargo.toml").is_file() => Ok(text.into()),
        Some(_) => Err(Failure::of_file(folder, "there is no crate in this folder")),
        None => Err(Failure::of_file(folder, "the path is not UTF-8")),
    }
}

/// Only what this command wrote may be replaced.
fn check_replaceable(path: &Path) -> Result<(), Failure> {
    let text = std::fs::read(path).unwrap_or_default();
    match String::from_utf8_lossy(&text).lines().next() {
        Some(first) if !first.contains(MARK) => Err(Failure::of_file(
            path,
            "this would be overwritten, and `mtl c` did not write it: choose another folder",
        )),
        _ => Ok(()),
    }
}
