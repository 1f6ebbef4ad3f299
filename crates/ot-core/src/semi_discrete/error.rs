/// Why a box could not be partitioned.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The points and their masses differ in number.
    #[error("there are {points} points but {masses} masses; give one mass for each point")]
    MassCount {
        /// The number of points.
        points: usize,
        /// The number of masses.
        masses: usize,
    },
    /// A coordinate is NaN, infinite or so large that sums of such numbers would overflow.
    #[error("point {}, coordinate {} is {value:e}, expected a number within 1e150 of zero", row + 1, column + 1)]
    Coordinate {
        /// The point, counted from 0.
        row: usize,
        /// The coordinate, counted from 0.
        column: usize,
        /// What was found there.
        value: f64,
    },
    /// The corners do not describe a box with a volume.
    #[error("a box needs as many lower as upper bounds, all finite, each lower below its upper")]
    Bounds,
    /// The box and the sites are not in the same one, two or three dimensions.
    #[error(
        "the box has {bounds} dimensions and the points {sites}; exact cells need 1, 2 or 3 in both"
    )]
    Dimension {
        /// The dimension of the box.
        bounds: usize,
        /// The dimension of the sites.
        sites: usize,
    },
    /// Cells were to be drawn from something else than priced points in the plane.
    #[error("outlines need a rectangle, points in the plane, and one finite price for each point")]
    Outlines,
    /// There are more sites than the method takes.
    #[error("there are {sites} distinct points, and this method takes at most {limit}")]
    TooManySites {
        /// The number of sites.
        sites: usize,
        /// The most that the method takes.
        limit: usize,
    },
    /// The sites lie along a twisted curve in space, so that most cells touch most others.
    #[error(
        "the points lie along a twisted curve, which gives their cells too many faces to build"
    )]
    TooManyFaces,
    /// The method stopped before every cell had its mass.
    #[error(
        "not converged: after {steps} steps a cell's mass is still off by {mass_error:.1e} of its target"
    )]
    NotConverged {
        /// The steps taken.
        steps: usize,
        /// The worst relative error in a cell's mass.
        mass_error: f64,
    },
}
