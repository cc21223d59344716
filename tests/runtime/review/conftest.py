"""Headless Chromium. Every test also fails on a script error or a request elsewhere."""

import pytest

# The last is what the browser logs when the app has stopped, or refuses an answer.
HARMLESS = ("data:", "blob:", "Failed to load resource")


def is_own(request):
    """Only the app's page may make a request, and only to the address that it came from."""
    page = request.frame.url
    is_to_the_app = page.startswith("http://127.0.0.1:") and request.url.startswith(page)
    return request.is_navigation_request() or is_to_the_app


@pytest.fixture(scope="module")
def browser(tool):
    path = tool("chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture
def context(browser):
    faults = []
    context = browser.new_context(viewport={"width": 1400, "height": 1000})
    context.set_default_timeout(20_000)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda message: faults.append(message.text))  # such as a blocked load
    context.on("request", lambda request: is_own(request) or faults.append(request.url))
    context.on("dialog", lambda dialog: dialog.accept())
    yield context
    context.close()
    assert not [fault for fault in faults if not str(fault).startswith(HARMLESS)]


@pytest.fixture
def open_report(context, cli):
    def open_page(*arguments):
        report = arguments[0].with_suffix(".html")
        cli("report", *arguments, "-o", report, "--force")
        page = context.new_page()
        page.goto(report.as_uri())
        return page

    return open_page


@pytest.fixture
def download(tmp_path):
    def fetch(page, action):
        with page.expect_download() as started:
            action()
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    return fetch
