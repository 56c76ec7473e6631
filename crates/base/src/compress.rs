//! zlib and xz, each behind one function that bounds what a stream may expand to.

use std::cell::RefCell;
use std::io::{Read, Write};

use flate2::{Compression, Decompress, FlushDecompress, Status};
use lzma_rust2::{XzOptions, XzReader, XzWriter};

use crate::memory::reserve;
use crate::{Job, Result, invalid};

const STREAM: &str = "a compressed stream";

/// Expands a zlib stream. Bytes after its end are ignored.
pub fn inflate(stream: &[u8], job: &Job) -> Result<Vec<u8>> {
    /// Few streams expand further. For a long one, so much room would cost more than it gains.
    const LIKELY_RATIO: usize = 20;
    const LONGEST_GUESSED: usize = 512 << 10;
    let guess = if stream.len() <= LONGEST_GUESSED { LIKELY_RATIO * stream.len() } else { 0 };
    let allowed = job.most_expanded(stream.len() as u64);
    let mut out = inflate_sized(stream, allowed.min(guess as u64) as usize, job)?;
    out.shrink_to_fit();
    Ok(out)
}

/// As [`inflate`], and faster if it expands to no more than the size that the file states.
pub fn inflate_sized(stream: &[u8], stated_size: usize, job: &Job) -> Result<Vec<u8>> {
    /// Deflate expands no further than this.
    const GREATEST_RATIO: usize = 1032;
    /// zlib's fast loop wants room for a longest match and more.
    const SLACK: usize = 320;
    const MOST_AT_ONCE: u64 = 64 << 20;
    let mut out = Vec::new();
    let size = stated_size.min(stream.len().saturating_mul(GREATEST_RATIO));
    if size > 0 {
        job.check_expansion(STREAM, stream.len() as u64, size as u64)?;
        reserve(&mut out, size + SLACK)?;
    }
    // The room is cleared first, so it must be no more than the stream itself could ask for.
    let most_at_once = job.limits().max_ratio.saturating_mul(stream.len() as u64).min(MOST_AT_ONCE);
    if (1..=most_at_once).contains(&(size as u64)) && inflate_at_once(stream, size, &mut out) {
        account(stream.len() as u64, out.len() as u64, job)?;
    } else {
        inflate_into(stream, &mut out, job)?;
    }
    job.charge(out.len() as u64)?;
    Ok(out)
}

/// Says whether the stream is sound and expands to at most `size`, and else leaves `out` empty.
///
/// On vertices, libdeflate takes less than half the time of zlib, but does not tell how far it got.
#[cfg(feature = "libdeflate")]
fn inflate_at_once(stream: &[u8], size: usize, out: &mut Vec<u8>) -> bool {
    thread_local! {
        static INFLATER: RefCell<libdeflater::Decompressor> = RefCell::default();
    }
    out.resize(size, 0);
    let written = INFLATER.with_borrow_mut(|inflater| inflater.zlib_decompress(stream, out)).ok();
    out.truncate(written.unwrap_or(0));
    written.is_some()
}

#[cfg(not(feature = "libdeflate"))]
fn inflate_at_once(_stream: &[u8], _size: usize, _out: &mut Vec<u8>) -> bool {
    false
}

/// Appends what a zlib stream expands to, and returns the stream's own length.
///
/// On failure, `out` keeps what came before the damage. Nothing is charged to the job.
pub fn inflate_into(stream: &[u8], out: &mut Vec<u8>, job: &Job) -> Result<usize> {
    thread_local! {
        /// A file may have thousands of small streams, and a new inflater clears its whole window.
        static INFLATER: RefCell<Decompress> = RefCell::new(Decompress::new(true));
    }
    INFLATER.with_borrow_mut(|inflater| {
        inflater.reset(true);
        run_inflater(inflater, stream, out, job)
    })
}

fn run_inflater(
    inflater: &mut Decompress,
    stream: &[u8],
    out: &mut Vec<u8>,
    job: &Job,
) -> Result<usize> {
    let mut meter = Meter::new(job);
    loop {
        let (read, written) = (inflater.total_in() as usize, inflater.total_out());
        if out.len() == out.capacity() {
            meter.grow(out, read, written, stream.len())?;
        }
        match inflater.decompress_vec(&stream[read..], out, FlushDecompress::None) {
            Ok(Status::StreamEnd) => break,
            Ok(_) if (inflater.total_in() as usize, inflater.total_out()) != (read, written) => {}
            Ok(_) => return Err(invalid!("the zlib stream ends early")),
            Err(error) => return Err(invalid!("the zlib stream is damaged ({error})")),
        }
    }
    meter.reach(inflater.total_in(), inflater.total_out())?;
    Ok(inflater.total_in() as usize)
}

/// Expands an xz stream. Bytes after its end are ignored.
pub fn unxz(stream: &[u8], job: &Job) -> Result<Vec<u8>> {
    let mut reader = XzReader::new(stream, false);
    let (mut out, mut meter) = (Vec::new(), Meter::new(job));
    loop {
        let (read, written) = (stream.len() - reader.inner().len(), out.len() as u64);
        meter.grow(&mut out, read, written, stream.len())?;
        let room = out.capacity() - out.len();
        match reader.by_ref().take(room as u64).read_to_end(&mut out) {
            Ok(count) if count < room => break,
            Ok(_) => {}
            Err(error) => return Err(invalid!("the xz stream is damaged or ends early ({error})")),
        }
    }
    meter.reach((stream.len() - reader.inner().len()) as u64, out.len() as u64)?;
    job.charge(out.len() as u64)?;
    Ok(out)
}

