use std::fmt;

/// Something the reader decided that the user should be told, such as a row it skipped.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    file: String,
    message: String,
}

impl Note {
    pub(crate) fn new(file: &str, message: String) -> Self {
        let file = file.to_owned();
        Self { file, message }
    }

    /// The file that the note is about.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// What was decided.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.file, self.message)
    }
}
