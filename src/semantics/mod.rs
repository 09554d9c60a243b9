//! What programs mean: the paper's reduction and denotation, and exact evaluation in a model.

pub mod denote;
pub mod model;
pub mod presheaf;
pub mod run;
