//! Exact geometry on constructed bytes, against closed formulas.

mod brep;
mod make;
mod parts;
mod rebuild;
mod shapes;
