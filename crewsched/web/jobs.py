"""Work in a process of its own, as the server sees it."""

import json
import os
import secrets
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from crewsched.web.home import Home


class Job:
    """The worker reads its order on one line, reports in lines of JSON, and winds up when its input is closed. So a
    server that is killed stops its search, and the best schedule so far is still written."""

    def __init__(self, home: Home, order: dict[str, Any]) -> None:
        self.state: dict[str, Any] = {
            "id": secrets.token_hex(4),
            "order": order,
            "is_running": True,
            "is_stopping": False,
            "stage": "reading the feed",
            "steps": [],
            "messages": [],
            "error": "",
            "is_written": False,
        }
        self._home, self._heard_at = home, time.monotonic()
        search_path = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])])
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "crewsched.web.worker", str(home.folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1"} | os.environ | {"PYTHONPATH": search_path},
        )
        assert self._process.stdin is not None
        self._input = self._process.stdin
        self._input.write(json.dumps(order).encode() + b"\n")
        self._input.flush()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        for line in self._process.stdout or ():
            with suppress(ValueError):  # A library may print.
                self._take(json.loads(line))
        if (status := self._process.wait()) and not self.state["error"]:
            self.state["error"] = f"The work ended without a result (status {status}). The terminal may say why."
        with suppress(OSError):
            self._input.close()
        self.state["is_running"] = False

    def _take(self, report: dict[str, Any]) -> None:
        if message := report.pop("message", ""):
            self.state["messages"] = list(dict.fromkeys([*self.state["messages"], self._home.in_short(message)]))
        if step := report.pop("step", None):
            self.state["steps"] = [*self.state["steps"], step]
            self._heard_at = time.monotonic()
        if "error" in report:
            report["error"] = self._home.in_short(report["error"])
        self.state.update(report)

    def view(self) -> dict[str, Any]:
        return self.state | {"silent_seconds": time.monotonic() - self._heard_at}

    def stop(self) -> None:
        self.state["is_stopping"] = True
        with suppress(OSError):
            self._input.close()

    def wait(self) -> None:
        self._listener.join()
