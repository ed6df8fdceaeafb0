"""Compiles dgamp into the wheel, and tags the wheel for the platform that Go built it for.

GOOS and GOARCH choose the platform, and DGAMP_VERSION the version.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parents[2]

# The binary is static, so it runs with any C library. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def program_version() -> str:
    """Return the version of the release, or else that in the Go source."""
    if version := os.environ.get("DGAMP_VERSION"):
        return version
    source = ROOT / "cmd/internal/cli/cli.go"
    match = re.search(r'^var version = "(.+)"$', source.read_text(encoding="utf-8"), re.MULTILINE)
    if match is None:
        raise RuntimeError(f"{source} states no version")
    return match[1]


def go(*arguments: str) -> str:
    if shutil.which("go") is None:
        raise RuntimeError("building dgamp from source needs Go on the path; install Go, or a wheel from a release")
    environment = os.environ | {"CGO_ENABLED": "0"}
    return subprocess.check_output(["go", *arguments], cwd=ROOT, env=environment, text=True)


class GoBuildHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, object]) -> None:
        if self.target_name != "wheel":
            raise RuntimeError("the Go source lies outside this directory, so there is no sdist; build with --wheel")
        system, architecture = go("env", "GOOS", "GOARCH").split()
        name = "dgamp.exe" if system == "windows" else "dgamp"
        self.directory_of_binary = tempfile.TemporaryDirectory()
        if version == "editable":
            binary = Path(self.root, "src/dgamp_binary", name)
        else:
            binary = Path(self.directory_of_binary.name, name)
            build_data["force_include"] = {str(binary): f"dgamp_binary/{name}"}
        linker_flags = f"-s -w -X example.com/dgamp/cmd/internal/cli.version={program_version()}"
        go("build", "-trimpath", "-ldflags", linker_flags, "-o", str(binary), "./cmd/dgamp")

        build_data["pure_python"] = False
        if platform := PLATFORM_TAGS.get(f"{system}/{architecture}"):
            build_data["tag"] = f"py3-none-{platform}"
        elif go("env", "GOHOSTOS", "GOHOSTARCH").split() == [system, architecture]:
            build_data["infer_tag"] = True
        else:
            raise RuntimeError(f"no wheel tag is known for {system}/{architecture}; build the wheel on that platform")

    def finalize(self, version: str, build_data: dict[str, object], artifact_path: str) -> None:
        self.directory_of_binary.cleanup()
