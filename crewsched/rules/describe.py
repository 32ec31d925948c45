"""The schema as a commented rules file, and as the docs' table."""

import json
from typing import Any

from pydantic.fields import FieldInfo

from crewsched.rules.rules import sections
from crewsched.rules.sources import preset_names


def _is_off(field: FieldInfo) -> bool:
    return field.is_required() or field.default in (None, ())


def _toml(value: Any) -> str:
    return json.dumps("off" if value is None else value, ensure_ascii=False, default=str)


def as_toml(data: dict[str, Any]) -> str:
    """A rules file with just those keys."""
    lines = []
    for name, section in data.items():
        for entry in section if isinstance(section, list) else [section]:
            lines += ["", f"[{name}]" if entry is section else f"[[{name}]]"]
            lines += [f"{key} = {_toml(value)}" for key, value in entry.items()]
    return "\n".join(lines) + "\n"


def commented_defaults() -> str:
    """A rules file with every key and its meaning."""
    lines = [
        '# Durations are minutes, or text such as "4:30". These are the defaults; a key that is commented out is off.',
        f"# Presets: {', '.join(preset_names())}.",
        '# extends = ["us-union"]          # Presets or files whose limits hold too, and whose other values are kept',
    ]
    for name, (section, repeats) in sections().items():
        lines += ["", f"# {section.__doc__}", f"# [[{name}]]" if repeats else f"[{name}]"]
        for key, field in section.model_fields.items():
            value = (field.examples or [])[0] if repeats or _is_off(field) else field.default
            setting = f"{'# ' * (repeats or _is_off(field))}{key} = {_toml(value)}"
            lines.append(f"{setting:32} # {field.description}")
    return "\n".join(lines) + "\n"


def key_table() -> str:
    """The same as a Markdown table."""
    lines = ["| key | default | meaning |", "|---|---|---|"]
    for name, (section, _) in sections().items():
        for key, field in section.model_fields.items():
            default = "needed" if field.is_required() else "off" if _is_off(field) else f"`{_toml(field.default)}`"
            lines.append(f"| `{name}.{key}` | {default} | {field.description} |")
    return "\n".join(lines) + "\n"
