//! For `scripts/bench/bgp.py`: previews one change several times in one process, as the window does.
//!
//! Takes a data folder, an AS and a prefix. Prints the seconds and the number of warnings of each preview.

use std::time::Instant;

use holdmark_service::ca::{EditText, RoaInput, RouteChangeRequest, RouteEditReport};
use holdmark_service::{Job, Options, Result, Service};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<()> {
    let [home, asn, prefix] = [1, 2, 3].map(|index| std::env::args().nth(index).unwrap_or_default());
    let service = Service::new(Options { home: Some(home.into()), ..Options::default() })?;
    let (mut edit, mut request) = (EditText::default(), RouteChangeRequest::default());
    edit.add.push(RoaInput { asn, prefix, ..RoaInput::default() });
    (request.edits, request.dry_run) = (vec![edit], true);
    for _ in 0..12 {
        let started = Instant::now();
        let report = RouteEditReport::from(service.route_change(&request, &Job::default())?);
        println!("{} {}", started.elapsed().as_secs_f64(), report.publication.warnings.len());
    }
    Ok(())
}
