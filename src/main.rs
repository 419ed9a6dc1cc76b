fn main() -> std::process::ExitCode {
    demix::main()
}
