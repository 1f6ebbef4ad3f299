//! Cheapest multi-year transition paths for a portfolio, under limits, with a certificate.
