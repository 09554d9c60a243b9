fn main() -> std::process::ExitCode {
    aff::cli::main()
}
