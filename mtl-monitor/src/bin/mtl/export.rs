//! `mtl export`: write the automata, and say how large they are and what to run on them.

use crate::Status;
use crate::args::Export;
use crate::spec::{Source, load_model};
use crate::terminal::{self, Failure};
use mtl_core::check::Claim;
use mtl_core::export::{self, Error, Format, Layout, Options};
use mtl_core::text::printable;
use serde_json::json;
use std::path::Path;

pub fn export(args: &Export) -> Result<Status, Failure> {
    let output = args.output.as_ref().filter(|it| *it != Path::new("-"));
    let inputs = [args.common.file.as_deref(), args.model.as_deref()];
    terminal::check_outputs(output, &inputs)?;
    let options = options(args)?;
    let model = args.model.as_deref().map(load_model).transpose()?;
    let source = Source::beside(&args.common, model.as_ref())?;
    let (requirement, _) = source.resolve(&args.common)?;
    let claim = Claim::from(&requirement);
    let export = export::export(&claim, model.as_ref(), &options).map_err(failure)?;

    let stand_in = Path::new("FILE").with_extension(extension(options.format));
    let path = output.unwrap_or(&stand_in);
    let (query, command) = (export.query(path), export.command(path));
    if output.is_some() {
        terminal::check_outputs(query.as_ref().map(|it| &it.0), &inputs)?;
        terminal::write_file(path, export.text())?;
        (query.iter()).try_for_each(|(path, text)| terminal::write_file(path, text))?;
    }
    if args.common.json {
        terminal::print_json(object(&export, output.map(|it| it.as_path()), path))?;
    } else if output.is_some() {
        let beside = query.map(|it| format!(" and {}", it.0.display()));
        let files = format!("{}{}", path.display(), beside.unwrap_or_default());
        let (files, command) = (printable(&files), printable(&command));
        terminal::print(&format!(
            "wrote {files}: {}\nnext: {command}\n",
            export.size()
        ))?;
    } else if terminal::print(export.text())? {
        terminal::note(&export.size().to_string());
        if let Some((path, text)) = query {
            terminal::note(&format!("save as {}: {}", path.display(), text.trim_end()));
        }
        terminal::note(&format!("next: {command}"));
    }
    for note in export.notes() {
        terminal::note(&format!("note: {}", printable(note)));
    }
    Ok(Status::Good)
}

fn options(args: &Export) -> Result<Options, Failure> {
    let formats = [
        (args.tck, Format::Tck),
        (args.xml, Format::Xml),
        (args.dot, Format::Dot),
    ];
    let suffix = args.output.as_ref().and_then(|it| it.extension());
    let named = |format| suffix.is_some_and(|it| it.eq_ignore_ascii_case(extension(format)));
    let chosen = formats.iter().find(|it| it.0);
    let (_, format) = (chosen.or_else(|| formats.iter().find(|it| named(it.1))))
        .ok_or_else(|| Failure::new("choose a format: --tck, --xml or --dot"))?;
    let mut options = Options::new(*format, args.length.words());
    if args.flat {
        options.layout = Layout::Flat;
    }
    options.size_limit = args.size_limit.unwrap_or(options.size_limit);
    Ok(options)
}

fn extension(format: Format) -> &'static str {
    match format {
        Format::Xml => "xml",
        Format::Dot => "dot",
        _ => "tck",
    }
}

fn failure(error: Error) -> Failure {
    Failure::new(match error {
        Error::TooLarge {
            layout: Layout::Flat,
            ..
        } => format!("{error} (--compflat, --size-limit)"),
        Error::TooLarge { .. } => format!("{error} (--size-limit)"),
        Error::Unbounded { .. } | Error::Previous { .. } | Error::Undecided { .. } => {
            format!("{error}, or use `mtl sat` or `mtl check`")
        }
        _ => error.to_string(),
    })
}

/// With no `output`, the object holds the text itself.
fn object(export: &export::Export, output: Option<&Path>, path: &Path) -> serde_json::Value {
    let size = export.size();
    let mut object = json!({
        "size": {
            "processes": size.processes,
            "locations": size.locations,
            "edges": size.edges,
            "clocks": size.clocks,
        },
        "command": export.command(path),
        "notes": export.notes(),
    });
    match output {
        Some(path) => object["file"] = path.display().to_string().into(),
        None => object["text"] = export.text().into(),
    }
    if let Some((path, text)) = export.query(path) {
        object["query"] = text.trim_end().into();
        if output.is_some() {
            object["query_file"] = path.display().to_string().into();
        }
    }
    object
}
