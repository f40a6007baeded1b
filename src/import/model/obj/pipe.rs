//! A pipe between two threads. The operating system's pipe buffers so little that the threads would take turns instead
//! of overlapping.

use std::io::{BufRead, BufReader, BufWriter, Cursor, ErrorKind, Read, Result, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

const CHUNK_BYTES: usize = 1 << 18;
const MAX_QUEUED_CHUNKS: usize = 32;

/// Creates a pipe. Reading ends when the writer is dropped, and writing fails when the reader is dropped.
pub fn pipe() -> (impl BufRead + Send, impl Write) {
    let (sender, receiver) = sync_channel(MAX_QUEUED_CHUNKS);
    (
        BufReader::new(Reader { receiver, chunk: Cursor::default() }),
        BufWriter::with_capacity(CHUNK_BYTES, Writer(sender)),
    )
}

struct Reader {
    receiver: Receiver<Vec<u8>>,
    chunk: Cursor<Vec<u8>>,
}

struct Writer(SyncSender<Vec<u8>>);

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        while self.chunk.fill_buf()?.is_empty()
            && let Ok(next) = self.receiver.recv()
        {
            self.chunk = Cursor::new(next);
        }
        self.chunk.read(buffer)
    }
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.0.send(bytes.to_vec()).map_err(|_| ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}
