"""Explorers and the lab, in a real JupyterLab on the loopback address."""

import os
import re
import sys

import nbformat
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.conftest import ROOT
from tests.browser.jupyterlab import PATIENCE, command, open_notebook, serving


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    home = tmp_path_factory.mktemp("jupyter")
    with serving([sys.executable, "-m", "jupyterlab"], home, os.environ) as running:
        yield running


def run_in_jupyterlab(page, server, name, cells):
    home = server.home
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), home / f"{name}.ipynb")
    open_notebook(page, server, f"{name}.ipynb")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    assert page.locator("[data-mime-type$=stderr]").all_inner_texts() == []


def manual_examples():
    manual = (ROOT / "book/reference/explorers.md").read_text(encoding="utf-8")
    return re.findall("```python\n(.*?)```", manual, re.S)[:2]


def assert_follows_the_keyboard(root):
    """For the manual's first example, whose read-out is 2sH / (1 + sH) at s = 0.05."""
    slider, curve = root.get_by_role("slider"), root.locator(".plot .curve").first
    keys = {"End": 10, "ArrowLeft": 9.9, "ArrowDown": 9.8, "Home": 1, "ArrowUp": 1.1}
    slider.focus()
    for key, advantage in (keys | {"ArrowRight": 1.2}).items():
        before = curve.get_attribute("d")
        root.page.keyboard.press(key)
        expect(root.locator(".readouts b")).to_have_text(f"{2 * advantage / (20 + advantage):.3g}")
        expect(slider).to_be_focused()
        assert curve.get_attribute("d") != before


def test_explorers_work_when_run_rerun_scrolled_and_reopened(page, server):
    filler = ["print('\\n' * 30)"] * 30
    run_in_jupyterlab(page, server, "explorers", manual_examples() + filler)
    roots = page.locator(".simcore-explorer")
    first, second = roots.filter(has_text="eq. 4"), roots.filter(has_text="your choice")

    def go_to(cell):
        page.evaluate("(i) => jupyterapp.shell.currentWidget.content.scrollToItem(i)", cell)

    go_to(0)
    assert_follows_the_keyboard(first)
    expect(second.locator(".value")).to_have_text(["10", "0.0004", "0.05"])

    go_to(len(filler))
    expect(first).not_to_be_in_viewport()
    go_to(0)
    expect(first.locator(".value")).to_have_text("1.2")
    assert_follows_the_keyboard(first)

    page.keyboard.press("Shift+Enter")  # from the slider: other shortcuts still reach the notebook
    expect(first.locator(".value")).to_have_text("2", timeout=PATIENCE)
    assert_follows_the_keyboard(first)

    command(page, "docmanager:save")
    command(page, "notebook:shutdown-kernel")
    page.reload()
    assert_follows_the_keyboard(first)


def test_an_untrusted_explorer_says_what_to_do(page, server):
    home, url, token = server
    chapter = nbformat.read(ROOT / "book/01-model.ipynb", as_version=4)
    chapter.cells = [c for c in chapter.cells if "simcore-explorer" in str(c.get("outputs"))]
    nbformat.write(chapter, home / "untrusted.ipynb")
    page.goto(f"{url}lab/workspaces/untrusted/tree/untrusted.ipynb?token={token}")
    expect(page.locator(".jp-OutputArea-output")).to_have_text(
        re.compile(
            r"^To see this explorer of fitness .* trust the notebook, or allow JavaScript.$"
        ),
        timeout=PATIENCE,
    )


def test_the_lab_takes_the_keyboard_and_runs_with_no_kernel(page, server):
    source = "from simcore import Params\nfrom simbook.explore import Lab\nLab(Params(N=1e10))"
    run_in_jupyterlab(page, server, "lab", [source, "1"])
    lab = page.locator(".simcore-live")
    lab.locator("[name=replicates]").select_text()
    page.keyboard.type("10")  # to a notebook, 1 means "make this cell a heading"
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    lab.get_by_role("button", name="Run").press("Enter")
    expect(lab).to_contain_text("The results hold 20 populations", timeout=PATIENCE)
    expect(lab.get_by_label("A link")).to_be_hidden()
    with page.expect_download() as download:
        lab.get_by_role("button", name="Download CSV").press("Space")
    table = pd.read_csv(download.value.path())
    assert table.groupby(["strategy", "N"]).size().to_dict() == {
        ("CM(10)", 10**10): 10,
        ("SIM(10)", 10**10): 10,
    }
