"""Pictures in a notebook. IPython is used only if it is already running."""

import sys
from pathlib import Path

# How wide a PNG is shown, in CSS pixels.
_WIDTH = 600


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def show(picture: Path) -> None:
    """Display a PNG or an SVG file below the running cell, if there is one."""
    if not in_notebook():
        return
    from IPython.display import SVG, Image, display

    match picture.suffix.lower():
        case ".png":
            display(Image(picture.read_bytes(), width=_WIDTH))
        case ".svg":
            display(SVG(picture.read_bytes()))