/// Compresses to a zlib stream.
pub fn deflate(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

/// Compresses to an xz stream with a CRC-64 check.
pub fn xz(bytes: &[u8]) -> Result<Vec<u8>> {
    // The fast mode: on scene graphs, the thorough one takes longer than coding all meshes.
    let mut options = XzOptions::with_preset(1);
    options.lzma_options.depth_limit = 2;
    // Encoder and decoder both allocate the whole dictionary, however short the data is.
    options.lzma_options.dict_size = bytes.len().clamp(4096, 8 << 20).next_power_of_two() as u32;
    let mut encoder = XzWriter::new(Vec::new(), options)?;
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

/// Holds a stream that another library expands, or has expanded, against the job's limits.
pub fn account(stored: u64, expanded: u64, job: &Job) -> Result<()> {
    Meter::new(job).reach(stored, expanded)
}

/// Holds one stream against the limits while it expands.
struct Meter<'a> {
    job: &'a Job,
    /// The most bytes by which it has passed its ratio.
    excess: u64,
}

impl<'a> Meter<'a> {
    fn new(job: &'a Job) -> Self {
        Self { job, excess: 0 }
    }

    /// The ratio is that of the bytes read so far, so a long bomb gets no further than a short one.
    fn reach(&mut self, read: u64, written: u64) -> Result<()> {
        self.job.check_expansion(STREAM, read, written)?;
        let excess = written.saturating_sub(self.job.limits().max_ratio.saturating_mul(read));
        if !self.job.allows_excess(excess.saturating_sub(self.excess)) {
            return Err(self.job.too_expanded(STREAM, written));
        }
        self.excess = self.excess.max(excess);
        Ok(())
    }

    /// Makes room for more output, up to one byte past the limit, which shows that it was passed.
    fn grow(&mut self, out: &mut Vec<u8>, read: usize, written: u64, length: usize) -> Result<()> {
        /// Large blocks grow in place, so larger steps would only let a bomb get further.
        const LARGEST_STEP: u64 = 32 << 20;
        self.reach(read as u64, written)?;
        let first_guess = (length as u64).saturating_mul(4).clamp(256, 1 << 20);
        let allowed = (self.job.limits().max_decompressed - written).saturating_add(1);
        let more = written.clamp(first_guess, LARGEST_STEP.max(written / 8)).min(allowed);
        reserve(out, usize::try_from(more).unwrap_or(usize::MAX))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ErrorKind, Limits};

    type Expand = fn(&[u8], &Job) -> Result<Vec<u8>>;

    fn streams(data: &[u8]) -> [(Vec<u8>, Expand); 2] {
        [(deflate(data).unwrap(), inflate), (xz(data).unwrap(), unxz)]
    }

    #[test]
    fn whole_streams_expand_and_cut_ones_fail() {
        let data: Vec<u8> = (0..5000u32).map(|n| (n % 7) as u8).collect();
        for (mut stream, expand) in streams(&data) {
            for length in 0..stream.len() {
                assert!(expand(&stream[..length], &Job::default()).is_err());
            }
            stream.extend([9; 3]);
            assert_eq!(expand(&stream, &Job::default()).unwrap(), data);
        }
    }

    #[test]
    fn a_stated_size_is_only_a_hint() {
        let data: Vec<u8> = (0..5000u32).map(|n| (n * n % 251) as u8).collect();
        let mut stream = deflate(&data).unwrap();
        assert_eq!(inflate_at_once(&stream, 5000, &mut Vec::new()), cfg!(feature = "libdeflate"));
        for size in [1, 4999, 5000, 5001, usize::MAX] {
            assert_eq!(inflate_sized(&stream, size, &Job::default()).unwrap(), data);
        }
        *stream.last_mut().unwrap() ^= 1;
        assert!(inflate_sized(&stream, 5000, &Job::default()).is_err());
    }

    #[test]
    fn the_streams_of_a_job_share_one_head_start() {
        for (stream, expand) in streams(&vec![0; 1 << 20]) {
            let job = Job::new(Limits { max_ratio: 1, ..Limits::default() });
            assert!(expand(&stream, &job).is_ok() && expand(&stream, &job).is_ok());
            assert!(expand(&stream, &job).unwrap_err().hint().unwrap().contains("--max-ratio"));
            assert_eq!(inflate(&deflate(b"plain").unwrap(), &job).unwrap(), b"plain");
        }
    }

    #[test]
    fn the_limit_is_exact() {
        let job = |max_decompressed| Job::new(Limits { max_decompressed, ..Limits::default() });
        for (stream, expand) in streams(&[0; 10_000]) {
            assert!(expand(&stream, &job(10_000)).is_ok());
            assert_eq!(expand(&stream, &job(9_999)).unwrap_err().kind(), ErrorKind::Limit);
        }
    }
}
