"""Times the unattended cleaning of a simulated two-minute MCG of 120 sensors, with its report.

    cargo build --release
    python benches/mcg.py

Each time is that of the whole process, from reading the file to writing the result, and the best of five.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

RUNS = 5


def run(*words: object) -> float:
    start = time.perf_counter()
    subprocess.run([str(word) for word in words], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--demix", type=Path, default=Path("target/release/demix"))
    demix = parser.parse_args().demix.resolve()
    print("| Recording | Cleaning [s] | With its report [s] |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for kind in ("mcg", "mcg-arrhythmia"):
            run(demix, "simulate", kind, "--seconds", 120, "-o", folder / "in.fif")
            clean = (demix, "clean", folder / "in.fif", "-o", folder / "out.fif", "--reject", "auto")
            alone = min(run(*clean) for _ in range(RUNS))
            reported = min(run(*clean, "--report") for _ in range(RUNS))
            print(f"| `{kind}` | {alone:.2f} | {reported:.2f} |")


if __name__ == "__main__":
    main()
