"""Running the workbench until it is told to end."""

import secrets
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

from crewsched.api.project import PROJECT_FILE, is_output_folder
from crewsched.core.errors import InputError
from crewsched.output.folder import require_writable
from crewsched.web.routes import application
from crewsched.web.workbench import Workbench

_HOST, _USUAL_PORT = "127.0.0.1", 8765
_LOCK = ".crewsched-serving.lock"


def run(folder: Path, port: int | None, when_listening: Callable[[str], None]) -> None:
    folder = _project_folder(folder)
    try:
        with FileLock(folder / _LOCK, timeout=0), _listening(port) as listener:
            _serve(Workbench(folder), listener, when_listening)
    except Timeout:
        raise InputError(f"{folder} is open in another workbench. Use that one, or end it first.") from None


def _project_folder(path: Path) -> Path:
    if path.name == PROJECT_FILE and path.is_file():
        path = path.parent
    if path.is_file() or (path / "stop_times.txt").is_file():
        raise InputError(f"{path} is no project's folder. Give a folder to work in, and drop the feed into the page.")
    if is_output_folder(path):
        raise InputError(f"{path} is one schedule's folder. Give the folder that holds it.")
    require_writable(path)
    path.mkdir(parents=True, exist_ok=True)
    return path


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        raise InputError(f"Port {port} cannot be used ({error.strerror}). Give another, or --port 0.") from None


def _serve(workbench: Workbench, listener: socket.socket, when_listening: Callable[[str], None]) -> None:
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Else each answer waits 40 ms for an ACK.
    config = uvicorn.Config(
        application(workbench, port, token), log_level="warning", proxy_headers=False, ws="none", lifespan="off"
    )
    server = uvicorn.Server(config)

    def end(*_: object) -> None:
        server.should_exit = True

    # Uvicorn raises the signal again once it has ended, which would leave the last edits out of the files.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        with suppress(AttributeError, ValueError):  # Windows has no SIGHUP, and only the main thread has signals.
            signal.signal(getattr(signal, name), end)
    # A browser in the terminal would not give control back.
    threading.Thread(target=when_listening, args=[f"http://{_HOST}:{port}/?token={token}"], daemon=True).start()
    try:
        server.run([listener])
    finally:
        workbench.close()
