"""State evolution and fixed points of decentralized GAMP.

Each command of the dgamp program is a function here, and each flag a keyword::

    frame = dgamp.evolve(network="chain:4", node_delta=[0.1, 0.2], snr_db=30, iters=20)

The result is a pandas DataFrame with the columns of the command's CSV. Its ``attrs`` hold the
``scenario``, ``notes``, ``verdict`` and ``summary``. Bad input raises ValueError, and a failed
computation or a failed requirement raises CommandError. An ``expect`` that does not hold raises
ExpectationError, which pytest shows as a failed assertion.
"""

from importlib import metadata as _metadata

from . import _commands
from ._commands import *  # noqa: F401, F403
from ._errors import CommandError, CommandWarning, ExpectationError, ResultWarning
from ._suites import Case, collect

__version__ = _metadata.version("dgamp")

# pytest would take the function for a test of its own in a module that imports it by name.
setattr(_commands.test, "__test__", False)

__all__ = ["Case", "CommandError", "CommandWarning", "ExpectationError", "ResultWarning", "collect"]
__all__ += _commands.__all__
