//! Exact transport from a uniform box to weighted points, in one, two or three dimensions.
//!
//! Given sites `y_k` with masses `pi_k`, the solver finds prices `w` that minimise
//!
//! ```text
//! E[ max_k (u . y_k - w_k) ] + pi . w,        u uniform on the box.
//! ```
//!
//! The cell of site `k` is the part of the box where `k` attains the maximum. At the optimum each
//! cell has its site's mass, and sending it to that site is the plan of greatest `E[u . y]`, which
//! is also the plan of least squared distance. The cells are a power diagram. They are built as
//! polygons or polyhedra, so their masses are exact and certify the answer.
//!
//! ```
//! use nalgebra::DMatrix;
//! use ot_core::semi_discrete::{Method, Sites, UniformBox};
//! use otrisk_simplex::Shares;
//!
//! let sites = Sites::new(&DMatrix::from_row_slice(2, 2, &[0.0, 5.0, 1.0, 5.0]), &Shares::from_weights([1.0, 3.0])?)?;
//! let partition = UniformBox::unit(2).partition(&sites, Method::Newton)?;
//! // The left quarter of the square goes to the left site.
//! assert!((partition.centroids()[(0, 0)] - 0.125).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod band;
mod cell;
mod cloud;
mod diagram;
mod error;
mod laplacian;
mod multigrid;
mod newton;
mod partition;
mod price;
mod sites;
mod start;
mod tatonnement;
mod tree;
mod uniform_box;
mod vector;

pub use error::Error;
pub use partition::Partition;
pub use sites::Sites;
pub use uniform_box::{Method, UniformBox};
