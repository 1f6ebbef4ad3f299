//! CAT bonds: the model that all parties most likely accept, the layer's losses under it, and the price.

mod bond;
mod consensus;
mod layer;

pub use bond::{Bond, CashFlow};
pub use consensus::{Consensus, Party};
pub use layer::{Layer, LayerLoss, SpreadModel};
