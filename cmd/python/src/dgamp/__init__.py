"""State evolution and fixed points of decentralized GAMP.

Each command of the dgamp program is a function here, and each flag a keyword::

    frame = dgamp.evolve(network="chain:4", node_delta=[0.1, 0.2], snr_db=30, iters=20)

The result is a pandas DataFrame with the columns of the command's CSV. Its ``attrs`` hold the
``scenario``, ``notes``, ``verdict`` and ``summary``. Bad input raises ValueError, and a failed
computation or a failed requirement raises CommandError.
"""

from importlib import metadata as _metadata

from . import _commands
from ._commands import *  # noqa: F401, F403
from ._errors import CommandError, CommandWarning, ResultWarning

__version__ = _metadata.version("dgamp")

__all__ = ["CommandError", "CommandWarning", "ResultWarning"]
__all__ += _commands.__all__
