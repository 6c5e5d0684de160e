//! What the rest of the program needs to write a type out: its name, its JSON form, and patterns for its strings.

mod display;
mod json;
mod patterns;
