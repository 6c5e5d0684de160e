//! Relations between two types: whether one is assignable to the other, and whether they are identical.
//!
//! Conditional types and overloads choose their branch by these.

pub(super) mod assignability;
mod identity;
mod signatures;
mod structural;
mod variance;
