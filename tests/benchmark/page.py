"""A generation in the page against the NumPy baseline. Alone: `python -m tests.benchmark.page`."""

import tempfile
from functools import partial
from pathlib import Path

from playwright.sync_api import sync_playwright

from simbook.explore import Live
from simcore import Params
from tests.benchmark.timing import baseline, compare
from tools.pack.browser import NO_BROWSER, find_chromium

# About ten million generations each, so that starting the workers counts for little.
CASES = {
    "CM(10)": {"strategy": "CM(10)", "replicates": 40},
    "SIM(10)": {"strategy": "SIM(10)", "replicates": 4},
    "NM, N = 1e10": {"strategy": "NM", "N": 1e10, "replicates": 1500},
}


def rows():
    if not (chromium := find_chromium()):
        yield "the page", f"not timed: {NO_BROWSER}"
        return
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, processes = browser.new_page(), browser.new_browser_cdp_session()
        file = Path(folder, "page.html")
        file.write_text(f"<meta charset=utf-8>{Live('race')._repr_html_()}", "utf-8")
        page.goto(file.as_uri())

        def cpu_time():
            """Of the page and all its workers."""
            found = processes.send("SystemInfo.getProcessInfo")["processInfo"]
            return sum(each["cpuTime"] for each in found if each["type"] == "renderer")

        def generation(options):
            start, call = cpu_time(), "(root, options) => root.simulate(options)"
            times = page.locator(".simcore-live").evaluate(call, options | {"seed": 1})
            return (cpu_time() - start) / (sum(times) + len(times) * Params().burn_in)

        for name, options in CASES.items():
            seconds, ratio = compare(baseline, partial(generation, options), 3)
            yield f"the page, {name}", f"{seconds * 1e9:.0f} ns a generation, {ratio:.0f}x"


if __name__ == "__main__":
    for name, result in rows():
        print(f"| {name} | {result} |", flush=True)
