//! Canonical cache representations: reading, saving and comparing them.
