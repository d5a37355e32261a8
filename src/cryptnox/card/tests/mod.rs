mod bench;
mod rules;
