//! FeatureIDE's models and configurations, read as FeatureIDE reads them.

use crate::feature_models::counts;
use crate::support::command::Folder;

const ABC: &str = r#"<feature name="A"/><feature name="B"/><feature name="C"/>"#;

fn shop(features: &str, sections: &str) -> String {
    format!(
        r#"<featureModel><struct><and abstract="true" mandatory="true" name="Shop">{features}</and></struct>{sections}</featureModel>"#
    )
}

#[test]
fn what_featureide_skips_is_skipped() {
    let folder = Folder::new();
    let rule = |inside: &str| format!("<constraints><rule>{inside}</rule></constraints>");
    let cases: [(String, usize, &[&str]); 8] = [
        (shop(ABC, r#"<colorSchemes><colorScheme name="Mine"/></colorSchemes>"#), 8, &[]),
        (shop(ABC, &rule("<description>to do</description>")), 8, &["has no constraint"]),
        (shop(ABC, "<constraint><rule><var>A</var></rule></constraint>"), 8, &["`<constraint>`"]),
        (shop(ABC, "<constraints><var>A</var></constraints>"), 8, &["`<var>` is not known"]),
        (shop(r#"<xor name="X"/><feature name="A" mandatory="true"/>"#, ""), 1, &["`<xor>`"]),
        (shop(r#"<feature name="A" mandatroy="true"/>"#, ""), 2, &["did you mean `mandatory`"]),
        (shop(r#"<feature name="A" mandatory="True"/>"#, ""), 2, &["read as `false`"]),
        (shop(ABC, &rule("<choose1><var>A</var><var>B</var></choose1>")), 4, &["FeatureIDE skips"]),
    ];
    for (text, count, warnings) in cases {
        counts(folder.write("m.xml", text), "m.xml", count, warnings);
    }
}

#[test]
fn a_doctype_is_skipped_and_expands_nothing() {
    let folder = Folder::new();
    let entity = r#"<!DOCTYPE featureModel [ <!-- it's ]> --> <!ENTITY more "]><fts/>"> ]>"#;
    for doctype in [
        "<!DOCTYPE featureModel>",
        "<?xml version=\"1.0\"?>\n<!-- why -->\n<!DOCTYPE featureModel SYSTEM \"absent.dtd\">\n",
        entity,
    ] {
        counts(folder.write("m.xml", doctype.to_owned() + &shop(ABC, "")), "m.xml", 8, &[]);
    }
    folder.write("m.xml", format!("{entity}\n{}", shop("&more;", "")));
    folder.fails("products m.xml", 2, "the entity `&more;` is not expanded");
    folder.fails("products m.xml", 2, "m.xml:2:");
    let defaults = r#"<!DOCTYPE featureModel [<!ATTLIST feature mandatory CDATA "true">]>"#;
    folder.write("m.xml", defaults.to_owned() + &shop(ABC, ""));
    counts(&folder, "m.xml", 8, &["`<!ATTLIST>` is not applied"]);
    folder.write("m.xml", "<!DOCTYPE x [".to_owned() + &shop(ABC, ""));
    folder.fails("products m.xml", 2, "not well-formed");
}
