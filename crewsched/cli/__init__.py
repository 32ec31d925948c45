"""The command line: arguments, progress and exit codes. Commands import what they need, so `--help` is quick."""

from crewsched.cli.app import main

__all__ = ["main"]
