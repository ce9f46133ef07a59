//! Trees that are written by indenting.

/// The column at which a line's text starts.
pub(crate) fn indentation(line: &str) -> usize {
    // As in UVL's own lexer, a tab moves to the next multiple of this.
    const TAB_WIDTH: usize = 8;
    line.chars().take_while(|&letter| letter == ' ' || letter == '\t').fold(0, |column, letter| {
        if letter == ' ' { column + 1 } else { (column + 1).next_multiple_of(TAB_WIDTH) }
    })
}
