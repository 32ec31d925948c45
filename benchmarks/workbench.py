"""The workbench in headless Chromium: from a dropped feed to printed cards, and then random edits and scrolling.

    python -m benchmarks.workbench DATA [--only TEXT] [--edits 40]

An edit's time is from the click to the frame that shows the checker's verdict. It needs Chromium on the PATH.
"""

import argparse
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.runner import cases, compile_kernels
from benchmarks.tables import Table

_TARGETS_MS = {"saskatoon": 150, "vilnius": 400}
# Gives an element some events, and then the milliseconds until a frame shows new text, that fits a pattern, in another.
_TIMED = """async (element, [events, watched, pattern]) => {
  const [began, part] = [performance.now(), document.querySelector(watched)];
  const changed = new Promise((resolve) => {
    new MutationObserver(() => part.textContent.match(pattern) && resolve()).observe(part, { childList: true });
  });
  for (const name of events) element.dispatchEvent(new PointerEvent(name, { bubbles: true }));
  await changed;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - began;
}"""
# The milliseconds of each frame, as the chart is scrolled from top to bottom at three rows a frame.
_SCROLLING = """async (chart) => {
  const nextFrame = () => new Promise(requestAnimationFrame), lengths = [];
  chart.scrollTop = 0;
  for (let last = await nextFrame(), top = 0; top < chart.scrollHeight - chart.clientHeight; top += 70) {
    chart.scrollTop = top;
    const now = await nextFrame();
    lengths.push(now - last);
    last = now;
  }
  return lengths;
}"""


@contextmanager
def served_page(browser, folder):
    command = [sys.executable, "-m", "crewsched", "serve", folder, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with browser.new_context(viewport={"width": 1920, "height": 1080}) as context:
                context.set_default_timeout(600_000)
                context.add_init_script("window.print = () => (document.body.dataset.printed = true)")
                (page := context.new_page()).goto(server.stdout.readline())
                yield page
        finally:
            server.terminate()


def seconds_to_printed_cards(page, feed, case):
    """Under us-union and good practice, in the default minute."""
    began = time.perf_counter()
    page.set_input_files("#first-feed input", feed)
    page.fill("#date", case["date"])
    page.select_option("#preset", "us-union")
    page.fill("#stop-name", case["depot"])
    page.keyboard.press("Enter")
    page.locator("#places .chip").wait_for()
    page.get_by_role("link", name="Next: solve").click()
    page.click("#start")
    page.get_by_role("link", name="Print it as it is").click()
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Print the duty cards").click()
    opened.value.locator("body[data-printed]").wait_for(state="attached")
    opened.value.pdf()
    opened.value.close()
    return time.perf_counter() - began


def random_edit(page, rng):
    """A piece goes to the cheapest duty that can take it, or else to a new one. Gives how long it took to find all
    those, and to make the edit."""
    rows = page.locator(".of-duties .row")
    (row := rows.nth(rng.randrange(rows.count()))).focus()
    picking_up = [["pointerdown", "pointerup"], ".held", "(duty|duties) could take it"]
    offers_ms = row.locator("i.task").last.evaluate(_TIMED, picking_up)
    offers = page.locator(".offers:not(.extras) .offer")
    target = offers.first if offers.count() else page.get_by_role("button", name="A new duty")
    return offers_ms, target.evaluate(_TIMED, [["click"], ".last", "."])


def spread_of(values):
    """The median, and the 95th percentile."""
    return statistics.median(values), statistics.quantiles(values, n=20)[-1]


def measure(page, data, case, edits):
    to_cards = seconds_to_printed_cards(page, data / "feeds" / f"{case['feed']}.zip", case)
    began = time.perf_counter()
    page.get_by_role("link", name="3 Edit").click()
    (rows := page.locator(".of-duties .row")).first.wait_for()
    to_open, duties, rng = time.perf_counter() - began, rows.count(), random.Random(0)
    frames = page.locator(".of-duties").evaluate(_SCROLLING)
    offers, made = zip(*(random_edit(page, rng) for _ in range(edits)), strict=True)
    verdict = "met" if spread_of(made)[1] <= _TARGETS_MS[case["feed"]] and to_cards < 300 else "MISSED"
    times = (f"{each:.0f}" for values in (made, offers, frames) for each in spread_of(values))
    return [duties, f"{to_cards:.0f}", f"{to_open:.1f}", *times, verdict]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=lambda text: Path(text).resolve())
    parser.add_argument("--only", default="", help="feeds whose name holds this")
    parser.add_argument("--edits", type=int, default=40)
    arguments = parser.parse_args()
    spreads = (f"{what} ms, {which}" for what in ("edit", "offers", "frame") for which in ("median", "95 %"))
    table = Table("workbench", "feed", "duties", "seconds to cards", "seconds to open", *spreads, "target")
    by_feed = {case["feed"]: case for case in cases(arguments.data)}
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        compile_kernels(scratch)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for feed in (feed for feed in _TARGETS_MS if arguments.only in feed):
            with served_page(browser, str(Path(scratch, feed))) as page:
                table.add(feed, *measure(page, arguments.data, by_feed[feed], arguments.edits))


if __name__ == "__main__":
    main()
