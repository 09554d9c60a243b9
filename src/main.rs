fn main() -> std::process::ExitCode {
    aff::command_line()
}
