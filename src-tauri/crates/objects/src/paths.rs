//! Internal: which files each request reads and writes, for a front end that must not trust whoever made the request.
//!
//! Every field of every request is named in its [`names_paths`](crate::names_paths), so
//! a new one does not compile until it is. Its type says whether it is a path, and a path counts as read unless it is
//! listed as written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// What a request would touch.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Paths<'a> {
    /// Files and folders, which the user must have chosen or dropped.
    pub read: Vec<&'a Path>,
    /// Those that the user must have chosen to save to.
    pub written: Vec<&'a Path>,
    /// Whether what is there may be replaced.
    pub force: Vec<&'a mut bool>,
}

/// A request, or a part of one.
pub trait NamesPaths {
    /// Adds its own, and those of its parts.
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>);
}

impl NamesPaths for PathBuf {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        paths.read.push(self);
    }
}

impl<T: NamesPaths> NamesPaths for Option<T> {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        self.iter_mut().for_each(|part| part.add_paths(paths));
    }
}

impl<T: NamesPaths> NamesPaths for Vec<T> {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        self.iter_mut().for_each(|part| part.add_paths(paths));
    }
}

impl NamesPaths for BTreeMap<PathBuf, String> {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        paths.read.extend(self.keys().map(PathBuf::as_path));
    }
}

/// Internal: for types that hold only text, numbers and prefixes.
#[doc(hidden)]
#[macro_export]
macro_rules! names_no_paths {
    ($($plain:ty),*) => {$(
        impl $crate::paths::NamesPaths for $plain {
            fn add_paths(&mut self, _: &mut $crate::paths::Paths<'_>) {}
        }
    )*};
}

names_no_paths!((), bool, u16, u32, i64, usize, String);

/// Internal: takes a request with all its fields, as in `Request { file; writes out if force }`.
#[doc(hidden)]
#[macro_export]
macro_rules! names_paths {
    ($($request:ty { $($field:ident),* $(; writes $($out:ident),+ if $force:ident)? })*) => {$(
        impl $crate::paths::NamesPaths for $request {
            fn add_paths<'a>(&'a mut self, paths: &mut $crate::paths::Paths<'a>) {
                let Self { $($field,)* $($($out,)+ $force)? } = self;
                $($crate::paths::NamesPaths::add_paths($field, paths);)*
                $(
                    let mut outputs = $crate::paths::Paths::default();
                    $($crate::paths::NamesPaths::add_paths($out, &mut outputs);)+
                    paths.written.extend(outputs.read);
                    paths.force.push($force);
                )?
            }
        }
    )*};
}
