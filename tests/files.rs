//! Files as people save them give the same result as a clean one.

use crate::support::command::Folder;

fn utf16(text: &str, little: bool) -> Vec<u8> {
    text.encode_utf16()
        .flat_map(|unit| if little { unit.to_le_bytes() } else { unit.to_be_bytes() })
        .collect()
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked.replace('\n', "\r\n"), true)),
        ("UTF-16 BE", utf16(&marked, false)),
        ("UTF-16 without a mark", utf16(text, true)),
        (
            "Windows-1252",
            text.chars().map(|letter| if letter == '€' { 0x80 } else { letter as u8 }).collect(),
        ),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("blank lines", format!("\n\n{}", text.replace('\n', "\n\n")).into()),
        ("trailing spaces", text.replace('\n', " \t\n").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
    ]
}

#[test]
fn every_format_in_every_encoding() {
    let check = "check m.fts --expr <thé>true";
    let cases = [
        (
            "fts",
            "// café\nfeatures \"€\", café;\ninitial s;\ns -> s : thé if café;\n",
            "check FILE --expr <thé>true".to_owned(),
        ),
        ("mu", "% café\nproperty thé:\n  <thé>true;\n", "check m.fts --formula FILE".to_owned()),
        ("mcf", "% café\nproperty p: nu X.\n <thé>X;\n", "check m.fts --formula FILE".to_owned()),
        (
            "aut",
            "des (0, 1, 1)\n(0, \"thé(node(café, tt, ff))\", 0)\n",
            "check FILE --expr <thé>true".to_owned(),
        ),
        (
            "dot",
            "digraph M { # café\n s [initial=True]\n s -> s [label=\"thé | not café\"]\n}\n",
            "check FILE --expr <thé>true".to_owned(),
        ),
        (
            "xml",
            "<?xml version=\"1.0\"?>\n<fts>\n<start>s</start><states><state id=\"s\">\n<transition action=\"thé\" fexpression=\"café\" target=\"s\"/></state></states></fts>\n",
            "check FILE --expr <thé>true".to_owned(),
        ),
        ("fd", "café, x\nnode(café, tt, node(x, tt, ff))\n", format!("{check} --features FILE")),
        (
            "uvl",
            "features\n  R\n    or\n      café\n      \"5 €\"\nconstraints\n  R => R\n",
            format!("{check} --features FILE"),
        ),
        (
            "xml",
            "<featureModel>\n<struct><and name=\"R\">\n<feature name=\"café\"/></and></struct></featureModel>\n",
            format!("{check} --features FILE"),
        ),
        (
            "dimacs",
            "c 1 café\nc 2 two words\np cnf 2 1\n1 2 0\n",
            format!("{check} --features FILE"),
        ),
        ("config", "café\n", format!("{check} --product FILE")),
        ("pg", "parity 2;\n0 1 0 0, 1 \"café\";\n1 2 1 1;\n", "solve FILE --all-states".to_owned()),
        ("vpg", "confs -;\nparity 2;\n0 1 0 0|-,1|1;\n1 2 1 1|-;\n", "solve FILE".to_owned()),
    ];
    let folder = Folder::new();
    folder.write("m.fts", "features café; initial s; s -> s : thé if café;");
    for (extension, text, command) in cases {
        let (clean, odd) = (
            format!("clean.{extension}"),
            format!("mes modèles/été 1.{}", extension.to_uppercase()),
        );
        let expected = folder.write(&clean, text).json(&command.replace("FILE", &clean));
        for (variant, bytes) in variants(text) {
            assert_eq!(
                folder.write(&odd, bytes).json(&command.replace("FILE", &format!("'{odd}'"))),
                expected,
                "{extension} with {variant}"
            );
        }
        let piped = folder.pipe(text, &format!("{} --format json", command.replace("FILE", "-")));
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&piped.stdout).unwrap(),
            expected,
            "{extension} from standard input"
        );
    }
}

#[test]
fn a_guessed_code_page_is_pointed_out_and_other_bytes_are_refused() {
    let folder = Folder::new();
    assert!(
        folder
            .write("m.fts", b"initial s;\r\ns -> s : th\xe9;")
            .run("lint m.fts")
            .stderr
            .contains("m.fts:2:12")
    );
    folder.write("m.fts", b"// caf\xc3\xa9\ninitial th\xe9;").fails(
        "lint m.fts",
        2,
        "not valid UTF-8",
    );
    folder.write("m.aut", b"\xfd7zXZ\0\0").fails("lint m.aut", 2, "xz -dk");
    folder.write("m.fts", b"\x7fELF\0\0\0\0").fails("lint m.fts", 2, "binary");
    folder.write("m.xml", b"<?xml version='1.0' encoding='ISO-8859-2'?><featureModel><struct><feature name='\xb3'/></struct></featureModel>");
    assert_eq!(folder.json("products m.xml")["features"][0], "ł");
}
