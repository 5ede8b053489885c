"""Headless Chromium, which can reach nothing but loopback."""

import contextlib
import shutil

import pytest
from selenium import webdriver


@contextlib.contextmanager
def browser():
    if not shutil.which("chromedriver"):
        pytest.skip("chromedriver is not on the PATH; scripts/test installs it")
    options = webdriver.ChromeOptions()
    for flag in (
        "--headless",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*",
        "--window-size=1400,1300",
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver
