//! The lists of CAs and of routes, from before they had more to say.

use holdmark_objects::Result;

use crate::ca::{CaList, CaRequest, RouteList, RouteListRequest};
use crate::{Job, Service};

impl Service {
    #[deprecated(note = "use `Service::ca_entries`")]
    #[doc(hidden)]
    pub fn ca_list(&self, job: &Job) -> Result<CaList> {
        self.ca_entries(None, job).map(Into::into)
    }

    #[deprecated(note = "use `Service::ca_entries`")]
    #[doc(hidden)]
    pub fn ca_status(&self, request: &CaRequest, job: &Job) -> Result<CaList> {
        self.ca_entries(Some(&request.name), job).map(Into::into)
    }

    #[deprecated(note = "use `Service::route_table`")]
    #[doc(hidden)]
    pub fn route_list(&self, request: &RouteListRequest, job: &Job) -> Result<RouteList> {
        self.route_table(request, job).map(Into::into)
    }
}
