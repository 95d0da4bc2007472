import os

import pytest
from playwright.sync_api import expect

from tools.browser import PATIENCE, chromium, find_chromium

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        if os.environ.get("REQUIRE_BROWSER"):
            pytest.fail("REQUIRE_BROWSER is set, and there is no Chromium on PATH")
        pytest.skip("browser tests need Chromium on PATH")
    with chromium() as running:
        yield running
