//! The `hollowkey` command.

fn main() -> std::process::ExitCode {
    hollowkey::cli::main()
}
