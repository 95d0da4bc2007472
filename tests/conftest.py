import os

import pytest

from tools.browser import chromium, find_chromium


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        if os.environ.get("REQUIRE_BROWSER"):
            pytest.fail("REQUIRE_BROWSER is set, and there is no Chromium on PATH")
        pytest.skip("browser tests need Chromium on PATH")
    with chromium() as running:
        yield running
