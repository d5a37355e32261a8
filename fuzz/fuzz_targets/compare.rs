#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| hollowkey::fuzzing::compare(input));
