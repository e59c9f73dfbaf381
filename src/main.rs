fn main() -> std::process::ExitCode {
    patr_workbench::main()
}
