//! The examples in the manual print what it says.

use crate::command::{Folder, words};

#[test]
fn the_console_examples() {
    let manual = include_str!("../../../docs/command-line.md");
    let blocks = manual.split("```console").skip(1);
    let blocks = blocks.filter_map(|it| it.split("\n```").next());
    let (mut folder, mut commands) = (Folder::new(), 0);
    for example in blocks.flat_map(|it| it.split("\n$ ").skip(1)) {
        let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
        match &words(command)[..] {
            ["cat", file] => folder = folder.with(file, shown),
            ["mtl", args @ ..] => {
                // `…` stands for lines that are left out.
                let printed = folder.mtl(args).out;
                match shown.split_once('…') {
                    Some((start, _)) => {
                        assert!(printed.starts_with(start), "{command}:\n{printed}")
                    }
                    None => assert_eq!(printed.trim_end(), shown, "{command}"),
                }
                commands += 1;
            }
            _ => panic!("cannot run `{command}`"),
        }
    }
    assert!(commands > 0);
}
