//! Models files, shared by the commands that weigh several models.
