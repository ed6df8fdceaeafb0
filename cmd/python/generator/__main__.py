"""Writes a function for each command of dgamp into src/dgamp/_commands, from the program's own flag tables."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from flagtable import read_commands
from source import command_module, index_module

PROJECT = Path(__file__).resolve().parents[1]
TARGET = PROJECT / "src/dgamp/_commands"


def generate() -> dict[Path, str]:
    with tempfile.TemporaryDirectory() as directory:
        executable = Path(directory, "dgamp.exe")
        subprocess.run(["go", "build", "-o", executable, "../dgamp"], cwd=PROJECT, check=True)
        commands = read_commands(executable)
    modules = {TARGET / f"_{command.name}.py": command_module(command) for command in commands}
    return modules | {TARGET / "__init__.py": index_module(commands)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 cmd/python/generator", description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file is out of date")
    check = parser.parse_args().check

    wanted = generate()
    present = {path: path.read_text(encoding="utf-8") for path in TARGET.glob("*.py")}
    stale = sorted(path for path in wanted | present if wanted.get(path) != present.get(path))
    if check and stale:
        sys.exit(f"out of step with the flags: {', '.join(path.name for path in stale)}; run {parser.prog}")
    TARGET.mkdir(exist_ok=True)
    for path in stale:
        if path in wanted:
            path.write_text(wanted[path], encoding="utf-8", newline="\n")
        else:
            path.unlink()


if __name__ == "__main__":
    main()
