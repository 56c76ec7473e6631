#![no_main]

facetry_fuzz::target!();
