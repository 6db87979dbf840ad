#![no_main]

use rastr::fuzzing;

libfuzzer_sys::fuzz_target!(init: fuzzing::prepare(), |bytes: &[u8]| fuzzing::file("a.ans", bytes));
