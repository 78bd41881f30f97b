import shutil

import pytest
from playwright.sync_api import sync_playwright

_QUIET = "quic", "background-networking", "component-update", "sync"


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        flags = [f"--disable-{name}" for name in _QUIET]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def opened(browser):
    """Opens a page. It must raise no error, and ask for nothing but itself."""
    page = browser.new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on(
        "request", lambda request: request.is_navigation_request() or faults.append(request.url)
    )

    def open_report(run, name="report.html"):
        page.goto((run / name).as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []
