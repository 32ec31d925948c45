"""The workbench in headless Chromium, served from the installed wheel."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.conftest import ROOT
from tests.output.conftest import MARKUP, awkward_feed  # noqa: F401
from tests.web.conftest import serving

ROWS = ".of-duties .row"
LONG_MS = 180_000  # A new installation has to compile.
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def installed(installed):
    """With the kernels that other tests have compiled, which saves a minute."""
    for kernel in (ROOT / "crewsched").rglob("__pycache__/*.nb?"):
        (copy := installed / kernel.relative_to(ROOT)).parent.mkdir(exist_ok=True)
        shutil.copy(kernel, copy)
    return installed


@pytest.fixture
def visit(browser, installed):
    """Opens a folder. Every test also shows that the page has no error, and asks no other server for anything."""
    context, errors, requests, ends = browser.new_context(viewport={"width": 1366, "height": 768}), [], [], []
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("console", lambda message: "status of 409" in message.text or errors.append(message.text))
    context.on("request", lambda request: requests.append(request.url))
    context.add_init_script("window.print = () => (document.body.dataset.printed = document.body.dataset.printing)")

    def visit(folder):
        ends.append(server := serving(folder, installed))
        page = context.new_page()
        page.goto(server.__enter__()[1])
        return page

    yield visit
    context.close()
    for server in ends:
        server.__exit__(None, None, None)
    assert errors == []
    assert all(url.startswith(("http://127.0.0.1:", "blob:")) for url in requests)


def step(page, name):
    page.locator("#top").get_by_role("link", name=name).click()


def solve(page, kind="day", seconds=3):
    step(page, "Solve")
    page.check(f"[name=kind][value={kind}]")
    page.fill("[name=time_limit]", str(seconds))
    page.click("#start")
    page.get_by_role("link", name="Next: see and edit it").click(timeout=LONG_MS)


def drag(page, source, target):
    """Gives what the pointer says over the target."""
    source.hover()
    page.mouse.down()
    target.hover()
    target.hover(position={"x": 3, "y": 3})
    expect(page.locator(".ghost")).to_have_attribute("data-verdict", re.compile("."))
    said = page.inner_text(".ghost")
    page.mouse.up()
    return said


def tile(page, words):
    return page.locator("#edit .tiles li", has_text=words).locator("b")


def test_from_the_sample_to_printed_runs(visit, tmp_path):
    page = visit(folder := tmp_path / "work")
    page.click("#sample")
    expect(page.locator("#about-day")).to_contain_text("68 trips")
    page.check("[name=placing][value=break]")
    for stop in ("Eldermouth Garage", "Bus Station, Bay A"):
        page.fill("#stop-name", stop)
        page.keyboard.press("Enter")
    expect(page.locator("#places .chip")).to_have_count(3)
    page.fill("#find-rule", "sign on")
    field = page.locator('[data-place="duty.sign_on"]')
    for text, mistakes in (("soon", 1), ("11", 0)):
        field.locator("input").fill(text)
        page.keyboard.press("Enter")
        expect(field.locator(".mistake")).to_have_count(mistakes)
    page.set_input_files("#files [name=cut]", ROOT / "sample_sign_up" / "runs.csv")
    expect(page.locator("#messages")).to_contain_text("Today's cut")

    solve(page)
    assert json.loads((folder / "Plan" / "summary.json").read_text())["rules"]["duty"]["sign_on"] == 11

    expect(tile(page, "violations")).to_have_text("0")
    cost, rows = tile(page, "cost").inner_text(), page.locator(ROWS)
    assert "would break a rule" in drag(page, rows.nth(0).locator("i.trip").first, rows.nth(1).locator(".name"))
    expect(page.locator(".problems li").first).to_be_visible()
    expect(tile(page, "cost")).not_to_have_text(cost)
    page.reload()
    page.get_by_role("button", name="Undo").click()
    expect(tile(page, "violations")).to_have_text("0")
    expect(tile(page, "cost")).to_have_text(cost)
    rows.nth(0).locator("i.trip").first.click()
    page.get_by_role("button", name="A new duty").click()
    expect(page.locator(".last")).to_contain_text("Move")
    duties = int(tile(page, "duties").inner_text())

    step(page, "Decide")
    expect(page.locator(".beside thead")).to_contain_text("Today's cutPlan")
    expect(page.locator(".beside tr:has(td)", has_text="Duties").first).to_contain_text(str(duties))

    step(page, "Issue")
    for title, paper in (("run guide", "guide"), ("block sheets", "sheets"), ("duty cards", "cards")):
        with page.context.expect_page() as opened:
            page.get_by_role("link", name=f"Print the {title}").click()
        expect(opened.value.locator("body")).to_have_attribute("data-printed", paper)
    assert opened.value.pdf().startswith(b"%PDF")
    expect(opened.value.locator("#cards h2")).to_have_count(duties)
    for title in ("Workbook", "TODS", "Feed with blocks"):
        with page.expect_download() as download:
            page.get_by_role("button", name=title).click()
        assert download.value.path().read_bytes().startswith(b"PK")


def test_a_day_is_edited_from_the_keyboard_and_a_second_tab_follows(visit, folder):
    page = visit(folder)
    step(page, "Edit")
    duties = int(tile(page, "duties").inner_text())
    (other := page.context.new_page()).goto(page.url)
    page.bring_to_front()
    page.get_by_role("button", name="Optimise the rest").focus()
    page.keyboard.press("Tab")
    while "Route" not in page.inner_text("#tip"):
        page.keyboard.press("ArrowRight")
    for keys, said in ((["t", "Space", "n"], "Move"), (["l"], "Lock"), (["Control+z"], "Undone: lock")):
        for key in keys:
            page.keyboard.press(key)
        expect(page.locator(".last")).to_contain_text(said)
    expect(tile(other, "duties")).to_have_text(str(duties + 1))
    page.keyboard.press("Space")
    expect(page.locator(f"{ROWS}[data-offer=legal]").first).to_have_attribute("data-cost", re.compile("min"))
    page.keyboard.press("o")
    page.keyboard.press("Enter")
    expect(tile(page, "duties")).to_have_text(str(duties))
    expect(tile(page, "violations")).to_have_text("0")


def test_duties_are_swapped_between_lines_and_the_bid_sheet_is_printed(visit, folder):
    page = visit(folder)
    solve(page, "week")
    cell = page.locator(".week td.on").first
    duty, line = cell.locator("b").inner_text(), page.locator(".week tbody tr").last
    drag(page, cell, line.locator("th"))
    expect(page.locator(".last")).to_contain_text("Swap")
    expect(line).to_contain_text(duty)
    step(page, "Issue")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Print the bid sheet").click()
    expect(opened.value.locator("body")).to_have_attribute("data-printed", "roster")


def test_a_feeds_text_stays_text(visit, tmp_path, awkward_feed):  # noqa: F811
    page = visit(tmp_path / "work")
    page.set_input_files("#first-feed input", awkward_feed)
    expect(page.locator("#faults")).to_contain_text("warning")
    page.fill("#stop-name", MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("#places .chip")).to_contain_text("<img src=x")
    solve(page, seconds=1)
    page.locator(f"{ROWS} .name").last.dblclick()
    assert MARKUP in page.text_content("#viewer")
    assert page.evaluate("[window.hit, document.images.length]") == [None, 0]


def test_blocks_are_chosen_with_the_duties_and_the_editor_draws_their_batteries(visit, folder):
    fleet = '[[vehicle_type]]\nname = "e"\nbattery_kwh = 150\nkwh_per_km = 1.2\n'
    fleet += '[[place]]\nname = "garage"\nchargers = 2\ncharger_kw = 150\n'
    (folder / "crewsched.toml").write_text((folder / "crewsched.toml").read_text() + fleet)
    page = visit(folder)
    step(page, "Set up")
    page.check("[name=vehicles][value=together]")
    solve(page, seconds=4)
    expect(tile(page, "violations")).to_have_text("0")
    expect(tile(page, "at least are needed")).to_be_visible()
    page.get_by_role("button", name="Batteries").click()
    expect(page.locator("#viewer .energy.of-buses .row")).to_have_count(page.locator(".board .of-buses .row").count())
    expect(page.locator("#viewer .of-sites")).to_contain_text("of 2 chargers")
