//! Small helpers for the text that users read.

use std::fmt::Display;

/// The words that a model or a formula can use as a name only in double quotes.
pub const RESERVED: [&str; 7] = ["true", "false", "if", "do", "weight", "forall", "exists"];

/// `name` as the two languages spell it: bare if it can be, else in double quotes.
pub fn quoted(name: &str) -> String {
    let bare = name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        && !name.chars().all(|letter| letter.is_ascii_digit())
        && !RESERVED.contains(&name);
    if bare { name.to_owned() } else { in_quotes(name) }
}

/// `text` in double quotes, escaped so that the lexer reads the same text back.
pub fn in_quotes(text: &str) -> String {
    format!("\"{}\"", printable(&text.replace('\\', "\\\\").replace('"', "\\\"")))
}

/// `text` with control characters spelled out, so that it cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        let reorders = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if letter.is_control() || reorders || matches!(letter, '\u{fffe}' | '\u{ffff}') {
            shown.extend(letter.escape_unicode());
        } else {
            shown.push(letter);
        }
    }
    shown
}

/// `text`, cut to `most` characters with an ellipsis.
pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// The first `most` of `items` with commas between them, and how many more there are.
pub fn listed(items: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(most).collect::<Vec<String>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A whole number with a comma between the thousands.
pub fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let mut shown = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            shown.push(',');
        }
        shown.push(digit);
    }
    shown
}

/// Longer numbers are [`rounded`].
pub const EXACT_DIGITS: usize = 9;

/// A whole number as it is if it is short, and else like `2.2 × 10¹⁴⁰`.
pub fn rounded(number: impl Display) -> String {
    let digits = number.to_string();
    match digits.get(..3).and_then(|leading| leading.parse::<u32>().ok()) {
        Some(leading) if digits.len() > EXACT_DIGITS => {
            scientific(leading, digits.len() as i64 - 1)
        }
        _ => digits,
    }
}

/// `hundredths` / 100 · 10^`exponent` with two digits. `hundredths` has three.
pub fn scientific(hundredths: u32, exponent: i64) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let (tenths, exponent) = match (hundredths + 5) / 10 {
        100 => (10, exponent + 1),
        tenths => (tenths, exponent),
    };
    let raise = |digit: char| digit.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let exponent: String = exponent.to_string().chars().map(raise).collect();
    format!("{}.{} × 10{exponent}", tenths / 10, tenths % 10)
}

/// "1 product", "2 products".
pub fn counted(count: impl Display, noun: &str) -> String {
    let number = count.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// The hint for an unknown name: the nearest known one, or a few of them if none is near.
pub fn suggestion<'a>(name: &str, kind: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 8;
    const COMPARED_CHARACTERS: usize = 100;
    let folded = |text: &str| -> String { shortened(text, COMPARED_CHARACTERS).to_lowercase() };
    let wanted = folded(name);
    let known: Vec<&str> = known.into_iter().collect();
    let nearest = known
        .iter()
        .map(|&candidate| (strsim::osa_distance(&wanted, &folded(candidate)), candidate))
        .min_by_key(|&(distance, _)| distance);
    match nearest {
        None => format!("there is no {kind} to choose from"),
        Some((0, candidate)) => format!("did you mean `{candidate}`? Letter case matters"),
        Some((distance, candidate)) if distance <= wanted.chars().count().div_ceil(3) => {
            format!("did you mean `{candidate}`?")
        }
        Some((_, candidate)) if known.len() > LISTED => {
            format!("the nearest {kind} is `{candidate}`")
        }
        Some(_) => format!("choose from `{}`", known.join("`, `")),
    }
}

/// The text of a quoted name. A backslash that starts no escape stands for itself.
pub fn unquote(written: &str) -> String {
    let mut rest = &written[1..written.len() - 1];
    let mut text = String::with_capacity(rest.len());
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let (letter, after) = escape(escaped).unwrap_or(('\\', escaped));
        text.push_str(plain);
        text.push(letter);
        rest = after;
    }
    text + rest
}

fn escape(text: &str) -> Option<(char, &str)> {
    if let Some(after) = text.strip_prefix(['"', '\\']) {
        return Some((text.chars().next()?, after));
    }
    let (digits, after) = text.strip_prefix("u{")?.split_once('}')?;
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after))
}

/// The quoted name at the start of `text`, with its quotes, and what follows it.
pub fn split_quoted(text: &str) -> Option<(&str, &str)> {
    let mut escaped = false;
    let length = text.strip_prefix('"')?.find(|letter| {
        let closes = letter == '"' && !escaped;
        escaped = letter == '\\' && !escaped;
        closes
    })?;
    Some(text.split_at(length + 2))
}
