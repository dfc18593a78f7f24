//! Starts the router of `router.rs`.

// No lab uses every function of these two modules.
#[allow(dead_code)]
mod json;
mod router;
#[allow(dead_code)]
mod wire;

fn main() {
    router::run(wire::Wire::open());
}
