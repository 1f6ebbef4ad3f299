use nalgebra::DMatrix;

/// A box divided into one cell for each site. Every list is in the order of the sites.
#[derive(Debug, Clone)]
pub struct Partition {
    pub(super) prices: Vec<f64>,
    pub(super) masses: Vec<f64>,
    pub(super) centroids: DMatrix<f64>,
    pub(super) mass_error: f64,
    pub(super) steps: usize,
}

impl Partition {
    /// The prices `w`, shifted to have a mean of zero under the sites' masses.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// Each cell's share of the box, as measured.
    pub fn masses(&self) -> &[f64] {
        &self.masses
    }

    /// The cells' centres of mass, one to a row.
    pub fn centroids(&self) -> &DMatrix<f64> {
        &self.centroids
    }

    /// The largest difference between a cell's mass and its site's, over that mass plus 2e-7.
    pub fn mass_error(&self) -> f64 {
        self.mass_error
    }

    /// The number of times that the prices of all the sites were changed.
    pub fn steps(&self) -> usize {
        self.steps
    }
}
