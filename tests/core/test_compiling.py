"""The compiled runtime in a hard world: other threads, signals and damaged caches."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from types import SimpleNamespace

import numba
import pytest
from numba.core import event

import crewsched
from crewsched.core import budget
from crewsched.core.budget import Stopwatch
from crewsched.core.compiling import StoppedWhileCompiling, off_the_clock
from crewsched.core.kernels import kernel
from crewsched.duties import attempt, run
from tests.conftest import ROOT, SAMPLE
from tests.feeds import day_of, from_a

PATIENCE_S = 120
PARTS = """from typing import NamedTuple
from crewsched.core.kernels import step
SCALE = 10
class Pair(NamedTuple):
    first: int
    second: int
@step
def shifted(value):
    return value + 1
"""
WHOLE = """from crewsched.core.kernels import kernel
from parts import SCALE, Pair, shifted
@kernel
def figure(pair):
    return shifted(pair.first) * SCALE
def run():
    print(figure(Pair(first=3, second=5)), "loaded" if figure.stats.cache_hits else "compiled")
"""


@pytest.fixture
def clock(monkeypatch):
    """Stopwatches read `clock.now`."""
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def new_kernel():
    """It has no file, and so is never cached."""
    return kernel(eval("lambda value: value + 1"))


@contextmanager
def held_compiles():
    """A compile sets `began`, and then waits for `go`, or for the end of the block."""
    gate = SimpleNamespace(began=threading.Event(), go=threading.Event())

    class Holding(event.Listener):
        def on_start(self, _):
            gate.began.set()
            gate.go.wait(PATIENCE_S)

        def on_end(self, _):
            pass

    with event.install_listener("numba:compile", Holding()):
        try:
            yield gate
        finally:
            gate.go.set()


@pytest.mark.parametrize("in_a_worker", [False, True])
def test_a_compile_is_off_the_clock_of_the_search_that_waits_for_it(clock, in_a_worker):
    watch = Stopwatch()

    def take_a_minute():
        clock.now += 60
        gate.go.set()

    with held_compiles() as gate, off_the_clock(watch, take_a_minute), ThreadPoolExecutor(1) as worker:
        assert list((worker.map if in_a_worker else map)(new_kernel(), [1])) == [2]
        clock.now += 5
        assert (clock.now, watch.read()) == (65, 5)


@pytest.mark.parametrize("began_first", [False, True])
def test_a_hosts_compile_leaves_the_clock_running(clock, began_first):
    watch, told = Stopwatch(), []
    host = threading.Thread(target=numba.njit(lambda: 1))
    with held_compiles() as gate:
        if began_first:
            host.start()
            gate.began.wait(PATIENCE_S)
        with off_the_clock(watch, lambda: told.append(True)):
            if not began_first:
                host.start()
                gate.began.wait(PATIENCE_S)
            clock.now += 3
            gate.go.set()
            host.join()
            clock.now += 4
            assert (watch.read(), told) == (7, [])


def test_one_searchs_compile_neither_pauses_nor_is_stopped_by_another(clock):
    own, other, stopped = Stopwatch(), Stopwatch(), threading.Event()
    stopped.set()

    def take_a_minute():
        clock.now += 60
        gate.go.set()

    def search():
        with off_the_clock(own, take_a_minute):
            return new_kernel()(1)

    with held_compiles() as gate, off_the_clock(other, pytest.fail, stopped), ThreadPoolExecutor(1) as thread:
        assert thread.submit(search).result() == 2
    assert (own.read(), other.read()) == (0, 60)


def test_a_stopped_search_does_not_wait_for_a_compile_and_the_kernel_works_later():
    stop, add_one = threading.Event(), new_kernel()
    with held_compiles(), off_the_clock(Stopwatch(), stop.set, stop), pytest.raises(StoppedWhileCompiling):
        add_one(1)
    for thread in threading.enumerate():
        if thread.name == "crewsched-compile":
            thread.join()
    assert add_one.signatures == []
    assert add_one(1) == 2


def test_ctrl_c_during_a_compile_gives_the_schedule_in_hand_and_otherwise_raises(monkeypatch):
    day = day_of(("A", "8:00", "B", "9:00"))
    crewsched.solve(day, operations=from_a())

    def press_ctrl_c(progress):
        if progress.message == run.COMPILING:
            signal.raise_signal(signal.SIGINT)

    def interrupted_in(owner, stage):
        monkeypatch.setattr(owner, stage, lambda *_: new_kernel()(1))
        with held_compiles():
            return crewsched.solve(day, operations=from_a(), threads=1, progress=press_ctrl_c).summary()

    assert {"duties": 1, "ended": "interrupted"}.items() <= interrupted_in(run.Run, "_choose_method").items()
    with pytest.raises(KeyboardInterrupt):
        interrupted_in(attempt, "completed")


def test_a_sigint_handler_that_was_not_set_from_python_is_left_alone(monkeypatch):
    installed = []
    monkeypatch.setattr(signal, "getsignal", lambda _: None)
    monkeypatch.setattr(signal, "signal", lambda _, handler: installed.append(handler))
    schedule = crewsched.solve(day_of(("A", "8:00", "B", "9:00")), operations=from_a(), objective="duties")
    assert (len(schedule.duties), installed) == (1, [])


@pytest.fixture
def run_kernel(tmp_path):
    """Runs a small kernel in a new process, with its cache under `tmp_path`."""
    (tmp_path / "parts.py").write_text(PARTS)
    (tmp_path / "whole.py").write_text(WHOLE)

    def in_a_process(before=""):
        environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", f"import whole\n{before}\nwhole.run()"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        return (done.stdout + done.stderr).strip()

    return in_a_process


def test_a_damaged_cache_heals(run_kernel, tmp_path):
    def halved(content):
        return content[: len(content) // 2]

    def with_a_wrong_byte(content):
        return halved(content) + bytes([content[len(content) // 2] ^ 1]) + content[len(content) // 2 + 1 :]

    assert run_kernel() == "40 compiled"
    for suffix, damage in [("nbi", halved), ("nbc", halved), ("nbc", with_a_wrong_byte)]:
        (file,) = tmp_path.rglob(f"*.{suffix}")
        file.write_bytes(damage(file.read_bytes()))
        assert [run_kernel(), run_kernel()] == ["40 compiled", "40 loaded"]


def test_a_cache_that_can_be_neither_read_nor_replaced_is_done_without(run_kernel, tmp_path):
    run_kernel()
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()  # This stops root too, which permissions do not.
    assert run_kernel() == "40 compiled"


def test_a_full_disk_costs_only_a_compile(run_kernel):
    pytest.importorskip("resource")
    no_room_for_code = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    assert [run_kernel(no_room_for_code), run_kernel(), run_kernel()] == ["40 compiled", "40 compiled", "40 loaded"]


def test_a_change_in_another_file_never_leaves_a_stale_kernel(run_kernel, tmp_path):
    parts = tmp_path / "parts.py"
    assert run_kernel() == "40 compiled"
    for old, new, result in [
        ("SCALE = 10", "# A comment.\nSCALE = 10", "40 loaded"),
        ("SCALE = 10", "SCALE = 100", "400 compiled"),
        ("value + 1", "value + 2", "500 compiled"),
        ("first: int\n    second: int", "second: int\n    first: int", "500 compiled"),
    ]:
        parts.write_text(parts.read_text().replace(old, new))
        assert run_kernel() == result


def test_disabling_the_compiler_gives_one_message(tmp_path):
    command = [sys.executable, "-m", "crewsched", SAMPLE, "--out", tmp_path]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert done.stderr.startswith(b"error: NUMBA_DISABLE_JIT is set")
