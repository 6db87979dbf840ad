//! Counts the triangles that meet at each edge.

use rayon::prelude::*;

use super::WeldedMesh;

/// A mesh's edge count and its faulty edges. An edge is two vertex indices, the lower first, and the lists are sorted.
#[derive(Default)]
pub(super) struct EdgeStats {
    pub count: usize,
    pub open: Vec<[u32; 2]>,
    pub nonmanifold: Vec<[u32; 2]>,
    /// How many edges have two triangles that both run along them in the same direction.
    pub flipped: usize,
}

impl EdgeStats {
    /// Buckets each side of a triangle by its lower vertex, so that the sides along one edge come together.
    pub fn of(welded: &WeldedMesh) -> Self {
        /// The number of vertices in one parallel job.
        const BATCH: usize = 1 << 14;

        let mut ends = vec![0u32; welded.positions.len()];
        welded.each_triangle(|[a, b, c]| {
            for low in [a.min(b), b.min(c), c.min(a)] {
                ends[low as usize] += 1;
            }
        });
        let total = ends.iter_mut().fold(0, |total, count| total + std::mem::replace(count, total));
        // A side is stored as twice its higher vertex, plus one if it starts there.
        let mut sides = vec![0u32; total as usize];
        welded.each_triangle(|[a, b, c]| {
            for [from, to] in [[a, b], [b, c], [c, a]] {
                let next = &mut ends[from.min(to) as usize];
                sides[*next as usize] = from.max(to) << 1 | u32::from(from > to);
                *next += 1;
            }
        });

        let (mut jobs, mut rest, mut start) = (Vec::new(), &mut sides[..], 0);
        for (batch, ends) in ends.chunks(BATCH).enumerate() {
            let (own, end);
            end = ends[ends.len() - 1];
            (own, rest) = rest.split_at_mut((end - start) as usize);
            jobs.push(((batch * BATCH) as u32, std::mem::replace(&mut start, end), ends, own));
        }
        let found: Vec<Self> = jobs.into_par_iter().map(Self::of_batch).collect();
        found.into_iter().fold(Self::default(), |mut all, mut more| {
            all.open.append(&mut more.open);
            all.nonmanifold.append(&mut more.nonmanifold);
            Self { count: all.count + more.count, flipped: all.flipped + more.flipped, ..all }
        })
    }

    /// Examines the buckets of the vertices from `first` on. Each bucket ends in `sides` at its `ends` less `offset`.
    fn of_batch((first, offset, ends, sides): (u32, u32, &[u32], &mut [u32])) -> Self {
        let (mut edges, mut start) = (Self::default(), 0);
        for (low, end) in (first..).zip(ends.iter().map(|end| (end - offset) as usize)) {
            let own = &mut sides[std::mem::replace(&mut start, end)..end];
            own.sort_unstable();
            for along in own.chunk_by(|a, b| a >> 1 == b >> 1) {
                edges.count += 1;
                match *along {
                    [one, other] => edges.flipped += usize::from(one == other),
                    [side] => edges.open.push([low, side >> 1]),
                    _ => edges.nonmanifold.push([low, along[0] >> 1]),
                }
            }
        }
        edges
    }
}
