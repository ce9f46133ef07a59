//! A generated file repeats one oddity a thousand times; its reader needs to hear of it once.

use fts_base::text::counted;
use fts_base::{Diagnostic, OrderedMap};

const SHOWN_OF_A_KIND: usize = 5;

/// Runs a reader, and passes on its first few warnings of each kind.
pub(crate) fn thinned<T>(
    warnings: &mut Vec<Diagnostic>,
    read: impl FnOnce(&mut Vec<Diagnostic>) -> T,
) -> T {
    let mut found: Vec<Diagnostic> = Vec::new();
    let result = read(&mut found);
    // How many there are, and where the last one shown stands.
    let mut kinds: OrderedMap<String, (usize, usize)> = OrderedMap::default();
    for warning in found {
        let (count, last) = kinds.entry(kind(&warning)).or_default();
        *count += 1;
        if *count <= SHOWN_OF_A_KIND {
            *last = warnings.len();
            warnings.push(warning);
        }
    }
    for &(count, last) in kinds.values().filter(|(count, _)| *count > SHOWN_OF_A_KIND) {
        let hint = format!(
            "{}\nthe same goes for {}",
            warnings[last].hint_text().unwrap_or_default(),
            counted(count - SHOWN_OF_A_KIND, "more place")
        );
        warnings[last] = warnings[last].clone().hint(hint.trim_start());
    }
    result
}

/// The message without its names and numbers.
fn kind(warning: &Diagnostic) -> String {
    let words = warning.message().split('`').step_by(2);
    words.flat_map(str::chars).filter(|letter| !letter.is_ascii_digit()).collect()
}
