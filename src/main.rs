/// The system's allocator keeps much of what the window's jobs have freed, in a long sitting more than a gigabyte.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    demix::main()
}
