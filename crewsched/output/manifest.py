"""Which files in an output folder are an earlier run's, just as it wrote them."""

import hashlib
import json
import re
from pathlib import Path

MANIFEST, SUMMARY = ".crewsched-files.json", "summary.json"
_RUN_TIMES = re.compile(rb'(?<=seconds": )[\d.]+')
_NO_FINGERPRINT = "summary"


def fingerprint(path: Path) -> str:
    # Without the seconds that the run took, the manifest is the same for the same seed.
    content = _RUN_TIMES.sub(b"", path.read_bytes()) if path.name == SUMMARY else path.read_bytes()
    return hashlib.sha256(content).hexdigest()


def read_manifest(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def unedited(folder: Path, names: list[str], manifest: dict[str, str]) -> set[str]:
    files = [name for name in names if name in manifest and (folder / name).is_file()]
    files = [name for name in files if not (folder / name).is_symlink()]
    same = {name for name in files if manifest[name] == fingerprint(folder / name)}
    if unmarked := [name for name in files if manifest[name] == _NO_FINGERPRINT]:
        written_by = max((folder / name).stat().st_mtime_ns for name in [MANIFEST, *same])
        same.update(name for name in unmarked if _seems_unedited(folder / name, written_by))
    return same


def is_edited(path: Path) -> bool:
    """Whether it is one of ours, and no longer as it was written."""
    written = read_manifest(path.parent).get(path.name)
    return written is not None and path.is_file() and written != fingerprint(path)


def _seems_unedited(summary: Path, written_by_ns: int) -> bool:
    """Older manifests have no fingerprint of the summary. It must then be no newer than the rest, and in our layout."""
    try:
        text = summary.read_text(encoding="ascii")
        data = json.loads(text)
        is_laid_out = text == json.dumps(data, indent=2) + "\n" and list(data)[-1:] == ["warnings"]
    except (ValueError, TypeError):
        return False
    return is_laid_out and summary.stat().st_mtime_ns <= written_by_ns
