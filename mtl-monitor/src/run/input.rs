//! A log's bytes, which may have to be read more than once.

use super::Error;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::rc::Rc;

/// How much of a pipe is kept, so that it can be read again.
const MAX_RECORDED: usize = 1 << 20;

/// A file, a pipe, or bytes in memory.
pub struct Input {
    pub(super) name: String,
    bytes: Bytes,
}

enum Bytes {
    File { file: File, start: u64, size: u64 },
    Memory(Rc<[u8]>),
    Pipe(Rc<RefCell<Recording>>),
}

struct Recording {
    pipe: Box<dyn Read>,
    /// All that has been read, until that is too much.
    so_far: Option<Vec<u8>>,
}

impl Input {
    /// A regular file or a named pipe.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| Error::new(format!("{name}: {cause}")))?;
        Ok(Self::of_file(file, name))
    }

    /// An open file, from where it stands.
    pub fn of_file(mut file: File, name: String) -> Self {
        let size = file.metadata().ok().filter(|it| it.is_file());
        let (Some(size), Ok(start)) = (size.map(|it| it.len()), file.stream_position()) else {
            return Self::of_pipe(Box::new(file), name);
        };
        let bytes = Bytes::File { file, start, size };
        Self { name, bytes }
    }

    /// A log that may make its reader wait.
    pub fn of_pipe(pipe: Box<dyn Read>, name: String) -> Self {
        let so_far = Some(Vec::new());
        let bytes = Bytes::Pipe(Rc::new(Recording { pipe, so_far }.into()));
        Self { name, bytes }
    }

    pub(super) fn of_bytes(bytes: &[u8]) -> Self {
        Self {
            name: "the log".into(),
            bytes: Bytes::Memory(bytes.into()),
        }
    }

    /// Unknown for a pipe.
    pub fn size(&self) -> Option<u64> {
        match &self.bytes {
            Bytes::File { size, .. } => Some(*size),
            Bytes::Memory(bytes) => Some(bytes.len() as u64),
            Bytes::Pipe(_) => None,
        }
    }

    pub(super) fn can_start_again(&self) -> bool {
        match &self.bytes {
            Bytes::File { .. } | Bytes::Memory(_) => true,
            Bytes::Pipe(recording) => recording.borrow().so_far.is_some(),
        }
    }

    /// Reads from the first byte. An earlier reader must not be used again.
    pub(super) fn start(&self) -> io::Result<Box<dyn Read>> {
        Ok(match &self.bytes {
            Bytes::File { file, start, .. } => {
                let mut file = file.try_clone()?;
                file.seek(SeekFrom::Start(*start))?;
                Box::new(file)
            }
            Bytes::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
            Bytes::Pipe(recording) => {
                let so_far = recording.borrow().so_far.clone().unwrap_or_default();
                let recording = recording.clone();
                Box::new(Cursor::new(so_far).chain(Recorder { recording }))
            }
        })
    }
}

struct Recorder {
    recording: Rc<RefCell<Recording>>,
}

impl Read for Recorder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Recording { pipe, so_far } = &mut *self.recording.borrow_mut();
        let count = pipe.read(buffer)?;
        match so_far {
            Some(bytes) if bytes.len() + count <= MAX_RECORDED => bytes.extend(&buffer[..count]),
            _ => *so_far = None,
        }
        Ok(count)
    }
}
