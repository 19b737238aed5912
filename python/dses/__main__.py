"""`python -m dses` is the `dses` command."""

from dses_command import main

main()
