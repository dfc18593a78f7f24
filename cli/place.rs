//! The flags that select the step and the router that `step` and `show` display.

use clap::Args;
use routelab_viewer::Position;

#[derive(Args)]
pub struct PlaceFlags {
    /// The step to show: a number, `first`, `last`, or a time such as 40s
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    step: Option<String>,
    /// The name of the router to show
    #[arg(long, value_name = "NAME")]
    at: Option<String>,
}

impl From<PlaceFlags> for Position {
    fn from(PlaceFlags { step, at }: PlaceFlags) -> Self {
        Position { step, router: at }
    }
}
