//! Enumerates the paths through code that branches, by running it again for each.

/// The branches of the path that is being run. It is all that a paused enumeration has to keep.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// `true` is the first branch.
    taken: Vec<bool>,
    next: usize,
    exhausted: bool,
}

impl Choices {
    /// Whether every path has been run.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    /// The branch to take at the next fork.
    pub fn choose(&mut self) -> bool {
        if self.next == self.taken.len() {
            self.taken.push(true);
        }
        self.next += 1;
        self.taken[self.next - 1]
    }

    /// How many forks the path has passed.
    pub fn depth(&self) -> usize {
        self.next
    }

    /// Ends a path, and skips all others that share its first `depth` branches.
    pub fn backtrack(&mut self, depth: usize) {
        self.taken.truncate(depth);
        self.next = 0;
        match self.taken.iter().rposition(|&first| first) {
            Some(fork) => {
                self.taken.truncate(fork);
                self.taken.push(false);
            }
            None => self.exhausted = true,
        }
    }
}
