//! The `facetry` program.

mod process;

fn main() -> std::process::ExitCode {
    process::prepare();
    facetry::cli::run(std::env::args_os()).into()
}
