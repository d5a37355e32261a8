mod bench;
mod dual_seed;
mod remedies;
mod rules;
