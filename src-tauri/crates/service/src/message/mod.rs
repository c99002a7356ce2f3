//! Describes protocol messages, set-up files and RRDP files for `inspect`.
