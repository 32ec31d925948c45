"""`crewsched rules`."""

import os
from typing import Annotated

from typer import Argument

from crewsched.cli.terminal import say


def rules(
    source: Annotated[
        str | None,
        Argument(metavar="[PRESET]", help="A preset, a file to read back, or several as A+B. Default: every key."),
    ] = None,
) -> None:
    """Print a commented rules file, what a file of your own says, or what several come to."""
    from crewsched.rules.describe import as_toml, commented_defaults
    from crewsched.rules.phrases import in_words
    from crewsched.rules.rules import Rules, keys_set_by
    from crewsched.rules.sources import layers_named, preset_names, preset_text

    if source is None:
        text = commented_defaults()
    elif source in preset_names() or not ("+" in source or os.path.isfile(source)):
        text = preset_text(source)
    else:
        keys = keys_set_by(layers := layers_named(source))
        words = in_words(Rules.from_dict(keys, source), on_blocks=True)
        text = "\n".join(words)
        if len(layers) > 1:
            heading = [f"Stacked from {', '.join(layer.label for layer in layers)}. In words:", *words]
            text = "".join(f"# {' '.join(line.split())}\n" for line in heading) + as_toml(keys)
    say(text.rstrip())
