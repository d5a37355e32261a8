//! What the virtual apps tell a wallet's developer to change, and that changing it works.

mod cardano_remedies;
mod compare;
mod fio_remedies;
mod notation;
