//! Other tools' files, each read as its own tool reads it. This crate knows no solver and opens no file.
//!
//! | Module | Its job |
//! |---|---|
//! | `detect` | which [`Format`] a text has |
//! | `uvl`, `featureide`, `sxfm`, `tvl`, `dimacs`, `configuration` | feature models and products |
//! | `aut`, `dot`, `vibes` | models |
//! | `pgsolver`, `ron_game` | games |
//! | `boolean`, `guards`, `xml`, `indentation`, `importer`, `repeats` | what readers share |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod aut;
mod automaton;
mod boolean;
mod configuration;
mod detect;
mod dimacs;
mod dot;
mod featureide;
mod guards;
mod importer;
mod indentation;
mod pgsolver;
mod repeats;
mod ron_game;
mod sxfm;
mod tvl;
mod uvl;
mod vibes;
mod xml;

use fts_base::{Diagnostic, Result, Source};
use fts_features::FeatureModel;
use fts_model::Model;

pub use aut::{unportable_label, write_aut, write_fd};
pub use automaton::NamedAutomaton;
pub use configuration::{Selection, Written, read_configuration, write_configuration};
pub use detect::Format;
pub use dot::write_dot;
pub use importer::Importer;
pub use pgsolver::{write_pg, write_solution, write_vpg};
pub use ron_game::write_ron;

/// Adds the features and constraints of a file whose format [`Format::is_feature_model`].
pub fn read_feature_model(
    format: Format,
    source: &Source,
    features: &mut FeatureModel,
    importer: &mut Importer<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    repeats::thinned(warnings, |warnings| match format {
        Format::Fd => aut::read_fd(source, features),
        Format::Uvl => uvl::read(source, features, importer, warnings),
        Format::FeatureIde => featureide::read(source, features, warnings),
        Format::Sxfm => sxfm::read(source, features, warnings),
        Format::Tvl => tvl::read(source, features, importer, warnings),
        Format::Dimacs => dimacs::read(source, features, importer, warnings),
        _ => Err(misplaced(format, source, "a feature model")),
    })?;
    features.close(source.name());
    Ok(())
}

/// Reads a model or a game in any format but `.fts`. Without `keep_places`, a large file's text need
/// not outlive the call.
pub fn read_model(
    format: Format,
    source: &Source,
    features: &mut FeatureModel,
    keep_places: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    match format {
        Format::Aut => aut::read(source, features, keep_places, warnings),
        Format::Dot => repeats::thinned(warnings, |warnings| dot::read(source, features, warnings)),
        Format::Vibes => {
            repeats::thinned(warnings, |warnings| vibes::read(source, features, warnings))
        }
        Format::Pg | Format::Vpg => pgsolver::read(source, features, warnings),
        Format::Ron => ron_game::read(source, features),
        _ => Err(misplaced(format, source, "a model")),
    }
}

fn misplaced(format: Format, source: &Source, wanted: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` is {}, not {wanted}", source.name(), format.description()))
        .hint("the order is `fts-mc check MODEL --features FEATURE_MODEL --product CONFIGURATION --formula FORMULA`")
}
