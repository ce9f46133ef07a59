//! `merc-peer FEATURES.fd MODEL.aut FORMULA.mcf` prints the satisfying products,
//! one per line, as one digit per feature.

use std::error::Error;
use std::fs::{self, File};

use merc_syntax::UntypedStateFrmSpec;
use merc_vpg::{
    FeatureDiagram, FeatureTransitionSystem, PG, Submap, VariabilityParityGame, VpgSolver,
    read_fts, solve_variability_zielonka, translate_vpg,
};
use oxidd::BooleanFunction;
use oxidd::bdd::{BDDFunction, BDDManagerRef};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const NODE_CAPACITY: usize = 1 << 16;
const CACHE_CAPACITY: usize = 1 << 16;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [features, model, formula] = arguments.as_slice() else {
        return Err("usage: merc-peer FEATURES.fd MODEL.aut FORMULA.mcf".into());
    };
    let manager: BDDManagerRef = oxidd::bdd::new_manager(NODE_CAPACITY, CACHE_CAPACITY, 1);
    let diagram: FeatureDiagram =
        FeatureDiagram::from_reader(&manager, File::open(features)?).map_err(text)?;
    let system: FeatureTransitionSystem<String> =
        read_fts(&manager, File::open(model)?, diagram.features().clone()).map_err(text)?;
    let property: UntypedStateFrmSpec =
        UntypedStateFrmSpec::parse(&fs::read_to_string(formula)?).map_err(text)?;
    let valid: BDDFunction = diagram.configuration().clone();
    let game: VariabilityParityGame =
        translate_vpg(&manager, &system, valid, &property.formula).map_err(text)?;
    let regions: [Submap; 2] =
        solve_variability_zielonka(&manager, &game, VpgSolver::Family, false).map_err(text)?;

    let satisfied: &BDDFunction = &regions[0][game.initial_vertex()];
    let width: u32 = u32::try_from(diagram.feature_names().len())?;
    for product in 0..1_u64 << width {
        let has = |feature: u32| -> bool { product >> (width - 1 - feature) & 1 == 1 };
        if satisfied.eval((0..width).map(|feature: u32| (feature, has(feature)))) {
            println!("{product:0digits$b}", digits = width as usize);
        }
    }
    // A timed process need not free its memory; fts-mc is timed on the same terms.
    std::process::exit(0)
}

fn text(error: impl std::fmt::Display) -> String {
    error.to_string()
}
