import json
import shutil

import pytest
from playwright.sync_api import sync_playwright

from restarea.scenarios import init, load
from restarea.study import run, save


@pytest.fixture(scope="module")
def browser(unavailable):
    with sync_playwright() as playwright:
        found = map(
            shutil.which,
            ["chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path],
        )
        path = next(filter(None, found), None) or unavailable("no Chromium is installed")
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture
def opened(browser, tmp_path):
    """Saves and opens a result. Afterwards nothing may have been requested or have gone wrong."""
    page, trouble = browser.new_page(), []
    page.on(
        "request",
        lambda request: request.url.endswith("report.html") or trouble.append(request.url),
    )
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)

    def open_page(result, unfolded=True):
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        page.goto(save(result, tmp_path / "out").as_uri())
        page.wait_for_selector("body[data-drawn]")
        if unfolded:
            page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")
            page.evaluate("resize()")
        drawn = page.eval_on_selector_all(
            ".plot", "plots => plots.map(p => p.querySelectorAll('.trace, .hm image').length)"
        )
        assert drawn
        assert all(drawn)
        return page, json.loads((tmp_path / "out/summary.json").read_bytes())

    yield open_page
    page.close()
    assert trouble == []


@pytest.fixture(scope="session")
def result(tmp_path_factory):
    return run(load(init(tmp_path_factory.mktemp("own")), {"sim.days": 20}))
