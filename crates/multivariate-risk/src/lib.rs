//! Maximal correlation, vector quantiles and comonotonicity.
