import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(
    not CHROMIUM, reason="Chromium is not installed, so the pages are not tried in a browser"
)


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        found = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        yield found
        found.close()


@pytest.fixture
def visit(browser, address):
    """Opens a page. What it asks of other hosts is noted in `page.outside`, and never sent."""
    contexts = []

    def open_page(path, **options):
        contexts.append(browser.new_context(**{"locale": "en-GB", **options}))
        page = contexts[-1].new_page()
        page.outside = []
        page.route(
            lambda url: not url.startswith(address),
            lambda route: (page.outside.append(route.request.url), route.abort()),
        )
        page.goto(address + path)
        return page

    yield open_page
    for context in contexts:
        context.close()


@pytest.mark.parametrize("java_script_enabled", [True, False])
def test_search_follow_links_and_change_language(visit, java_script_enabled):
    page = visit("/", java_script_enabled=java_script_enabled)
    page.get_by_label("Name or GND number").fill("Johann Wolfgang Goethe")
    page.keyboard.press("Enter")
    page.locator(".results a").first.click()
    page.get_by_role("link", name="Deutsch").click()
    page.locator("dd").get_by_role("link", name="Frankfurt am Main").click()
    expect(page.locator("h1")).to_have_text("Frankfurt am Main")
    expect(page.get_by_role("heading", name="Verweise hierher")).to_be_visible()
    page.locator("svg a", has_text="Buchmesse").locator("circle").click()
    expect(page.locator("h1")).to_have_text("Frankfurter Buchmesse")
    assert page.outside == []


def test_suggestions_by_keyboard(visit):
    page = visit("/")
    for key in ["Tab"] * 3 + list("Wiela"):
        page.keyboard.press(key)
    expect(page.get_by_role("option")).to_contain_text(["Wieland"])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Wieland, Christoph Martin")


def test_the_map_loads_only_when_asked_for(visit):
    page = visit("/gnd/4065105-8")
    assert page.outside == []
    with page.expect_request("https://www.openstreetmap.org/export/embed.html*") as asked:
        page.get_by_role("button", name="Show the map").click()
    assert "marker=50.980000,11.330000" in asked.value.url


def test_record_text_runs_nowhere(visit, hostile):
    page = visit("/gnd/15-9", bypass_csp=True)
    page.get_by_label("Name or GND number").fill("onerror")
    expect(page.get_by_role("option")).to_contain_text([hostile])
    assert page.evaluate("window.broken") is None


def test_a_right_to_left_name_runs_right_to_left(visit):
    name = visit("/gnd/118540238").locator("bdi[lang=he]")
    assert name.evaluate("name => getComputedStyle(name).direction") == "rtl"


@pytest.mark.parametrize(
    "path", ["/", "/gnd/118540238", "/gnd/4065105-8", "/gnd/15-9", "/search?q=buerger", "/dumps/"]
)
def test_nothing_is_wider_than_a_phone(visit, path):
    page = visit(path, viewport={"width": 340, "height": 640}, locale="de")
    assert page.evaluate("document.documentElement.scrollWidth") == 340
