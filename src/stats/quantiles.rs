//! Medians and other quantiles, which are exact, by ways that suit vector instructions.

use crate::linalg::vectorised;
use crate::rows::{Rows, TILE};

/// The median of a Gaussian's absolute value, in standard deviations.
const MEDIAN_DEVIATION: f32 = 0.6745;
/// A spread is taken from about this many values at most.
const MAX_SPREAD_VALUES: usize = 4096;
/// Among fewer values, partitioning is faster than counting.
const MIN_COUNTED_LEN: usize = 128;

/// Zero for no values.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    quantile_in_place(&mut values.into_iter().collect::<Vec<_>>(), share)
}

/// Leaves `values` in no useful state.
pub fn quantile_in_place(values: &mut [f32], share: f32) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    let rank = rank(values.len(), share);
    let keys: &mut [i32] = bytemuck::cast_slice_mut(values);
    keys.iter_mut().for_each(|bits| *bits = ordered(*bits));
    let key = if keys.len() < MIN_COUNTED_LEN { *keys.select_nth_unstable(rank).1 } else { by_counting(keys, rank) };
    f32::from_bits(ordered(key).cast_unsigned())
}

pub fn rank(len: usize, share: f32) -> usize {
    (share * (len - 1) as f32) as usize
}

/// From the bits of a float to an integer that orders as the float does, and back.
fn ordered(bits: i32) -> i32 {
    if bits < 0 { bits ^ i32::MAX } else { bits }
}

/// The largest key that has at most `rank` others below it, found bit by bit.
fn by_counting(keys: &[i32], rank: usize) -> i32 {
    vectorised(
        #[inline(always)]
        || {
            let mut found = i32::MIN;
            for bit in (0..i32::BITS).rev() {
                let tried = found.wrapping_add(1 << bit);
                let mut below = 0u32;
                for &key in keys {
                    below += u32::from(key < tried);
                }
                found = if below as usize <= rank { tried } else { found };
            }
            found
        },
    )
}

/// The lowest and the highest of some values.
pub fn extent(values: &[f32]) -> [f32; 2] {
    // One loop for both ends is not vectorised.
    let keys = || values.iter().map(|value| ordered(value.to_bits().cast_signed()));
    let ends = vectorised(
        #[inline(always)]
        || [keys().fold(i32::MAX, i32::min), keys().fold(i32::MIN, i32::max)],
    );
    ends.map(|key| f32::from_bits(ordered(key).cast_unsigned()))
}

pub fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(values, 0.5)
}

/// The standard deviation of the background, which rare events do not change. The values are centred on zero.
pub fn spread(values: &[f32]) -> f32 {
    spread_where(values, |_| true)
}

pub fn spread_where(values: &[f32], counts: impl Fn(usize) -> bool) -> f32 {
    let step = (values.len() / MAX_SPREAD_VALUES) | 1;
    let mut sizes = vec![0.0; values.len().div_ceil(step)];
    let mut len = 0;
    for t in (0..values.len()).step_by(step) {
        sizes[len] = values[t].abs();
        len += usize::from(counts(t));
    }
    quantile_in_place(&mut sizes[..len], 0.5) / MEDIAN_DEVIATION
}

/// The quantile over the rows at each time. A fixed network of exchanges sorts many times at once.
pub fn quantile_across(rows: &Rows<f32>, share: f32) -> Vec<f32> {
    let rank = rank(rows.count(), share);
    let exchanges = deciding(sorting_network(rows.count()), rank, rows.count());
    let mut found = Vec::with_capacity(rows.len() + TILE);
    let mut tiles = vec![[0; TILE]; rows.count()];
    for start in (0..rows.len()).step_by(TILE) {
        vectorised(
            #[inline(always)]
            || {
                // The lesser of two floats is a conditional store to the compiler, which is slow.
                for (row, tile) in tiles.iter_mut().enumerate() {
                    let values = &rows.view().padded_row(row)[start..start + TILE];
                    tile.iter_mut().zip(values).for_each(|(key, value)| *key = ordered(value.to_bits().cast_signed()));
                }
                for &pair in &exchanges {
                    let [lows, highs] = tiles.get_disjoint_mut(pair).expect("they are two of the rows");
                    exchange(lows, highs);
                }
            },
        );
        found.extend(tiles[rank].iter().map(|&key| f32::from_bits(ordered(key).cast_unsigned())));
    }
    found.truncate(rows.len());
    found
}

#[inline(always)]
fn exchange(lows: &mut [i32; TILE], highs: &mut [i32; TILE]) {
    for t in 0..TILE {
        (lows[t], highs[t]) = (lows[t].min(highs[t]), lows[t].max(highs[t]));
    }
}

/// Those of the `pairs` on which the value at this `rank` depends.
fn deciding(mut pairs: Vec<[usize; 2]>, rank: usize, count: usize) -> Vec<[usize; 2]> {
    let mut matters = Vec::from_iter((0..count).map(|row| row == rank));
    pairs.reverse();
    pairs.retain(|&[low, high]| {
        let does = matters[low] || matters[high];
        (matters[low], matters[high]) = (does, does);
        does
    });
    pairs.reverse();
    pairs
}

/// The pairs of Batcher's odd-even merge sort.
fn sorting_network(count: usize) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    for level in 0..count.next_power_of_two().ilog2() {
        let sorted_len = 1 << level;
        for distance in (0..=level).rev().map(|power| 1 << power) {
            let starts = (distance % sorted_len..count).step_by(2 * distance);
            let all = starts.flat_map(|start| start..start + distance).map(|low| [low, low + distance]);
            pairs.extend(all.filter(|&[low, high]| high < count && low >> (level + 1) == high >> (level + 1)));
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn every_way_gives_the_value_that_sorting_does() {
        for count in [1, 2, 3, 19, 32, 127, 300] {
            let noise = gaussian_matrix(count, 70, 1);
            let rows = Rows::from_fn(count, 70, |row, t| (20.0 * noise[(row, t)]).round() as f32);
            for share in [0.0, 0.5, 0.85, 1.0] {
                for (t, across) in quantile_across(&rows, share).into_iter().enumerate() {
                    let mut column: Vec<f32> = rows.iter().map(|row| row[t]).collect();
                    let along = quantile(column.clone(), share);
                    column.sort_by(f32::total_cmp);
                    assert_eq!([across, along], [column[rank(count, share)]; 2]);
                }
            }
        }
    }
}
