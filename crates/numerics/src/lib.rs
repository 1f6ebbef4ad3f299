//! The normal law, quadrature and root finding.
