//! Reads tables as people save them, and turns loan books into cells.
