"""Starts the `dses` command that lies inside the package, without the time of importing NumPy."""

import os
import signal
import sys


def main() -> None:
    """Replaces this process."""
    program = os.path.join(os.path.dirname(os.path.abspath(__file__)), "dses", "dses")
    if not os.path.exists(program):
        sys.exit("dses: this package was built without its command")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and that is inherited
    os.environ["DSES_PYTHON"] = sys.executable  # runs dses-read-cad
    os.execv(program, ["dses", *sys.argv[1:]])
