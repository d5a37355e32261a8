//! The way into a browser, against mocks of one. `clients/browser/` has the tests in Chromium.

mod attaching;
mod binding;
mod mock;
