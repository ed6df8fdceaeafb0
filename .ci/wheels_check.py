"""Usage: wheels_check.py DIRECTORY VERSION

Checks that a release has one wheel for each platform, and that it holds the binary of that platform's archive.
"""
import sys
import tarfile
import zipfile
from pathlib import Path

from packaging.utils import parse_wheel_filename

# What pip looks for on each platform.
TAGS = {
    "linux-amd64": "manylinux_2_17_x86_64",
    "linux-arm64": "manylinux_2_17_aarch64",
    "darwin-amd64": "macosx_12_0_x86_64",
    "darwin-arm64": "macosx_12_0_arm64",
    "windows-amd64": "win_amd64",
}


def archived_binary(directory: Path, release: str, name: str) -> bytes:
    if name.endswith(".exe"):
        with zipfile.ZipFile(directory / f"{release}.zip") as archive:
            return archive.read(f"{release}/{name}")
    with tarfile.open(directory / f"{release}.tar.gz") as archive:
        return archive.extractfile(f"{release}/{name}").read()


def platforms(wheel: Path) -> set[str]:
    *_, tags = parse_wheel_filename(wheel.name)
    return {tag.platform for tag in tags}


def main(directory: Path, version: str) -> None:
    wheels = list(directory.glob(f"dgamp-{version}-py3-none-*.whl"))
    assert len(wheels) == len(TAGS), wheels
    for platform, tag in TAGS.items():
        [wheel] = [wheel for wheel in wheels if tag in platforms(wheel)]
        name = "dgamp.exe" if platform.startswith("windows") else "dgamp"
        with zipfile.ZipFile(wheel) as archive:
            binary = archive.read(f"dgamp_binary/{name}")
        assert binary == archived_binary(directory, f"dgamp-{version}-{platform}", name), wheel
    print(f"each of {len(wheels)} wheels holds its platform's binary")


main(Path(sys.argv[1]), sys.argv[2])
