//! What the virtual apps tell a wallet's developer to change, and that changing it works.

mod compare;
mod fio_remedies;
mod notation;
