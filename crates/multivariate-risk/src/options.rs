/// How to solve the transport problem.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// An exact method wherever there is one, and [`Sampled`](Self::Sampled) elsewhere.
    #[default]
    Auto,
    /// Exact cells by Newton's method: the uniform baseline, and at most three columns that vary.
    Newton,
    /// The same cells by the slower price adjustment of Ekeland, Galichon and Henry.
    Tatonnement,
    /// Exact transport from quasi-random points of a uniform or Gaussian baseline.
    Sampled,
}

/// Settings for [`maximal_correlation`](crate::maximal_correlation).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// How to solve the transport problem.
    pub method: Method,
    /// The number of quasi-random points, from 64 to 65,536. By default it falls as the rows grow,
    /// to keep the time in bounds.
    pub points: Option<usize>,
    /// Chooses the scrambling of the quasi-random points.
    pub seed: u64,
}
