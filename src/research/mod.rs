//! The public interface for methods of one's own: operators, the objective, and the traits of a solver
//! and a penalty. It is on ndarray's views, and checks shapes and values; the rest of the crate is on slices.

mod arrays;
mod objective;
mod operator;
mod plugins;

pub use arrays::check_values;
pub use objective::Objective;
pub use operator::Operator;
pub use plugins::{Penalty, Plugins, Solver};
