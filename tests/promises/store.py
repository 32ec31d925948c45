"""Store what a release writes: `python PATH/store.py FOLDER`, from the root of that release's checkout.

The folder starts with a `runs.json`, and with any rules files of its own under `rules/`.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

MEANING = "import crewsched, json, sys; print(json.dumps(crewsched.Rules.load(sys.argv[1]).to_dict()))"


def store(folder):
    checkout = Path.cwd()

    def python(*arguments):
        command, environment = [sys.executable, *map(str, arguments)], os.environ | {"PYTHONPATH": str(checkout)}
        return subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, check=True).stdout

    shutil.make_archive(folder / "feed", "zip", checkout / "sample_gtfs")
    (folder / "rules").mkdir(exist_ok=True)
    (folder / "rules" / "defaults.toml").write_bytes(python("-m", "crewsched", "rules"))
    for preset in checkout.glob("crewsched/**/presets/*.toml"):
        (folder / "rules" / preset.name).write_bytes(python("-m", "crewsched", "rules", preset.stem))
    for rules in (folder / "rules").glob("*.toml"):
        rules.with_suffix(".json").write_bytes(python("-c", MEANING, rules))
    for name, run in json.loads((folder / "runs.json").read_text()).items():
        flags = [f"--{flag}={value}" for flag, value in (run | {"rules": f"rules/{run['rules']}.toml"}).items()]
        command = ["roster", "feed.zip"] if "week" in run else ["feed.zip", "--write-feed"]
        with tempfile.TemporaryDirectory() as out:
            python("-m", "crewsched", *command, *flags, "--quiet", "--out", out)
            for path in Path(out).rglob("made_with.json"):  # It has the feed's path on this machine.
                path.write_text(json.dumps(json.loads(path.read_text()) | {"feed": ["../feed.zip"]}))
            shutil.make_archive(folder / "outputs" / name, "zip", out)


if __name__ == "__main__":
    store(Path(sys.argv[1]).resolve())
