//! Checks the coffee machine and solves the robot's energy game: `cargo run --example library`.

use fts_mc::{Error, Input, Model, Objective, Options};

fn main() -> Result<(), Error> {
    let coffee = Model::parse(include_str!("coffee.fts"))?;
    let formula = Input::text("inf_std.mu", include_str!("inf_std.mu"));
    for verdict in coffee.check_with(formula, &Options::new().explain(5))? {
        println!("{} holds for {:?}", verdict.name(), verdict.satisfied().list()?);
        for evidence in verdict.evidence().iter().filter(|evidence| !evidence.is_witness()) {
            let actions: Vec<&str> =
                evidence.transitions().iter().map(|step| step.action.as_str()).collect();
            println!("  but {:?} can only do {}", evidence.products().list()?, actions.join(", "));
        }
    }

    let robot = Model::parse(include_str!("robot.fts"))?;
    let credits = robot.solve(Objective::Energy, &Options::new().verify(true))?;
    for (credit, products) in credits.values() {
        let expression = products.expression().unwrap_or("?");
        println!("credit {credit} for {} of the products: {expression}", products.count());
    }
    Ok(())
}
