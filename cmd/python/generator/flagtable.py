"""The commands and flags of dgamp, as its help and its shell completion list them."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

# These serve the shell, and compute nothing.
_SHELL_COMMANDS = ("help", "completion")

_FLAG = re.compile(
    r"^  (?:-(?P<short>\w), |    )--(?P<name>[\w-]+)(?: (?P<placeholder>\S+))?  +(?P<usage>.*(?:\n {8,}.*)*)",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Flag:
    name: str
    short: str | None
    # What stands for the value in the help. A switch has none.
    placeholder: str | None
    usage: str
    # The values that a NAME may have, or examples of a SPEC.
    choices: tuple[str, ...]

    @property
    def keyword(self) -> str:
        return self.name.replace("-", "_")


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    description: str
    takes_files: bool
    flags: tuple[Flag, ...]


def read_commands(executable: Path) -> list[Command]:
    listed = _completions(executable, "")
    return [_read_command(executable, name, summary) for name, summary in listed.items() if name not in _SHELL_COMMANDS]


def _read_command(executable: Path, name: str, summary: str) -> Command:
    description, _, usage = _output(executable, name, "--help").partition("\nUsage:\n")
    flags = tuple(_read_flag(executable, name, match) for match in _FLAG.finditer(usage))
    unread = set(_completions(executable, name, "--")) - {f"--{flag.name}" for flag in flags} - {"--help"}
    if unread:
        raise ValueError(f"the help of {name} has no line that can be read for {', '.join(sorted(unread))}")
    takes_files = bool(re.search(r"(FILE|PATH)\.\.\.", usage.splitlines()[0]))
    return Command(name, summary, description.strip(), takes_files, flags)


def _read_flag(executable: Path, command: str, match: re.Match[str]) -> Flag:
    name, placeholder = match["name"], match["placeholder"]
    choices = _completions(executable, command, f"--{name}", "") if placeholder in ("NAME", "SPEC") else {}
    return Flag(name, match["short"], placeholder, " ".join(match["usage"].split()), tuple(choices))


def _completions(executable: Path, *words: str) -> dict[str, str]:
    """Return what the shell would offer for the last word, each with its description."""
    *lines, _directive = _output(executable, "__complete", *words).splitlines()
    return {word: description for word, _, description in (line.partition("\t") for line in lines)}


def _output(executable: Path, *arguments: str) -> str:
    return subprocess.run([executable, *arguments], check=True, capture_output=True, encoding="utf-8").stdout
