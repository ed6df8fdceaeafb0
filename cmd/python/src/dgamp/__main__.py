"""Runs the command as ``python -m dgamp``, for an environment whose scripts are not on the path."""

from dgamp_binary import main

main()
