//! Gaussian-copula credit risk: ratings, VaR, expected shortfall and calibration.
