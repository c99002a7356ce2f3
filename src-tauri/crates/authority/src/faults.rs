//! Hooks for the fault tests and benchmarks. Release builds have none of this.

/// Marks a write or a network step. With `HOLDMARK_TEST_CRASH_AT=N` the process dies at the Nth.
#[cfg(debug_assertions)]
pub fn crash_point() {
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicU32, Ordering};

    static FATAL: LazyLock<Option<u32>> = LazyLock::new(|| std::env::var("HOLDMARK_TEST_CRASH_AT").ok()?.parse().ok());
    static PASSED: AtomicU32 = AtomicU32::new(0);
    if *FATAL == Some(PASSED.fetch_add(1, Ordering::Relaxed) + 1) {
        std::process::abort();
    }
}

#[cfg(not(debug_assertions))]
pub fn crash_point() {}

/// A key to use in place of every one-time key, since making them is nearly all the cost of a long simulation.
#[cfg(debug_assertions)]
pub(crate) fn stock_key() -> Option<holdmark_objects::PrivateKey> {
    use std::sync::LazyLock;

    use holdmark_objects::PrivateKey;

    static STOCK: LazyLock<Option<Vec<u8>>> = LazyLock::new(|| match std::env::var_os("HOLDMARK_TEST_STOCK_KEY") {
        Some(path) => std::fs::read(path).ok(),
        None if cfg!(test) => Some(PrivateKey::generate().ok()?.expose_pkcs8().to_vec()),
        None => None,
    });
    PrivateKey::from_der(STOCK.as_ref()?).ok()
}

#[cfg(not(debug_assertions))]
pub(crate) fn stock_key() -> Option<holdmark_objects::PrivateKey> {
    None
}
