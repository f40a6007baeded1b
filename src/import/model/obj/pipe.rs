//! A pipe between two threads. The system's own holds so little that they would take turns instead of overlapping.

use std::io::{BufRead, BufReader, BufWriter, Cursor, ErrorKind, Read, Result, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

const CHUNK_BYTES: usize = 1 << 18;
const MOST_CHUNKS_WAITING: usize = 32;

/// Reading ends when the writer is dropped, and writing fails when the reader is.
pub fn pipe() -> (impl BufRead + Send, impl Write) {
    let (sender, receiver) = sync_channel(MOST_CHUNKS_WAITING);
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
