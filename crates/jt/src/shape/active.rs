//! The vertices that may still have empty slots, and which of them is completed next (annex D).

/// How many of the latest vertices compete.
const CANDIDATES: usize = 16;
const ONE_SLOT: i64 = 1 << 32;

/// Vertices are numbered in the order in which they are added.
pub(super) struct Active {
    /// In rising order. Split offsets count finished vertices that are still listed, so these must
    /// go at exactly the moments at which they do here: when they are among the candidates.
    list: Vec<u32>,
    /// For each vertex, its empty slots or -1 once it is finished, above its inverted number.
    ranks: Vec<i64>,
}

impl Active {
    pub(super) fn with_capacity(vertices: usize) -> Self {
        Self { list: Vec::with_capacity(vertices), ranks: Vec::with_capacity(vertices) }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, degree: u32) {
        let vertex = self.ranks.len() as u32;
        self.ranks.push(i64::from(degree) * ONE_SLOT + i64::from(!vertex));
        self.list.push(vertex);
    }

    #[inline(always)]
    pub(super) fn fill_slot(&mut self, vertex: u32) {
        self.ranks[vertex as usize] -= ONE_SLOT;
    }

    #[inline(always)]
    pub(super) fn has_empty_slot(&self, vertex: u32) -> bool {
        self.ranks[vertex as usize] >= ONE_SLOT
    }

    /// The latest candidate with the fewest empty slots.
    #[inline(always)]
    pub(super) fn pick(&mut self) -> Option<u32> {
        loop {
            let rank = |&vertex: &u32| self.ranks[vertex as usize];
            let best = match self.list.last_chunk::<CANDIDATES>() {
                Some(latest) => latest.iter().map(rank).fold(i64::MAX, i64::min),
                None => self.list.iter().map(rank).min()?,
            };
            if best >= 0 {
                return Some(!best as u32);
            }
            self.finish(!best as u32);
        }
    }

    /// Marks a listed vertex, and drops it if it is a candidate, as the next pick would.
    #[inline(always)]
    pub(super) fn finish(&mut self, vertex: u32) {
        self.ranks[vertex as usize] = i64::from(!vertex) - ONE_SLOT;
        match self.list.last_chunk_mut::<CANDIDATES>() {
            Some(latest) if latest[0] > vertex => {}
            Some(latest) => {
                // Without a search or a copy of varying length, so that it is vectorised.
                let mut next = [0; CANDIDATES];
                next[..CANDIDATES - 1].copy_from_slice(&latest[1..]);
                for (own, next) in latest.iter_mut().zip(next) {
                    *own = std::hint::select_unpredictable(*own < vertex, *own, next);
                }
                self.list.pop();
            }
            None => self.list.retain(|&other| other != vertex),
        }
    }

    /// The vertex at an offset from the end, where 1 is the last.
    pub(super) fn at_offset(&self, offset: u32) -> Option<u32> {
        self.list.get(self.list.len().wrapping_sub(offset as usize)).copied()
    }

    pub(super) fn offset_of(&self, vertex: u32) -> u32 {
        (self.list.len() - self.list.partition_point(|&other| other < vertex)) as u32
    }
}
