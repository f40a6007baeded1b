//! A pairwise covering set, built greedily (after Cohen et al. 1997). It learns which pairs are refused as it goes.

use std::collections::BTreeSet;

/// The key of a setting, and one of its values.
pub type Value = (&'static str, &'static str);
/// One value of every key.
pub type Run = Vec<Value>;

pub struct Cover {
    factors: Vec<Vec<Value>>,
    /// Whether a value hides the other settings, so that its run covers only the pairs that include it.
    overrides: fn(&Value) -> bool,
    uncovered: BTreeSet<[Value; 2]>,
    refused: BTreeSet<[Value; 2]>,
    drawn: usize,
    total: usize,
    /// The state of a linear congruential generator, with Knuth's multiplier.
    random: u64,
}

fn pair(a: &Value, b: &Value) -> [Value; 2] {
    [*a.min(b), *a.max(b)]
}

fn pairs(values: &[Value]) -> impl Iterator<Item = [Value; 2]> {
    let with_earlier = |(index, a)| values[..index].iter().map(move |b| pair(a, b));
    values.iter().enumerate().flat_map(with_earlier).filter(|[a, b]| a.0 != b.0)
}

impl Cover {
    pub fn new(factors: Vec<Vec<Value>>, overrides: fn(&Value) -> bool) -> Self {
        let uncovered = BTreeSet::from_iter(pairs(&factors.concat()));
        Self { factors, overrides, total: uncovered.len(), uncovered, refused: BTreeSet::new(), drawn: 0, random: 1 }
    }

    /// Starts from an uncovered pair, and adds the values that cover the most other pairs.
    pub fn next_run(&mut self) -> Option<Run> {
        while !self.uncovered.is_empty() {
            // Runs without an overriding value cover far more, so they come first.
            let is_plain = |pair: &&[Value; 2]| !pair.iter().any(self.overrides);
            let plain = Vec::from_iter(self.uncovered.iter().filter(is_plain).copied());
            let seeds = if plain.is_empty() { Vec::from_iter(self.uncovered.iter().copied()) } else { plain };
            let seed = seeds[self.next_random() % seeds.len()];
            let mut run = seed.to_vec();
            if self.complete(&mut run) {
                run.sort_unstable();
                return Some(run);
            }
            self.forbid(&seed[0], &seed[1]);
        }
        None
    }

    /// Adds a value for each remaining key. Returns false if the refused pairs make that impossible.
    fn complete(&mut self, run: &mut Run) -> bool {
        let is_allowed = |value: &&Value| run.iter().all(|other| !self.refused.contains(&pair(value, other)));
        let open = self.factors.iter().filter(|values| run.iter().all(|known| known.0 != values[0].0));
        let mut open = Vec::from_iter(open.map(|values| Vec::from_iter(values.iter().filter(is_allowed).copied())));
        if open.is_empty() || open.iter().any(Vec::is_empty) {
            return open.is_empty();
        }
        let factor = self.next_random() % open.len();
        let mut values = open.swap_remove(factor);
        let offset = self.next_random() % values.len();
        values.rotate_left(offset);
        values.sort_by_cached_key(|value| {
            let is_new =
                |other: &&Value| self.covers(run, pair(value, other)) && self.uncovered.contains(&pair(value, other));
            ((self.overrides)(value), std::cmp::Reverse(run.iter().filter(is_new).count()))
        });
        values.into_iter().any(|value| {
            run.push(value);
            self.complete(run) || run.pop().is_none()
        })
    }

    fn covers(&self, run: &Run, pair: [Value; 2]) -> bool {
        run.iter().all(|value| !(self.overrides)(value) || pair.contains(value))
    }

    pub fn record(&mut self, run: &Run) {
        let shown = Vec::from_iter(pairs(run).filter(|&pair| self.covers(run, pair)));
        let new = shown.iter().filter(|&pair| self.uncovered.remove(pair)).count();
        assert!(new > 0, "only an overriding value makes {run:?} possible");
        self.drawn += new;
    }

    pub fn forbid(&mut self, a: &Value, b: &Value) {
        self.uncovered.remove(&pair(a, b));
        self.refused.insert(pair(a, b));
    }

    pub fn fraction_drawn(&self) -> f32 {
        self.drawn as f32 / self.total as f32
    }

    fn next_random(&mut self) -> usize {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.random >> 33) as usize
    }
}

impl std::fmt::Display for Cover {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "of {} pairs, {} are drawn and {} refused", self.total, self.drawn, self.refused.len())
    }
}
