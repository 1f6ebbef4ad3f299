/// Why a workbook could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The tables break one of Excel's rules, such as its limit on rows.
    #[error("the workbook cannot be written: {reason}")]
    Workbook {
        /// The rule that was broken.
        reason: String,
    },
}
