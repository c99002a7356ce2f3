//! The publication server.
