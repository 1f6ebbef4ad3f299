//! Charts, self-contained HTML pages, CSV tables and workbooks.
