"""The report in headless Chromium."""

import re

import pytest

import crewsched
from tests.conftest import SAMPLE
from tests.feeds import day_of, from_a
from tests.fleets import day_with_km, electric, on
from tests.output.conftest import MARKUP

ROWS = "#duty-chart .row:visible"


@pytest.fixture
def page(browser, awkward_run):
    """Every test also shows that the page logs no error and fetches nothing."""
    page, errors, requests = browser.new_page(), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto((awkward_run[2] / "report.html").as_uri())
    yield page
    assert errors == []
    assert all(url.endswith("/report.html") for url in requests)
    page.close()


def test_the_headline_gives_the_bound_in_words(page, awkward_run):
    assert f"fewer than {len(awkward_run[1].duties)} duties" in page.inner_text(".verdict")
    assert "<i>broken" in page.inner_text("#left-out")


def test_filters(page, awkward_run):
    duties = awkward_run[1].duties
    assert page.locator(ROWS).count() == len(duties)
    for name, value, expected in (
        ("#route", "前橋", duties.routes.str.contains("前橋").sum()),
        ("#type", "short", (duties.duty_type == "short").sum()),
        ("#depot", "Eldermouth Garage", (duties.depot == "garage").sum()),
    ):
        page.select_option(name, value)
        assert page.locator(ROWS).count() == page.locator("#run-guide tbody tr:visible").count() == expected
        page.select_option(name, "")


def test_search_and_hover_show_markup_as_text(page):
    page.fill("#search", "OWL")
    assert page.locator(ROWS).count() == 1
    page.locator(f"{ROWS} i.trip:not(.dim)").hover()
    assert MARKUP in page.text_content("#tip")
    assert "24:30 to 25:10" in page.inner_text("#tip")
    page.locator(ROWS).click()
    assert MARKUP in page.text_content("#viewer")
    assert page.evaluate("[window.hit, document.images.length]") == [None, 0]


def test_the_keyboard_reaches_details_and_cards(page):
    page.focus("#print")
    for key in ("Tab", "ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    assert "Duty D02" in page.inner_text("#tip")
    page.keyboard.press("Enter")
    assert page.inner_text("#viewer h2") == "Duty D02"


def test_the_run_guide_sorts(page, awkward_run):
    for _ in range(2):
        page.get_by_role("button", name="Driving").click()
    longest = awkward_run[1].duties.set_index("duty_id").driving_minutes
    assert longest[page.inner_text("#run-guide tbody td")] == longest.max()


def pages_printed(page, button):
    page.evaluate("window.print = () => {}")
    page.get_by_role("button", name=button).click()
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter", prefer_css_page_size=True)))


def test_each_card_and_block_sheet_starts_a_page_and_has_no_type_under_nine_points(page, awkward_run):
    schedule = awkward_run[1]
    assert pages_printed(page, "run guide") < len(schedule.duties) / 2
    for button, count in (("duty cards", len(schedule.duties)), ("block sheets", schedule.blocks.block_id.nunique())):
        assert count <= pages_printed(page, button) <= 2 * count
        assert page.locator("#cards .card").count() == count
        assert page.locator("#cards .via").count() > 0
        sizes = "all => all.map(each => parseFloat(getComputedStyle(each).fontSize))"
        assert min(page.eval_on_selector_all("#cards *", sizes)) >= 12


def test_cards_have_headsigns_and_say_who_relieves_whom(page, awkward_run):
    schedule = awkward_run[1]
    assert len(schedule.reliefs)
    for relief in schedule.reliefs.itertuples():
        for duty, words in (
            (relief.from_duty_id, f"Hand over to {relief.to_duty_id}"),
            (relief.to_duty_id, f"Take over from {relief.from_duty_id}"),
        ):
            page.locator("#run-guide").get_by_role("button", name=duty).click()
            assert words in page.inner_text("#viewer")
            assert "Sign: " in page.inner_text("#viewer")
            page.keyboard.press("Escape")


def test_a_block_sheet_leads_to_its_duties(page):
    page.locator("#bus-chart .row").first.click()
    assert page.inner_text("#viewer h2").startswith("Block ")
    page.locator("#viewer .link").first.click()
    assert page.inner_text("#viewer h2").startswith("Duty ")


def test_nothing_is_wider_than_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.locator(ROWS).first.click(position={"x": 20, "y": 10})
    assert page.eval_on_selector("#viewer", "each => each.scrollWidth <= each.clientWidth")


def test_the_weeks_report_has_the_grid_and_leads_to_each_day(page, tmp_path):
    result = crewsched.roster(crewsched.read_week(SAMPLE, "2026-01-05", routes="1"), objective="duties")
    page.goto((result.write(tmp_path) / "report.html").as_uri())
    assert page.locator(".week tbody tr").count() == result.drivers
    page.locator("#days a").last.click()
    assert "Sunday 2026-01-11" in page.inner_text("h1")


def test_the_paperwork_shows_an_exception_and_a_trip_with_no_driver(page, tmp_path):
    trips = [("A", "5:00", "B", "14:30"), ("B", "15:00", "A", "21:00")]
    rules = crewsched.Rules.load("good-practice").changed({"travel.estimate": "distance"})
    schedule = crewsched.solve(day_of(*trips, blocks=["x", "x"]), rules, from_a(vehicles="feed"))
    page.goto((schedule.write(tmp_path) / "report.html").as_uri())
    assert "meal-break" in page.inner_text("#exceptions")
    page.locator("#bus-chart .row").first.click()
    assert "NO DRIVER: trip 05:00" in page.inner_text("#viewer")
    page.locator("#viewer .link").first.click()
    assert "This bus may not be here" in page.inner_text("#viewer")
    assert "Exception: time on duty without a full break" in page.inner_text("#viewer")


def test_batteries_are_drawn_with_those_that_run_low_first(browser, tmp_path):
    trips = [("A", f"{hour}:00", "A", f"{hour + 1}:00") for hour in (6, 8)]
    day = day_with_km(*trips, *trips, km=[10, 10, 50, 90], blocks=["fine", "fine", MARKUP, MARKUP])
    schedule = crewsched.solve(day, electric(60, [{"name": "A", "chargers": 2}]), on("feed"), objective="duties")
    page, errors = browser.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((schedule.write(tmp_path) / "report.html").as_uri())
    rows = page.locator("#batteries .of-buses .row")
    assert [row.locator(".too-low").count() for row in rows.all()] == [1, 0]
    assert "<img src=x" in rows.first.text_content() and "lowest −50 %" in rows.first.text_content()
    assert "up to 120 kW" in page.locator("#batteries .of-sites .row").text_content()
    page.locator("#bus-chart .row").first.click()
    assert "Charge at A from 07:00" in page.inner_text("#viewer")
    assert errors == [] and page.evaluate("window.hit") is None
