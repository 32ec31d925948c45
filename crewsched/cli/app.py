"""The entry point: which command runs, and what becomes of errors."""

import gc
import os
import sys
import warnings
from collections.abc import Callable

import typer

from crewsched.cli.commands import (
    check,
    compare,
    experiment,
    import_,
    init,
    inspect,
    partition,
    roster,
    rules,
    serve,
    solve,
    sweep,
    travel,
)
from crewsched.cli.flags import ungrouped
from crewsched.cli.statuses import BAD_INPUT, BUG, INTERRUPTED
from crewsched.cli.terminal import remark, tolerate_any_text
from crewsched.core.compiling import is_compiling
from crewsched.core.errors import InputError, InternalError
from crewsched.core.highs import is_solving

COMMANDS: dict[str, Callable[..., None]] = {
    "serve": serve.serve,
    "init": init.init,
    "import": import_.import_,
    "compare": compare.compare,
    "check": check.check,
    "inspect": inspect.inspect,
    "rules": rules.rules,
    "travel": travel.travel,
    "roster": roster.roster,
    "sweep": sweep.sweep,
    "partition": partition.partition,
    "experiment": experiment.experiment,
}


def main(arguments: list[str] | None = None) -> None:
    """With no command, the first argument is a feed."""
    tolerate_any_text()
    gc.set_threshold(200_000)  # Imports and tables make many objects and few cycles.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin on the cores that pricing needs.
    is_whole_program = arguments is None
    arguments = sys.argv[1:] if arguments is None else arguments
    name = arguments[0] if arguments and arguments[0] in COMMANDS else ""
    others = "\n".join(f"  {each:11} {(command.__doc__ or '').splitlines()[0]}" for each, command in COMMANDS.items())
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.command(
        epilog=None if name else f"\b\nOther commands, each with its own --help:\n{others}",
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
        no_args_is_help=not name,
    )(ungrouped(COMMANDS.get(name, solve.solve)))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: remark(f"warning: {message}")
            app(arguments[bool(name) :], prog_name=f"crewsched {name}".strip())
    except InputError as error:
        remark(f"error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        if error.filename is None:
            raise
        remark(f"error: {error.filename!s:.200}: {error.strerror}. Check the path.")
        sys.exit(BAD_INPUT)
    except InternalError as error:
        remark(f"internal error: {error}")
        sys.exit(BUG)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # Spares the interpreter a last collection, which takes tenths of a second.
        if is_whole_program and is_compiling():  # Ctrl-C left a compile behind, and Python would wait for it.
            sys.stdout.flush()
            os._exit(INTERRUPTED)
        if is_whole_program and is_solving() and isinstance(ending := sys.exception(), SystemExit):
            sys.stdout.flush()
            os._exit(int(ending.code or 0))
