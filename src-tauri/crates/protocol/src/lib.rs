//! The RPKI's XML protocols and their CMS envelope. Nothing here reads a clock, a disk or the network.

pub mod rrdp;
mod xml;
