//! FeatureIDE's XML configuration.

use fts_base::text::printable;
use fts_base::{Diagnostic, Result};
use fts_features::{FeatureModel, Product};

/// Every feature is decided, and has both attributes, since older releases of FeatureIDE skip one
/// that lacks either.
pub fn write_configuration(features: &FeatureModel, product: &Product) -> Result<String> {
    let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<configuration>\n".to_owned();
    for (name, &present) in features.names().zip(product) {
        let choice = if present { "selected" } else { "unselected" };
        let name = attribute(name)?;
        text +=
            &format!("\t<feature automatic=\"undefined\" manual=\"{choice}\" name=\"{name}\"/>\n");
    }
    Ok(text + "</configuration>\n")
}

fn attribute(name: &str) -> Result<String> {
    let mut text = String::new();
    for letter in name.chars() {
        match letter {
            '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => text += &format!("&#{};", letter as u32),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => {
                let message = format!("XML cannot hold the name `{}`", printable(name));
                return Err(Diagnostic::error(message).hint("rename the feature"));
            }
            _ => text.push(letter),
        }
    }
    Ok(text)
}
