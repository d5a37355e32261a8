mod bench;
mod dual_seed;
mod rules;
