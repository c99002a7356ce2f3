//! Canonical cache representations (draft-ietf-sidrops-rpki-ccr).
