//! A quick way through a `.pg` file as programs write it: vertices 0, 1, 2 and so on, without
//! guards. It knows no errors or warnings, and leaves every other file to the full reader.

use fts_base::{Graph, IndexVec, LabelId, Link, Player, StateId, interrupt, limits};
use fts_model::Role;

pub(super) struct Regular {
    pub(super) graph: Graph,
    pub(super) roles: IndexVec<StateId, Role>,
}

/// Every link has the first label.
pub(super) fn read(text: &str) -> Option<Regular> {
    let mut scanner = Scanner(text.as_bytes());
    let (header, start) = (scanner.declaration(b"parity ")?, scanner.declaration(b"start ")?);
    let mut roles: IndexVec<StateId, Role> = IndexVec::new();
    let (mut starts, mut links): (Vec<u32>, Vec<Link>) = (vec![0], Vec::new());
    let mut highest: u32 = start.unwrap_or(0);
    while !scanner.0.is_empty() {
        interrupt::checkpoint();
        let (id, priority) = (scanner.field()?, scanner.field()?);
        let owner = match scanner.0 {
            [b'0', b' ', ..] => Player::One,
            [b'1', b' ', ..] => Player::Two,
            _ => return None,
        };
        scanner.field()?;
        loop {
            let target = scanner.number()?;
            highest = highest.max(target);
            links.push(Link { state: StateId::from_raw(target), label: LabelId::from_raw(0) });
            if !scanner.skip(b',') {
                break;
            }
            scanner.skip(b' ');
        }
        scanner.name()?;
        scanner.end()?;
        let fits = roles.len() < limits::STATES.most && links.len() <= limits::TRANSITIONS.most;
        (fits && roles.push(Role { owner, priority, target: false }) == id as usize)
            .then_some(())?;
        starts.push(links.len() as u32);
    }
    let count = roles.len() as u32;
    let is_whole =
        highest < count && header.is_none_or(|header| header == count || header == count - 1);
    let initial = StateId::from_raw(start.unwrap_or(0));
    is_whole.then(|| Regular { graph: Graph::from_rows(initial, starts, links), roles })
}

struct Scanner<'a>(&'a [u8]);

impl Scanner<'_> {
    /// The number after `keyword`, if the text starts with that.
    fn declaration(&mut self, keyword: &[u8]) -> Option<Option<u32>> {
        let Some(rest) = self.0.strip_prefix(keyword) else { return Some(None) };
        self.0 = rest;
        let number = self.number()?;
        self.end().map(|()| Some(number))
    }

    /// Up to nine digits, which any id or priority may have.
    #[inline]
    fn number(&mut self) -> Option<u32> {
        let (mut number, mut length): (u32, usize) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = self.0.get(length) {
            number = number.wrapping_mul(10).wrapping_add(u32::from(digit - b'0'));
            length += 1;
        }
        self.0 = &self.0[length..];
        (1..=9).contains(&length).then_some(number)
    }

    #[inline]
    fn field(&mut self) -> Option<u32> {
        self.number().filter(|_| self.skip(b' '))
    }

    #[inline]
    fn skip(&mut self, byte: u8) -> bool {
        let is_next = self.0.first() == Some(&byte);
        self.0 = &self.0[usize::from(is_next)..];
        is_next
    }

    #[inline]
    fn name(&mut self) -> Option<()> {
        if self.skip(b' ') && self.skip(b'"') {
            self.0 = &self.0[memchr::memchr(b'"', self.0)? + 1..];
        }
        Some(())
    }

    #[inline]
    fn end(&mut self) -> Option<()> {
        self.skip(b';').then_some(())?;
        while self.skip(b'\n') || self.skip(b' ') {}
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use fts_base::Source;

    use super::super::read::read_in_full;

    #[test]
    fn whatever_it_reads_the_full_reader_reads_alike_and_without_a_warning() {
        let whole = "parity 3;\nstart 1;\n0 2 1 1, 2 \"a;b\";\n1 10 0 1,0;\n2 0 0 0 \"2\";\n";
        let mut read = 0;
        for seed in 0..30_000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut bytes = whole.as_bytes().to_vec();
            for _ in 0..rng.usize(..3) {
                let (at, byte) =
                    (rng.usize(..bytes.len()), *rng.choice(b"01239 ,;\"\n|-").unwrap());
                match rng.u8(..4) {
                    0 => bytes[at] = byte,
                    1 => bytes.insert(at, byte),
                    2 => bytes.truncate(at + 1),
                    _ => drop(bytes.drain(at.max(1)..bytes.len().min(at + rng.usize(1..12)))),
                }
            }
            let source = Source::new("", String::from_utf8(bytes).unwrap());
            let Some(quick) = super::read(source.text()) else { continue };
            let mut warnings = Vec::new();
            let full = read_in_full(&source, &mut Default::default(), &mut warnings).unwrap();
            assert!(
                warnings.is_empty() && full.graph.edges().eq(quick.graph.edges()),
                "seed {seed}"
            );
            assert_eq!(full.graph.initial(), quick.graph.initial());
            assert!(full.graph.states().map(|state| full.role(state)).eq(quick.roles));
            assert!(full.graph.states().all(|at| full.state_name(at) == at.index().to_string()));
            read += 1;
        }
        assert!((10_000..25_000).contains(&read));
    }
}
