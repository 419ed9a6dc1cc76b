//! Drawing the lines from their amplitudes.

use std::io;
use std::ops::Range;

use super::follow;
use super::frames::{Carrier, Frames};
use super::lanes::{BLOCK, Lanes, Phasors, WIDTH, into_rows};
use crate::cleaning::Kind;
use crate::cleaning::blocks::{Block, Prepared, Request, Shelf, Shelved, within};
use crate::detect::mains::Line;
use crate::dsp::series::{add_scaled, overlap};
use crate::rows::{Rows, blocks};

/// Following takes room for [`WIDTH`] channels however few there are, so at a high rate a segment is cut into pieces.
const MIN_PIECE_S: f64 = 30.0;
const MIN_PIECE_LEN: usize = 1 << 17;

/// It keeps the lines' amplitudes. Following them again whenever it is read was rejected: every later cleaner would
/// pay for that, and for the filters before it, several times over.
#[derive(Debug)]
pub struct Amplitudes {
    kind: Kind,
    /// For each line.
    cycles_per_sample: Vec<f64>,
    /// The block's rows that have any of them.
    rows: Vec<usize>,
    segments: Vec<Followed>,
}

#[derive(Debug)]
struct Followed {
    segment: Range<usize>,
    /// The part of it that it answers for, which is all unless a longer segment was cut.
    core: Range<usize>,
    frames: Frames,
    /// Real and imaginary parts: frame after frame, within each line after line, and within each row after row.
    amplitudes: Shelved<[f32; 2]>,
}

/// Each piece of a segment with its margins, and without.
fn pieces(block: &Block) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let margin = block.samples(follow::MARGIN_S);
    let len = block.samples(MIN_PIECE_S).max(MIN_PIECE_LEN);
    block.segments.iter().flat_map(move |segment| {
        let with_margins =
            move |core: Range<usize>| (overlap(&(core.start.saturating_sub(margin)..core.end + margin), segment), core);
        blocks(segment.clone(), len).into_iter().map(with_margins)
    })
}

impl Amplitudes {
    pub fn new(kind: Kind, lines: &[Line], block: &Block, shelf: &Shelf) -> Self {
        let rows = Vec::from_iter((0..block.rows.len()).filter(|&row| lines.iter().any(|line| line.sizes[row] > 0.0)));
        let follow = |(segment, core): (Range<usize>, Range<usize>)| {
            let frames = Frames::new(block.range.start + segment.start, segment.len(), block.rate_hz);
            let bundles = follow::amplitudes(block, &rows, &segment, frames, lines);
            let mut amplitudes = Vec::with_capacity(frames.count() * lines.len() * rows.len());
            for frame in 0..frames.count() {
                for line in 0..bundles[0].len() {
                    for (bundle, rows) in bundles.iter().zip(rows.chunks(WIDTH)) {
                        let Phasors { re, im } = &bundle[line][frame];
                        amplitudes.extend((0..rows.len()).map(|lane| [re.0[lane], im.0[lane]]));
                    }
                }
            }
            Followed { segment, core, frames, amplitudes: shelf.put(amplitudes) }
        };
        let segments = pieces(block).map(follow).collect();
        let cycles_per_sample = lines.iter().map(|line| line.hz / block.rate_hz).collect();
        Self { kind, cycles_per_sample, rows, segments }
    }

    /// Writes the `wanted` samples of one segment, counted from its start, to a target for each of the rows.
    fn draw(&self, followed: &Followed, wanted: Range<usize>, targets: &mut [&mut [f32]]) -> io::Result<()> {
        let per_frame = self.cycles_per_sample.len() * self.rows.len();
        let frames = followed.frames.reaching(&wanted);
        let kept = followed.amplitudes.get(frames.start * per_frame..frames.end * per_frame)?;
        let carriers =
            Vec::from_iter(self.cycles_per_sample.iter().map(|&cycles| Carrier::new(cycles, wanted.clone())));
        let mut amplitudes = vec![Phasors::default(); frames.len()];
        let mut hum = vec![Lanes::default(); wanted.len()];
        let mut tile = [[0.0; BLOCK]; WIDTH];
        for (bundle, targets) in targets.chunks_mut(WIDTH).enumerate() {
            hum.fill(Lanes::default());
            for (line, carrier) in carriers.iter().enumerate() {
                for (to, frame) in amplitudes.iter_mut().zip(kept.chunks(per_frame)) {
                    for (lane, &[re, im]) in
                        frame[line * self.rows.len() + bundle * WIDTH..][..targets.len()].iter().enumerate()
                    {
                        to.re.0[lane] = re;
                        to.im.0[lane] = im;
                    }
                }
                followed.frames.draw(&amplitudes, carrier, 1.0, &mut hum);
            }
            for (index, hum) in hum.chunks(BLOCK).enumerate() {
                into_rows(hum, &mut tile);
                for (target, row) in targets.iter_mut().zip(&tile) {
                    target[index * BLOCK..][..hum.len()].copy_from_slice(&row[..hum.len()]);
                }
            }
        }
        Ok(())
    }

    fn removed(&self, request: &Request) -> io::Result<Rows<f32>> {
        let mut removed = request.zeros();
        for followed in self.segments.iter().filter(|own| !overlap(&own.core, &request.range).is_empty()) {
            let wanted = overlap(&followed.core, &request.range);
            let humming = removed.iter_mut().enumerate().filter(|(row, _)| self.rows.binary_search(row).is_ok());
            let mut targets = Vec::from_iter(humming.map(|(_, row)| &mut row[within(&wanted, &request.range)]));
            self.draw(followed, within(&wanted, &followed.segment), &mut targets)?;
        }
        Ok(removed)
    }
}

impl Prepared for Vec<Amplitudes> {
    fn changes(&self, kind: Kind, row: usize) -> bool {
        self.iter().any(|lines| lines.kind == kind && lines.rows.contains(&row))
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let mut wanted = self.iter().filter(|lines| request.removes_throughout(lines.kind));
        let Some(mut sums) = wanted.next().map(|lines| lines.removed(request)).transpose()? else { return Ok(None) };
        for lines in wanted {
            sums.iter_mut()
                .zip(lines.removed(request)?.iter())
                .for_each(|(sums, values)| add_scaled(sums, 1.0, values));
        }
        Ok(Some(sums))
    }
}
