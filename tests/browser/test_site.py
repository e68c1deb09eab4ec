"""The built book, opened from disk."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
from axe_playwright_python.base import AXE_SCRIPT
from nbclient import NotebookClient

from tests.browser.compare import MOVE, assert_follows_its_expressions
from tests.browser.conftest import ROOT
from tools.publish.notebooks import references

DESKTOP, PHONE = {"width": 1400, "height": 1000}, {"width": 360, "height": 740}
SURVEY = r"""async () => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    await window.MathJax?.startup?.promise;
    all("details").forEach((details) => (details.open = true));
    const prose = document.querySelector("article")?.cloneNode(true);
    prose?.querySelectorAll("pre, code, script, style, mjx-container").forEach((e) => e.remove());
    const rawTeX = prose?.textContent.match(/\$\S+\$|\\[a-z]+\{/g);
    return {
        formulas: all("mjx-container").length,
        maths: [
            ...all("mjx-merror, mjx-mtext[style*='red'], [mathcolor=red]"),
            ...all(".math").filter((e) => !e.querySelector("mjx-container")),
        ].map((e) => e.textContent).concat(rawTeX ?? []),
        ids: all("[id], a[name]").map((e) => e.id || e.name),
        links: all("a[href]").map((a) => a.href),
        numbers: all(".eqno, .caption-number").map((e) => e.textContent.replace("#", "").trim()),
        images: all("img").map((e) => [e.getAttribute("src"), e.alt, e.naturalWidth]),
    };
}"""
# The theme clips some of what is too wide, so the page's own width does not tell.
TOO_WIDE = """() => {
    const edge = document.documentElement.clientWidth + 1;
    const scrolls = (e) => e.tagName != "ARTICLE" &&
        (/auto|scroll/.test(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
    const wide = [...document.querySelectorAll("article :not(svg *, mjx-container *)")].filter(
        (e) => e.getBoundingClientRect().right > edge && !scrolls(e.parentElement));
    if (document.documentElement.scrollWidth > edge) wide.push(document.documentElement);
    return wide.slice(0, 3)
        .map((e) => `${e.tagName} in "${e.parentNode.textContent?.slice(0, 80)}"`);
}"""
BARRIERS = """async () => {
    const found = [], root = document.documentElement;
    document.head.insertAdjacentHTML("beforeend", "<style>* {transition: none !important}</style>");
    // Folded code has the colours of the rest, and would double the time.
    document.querySelectorAll("details.hide").forEach((details) => (details.open = false));
    const options = { preload: false, resultTypes: ["violations"], selectors: false };
    const ofColour = { runOnly: ["color-contrast", "link-in-text-block"] };
    for (const [theme, rules] of [["light", {}], ["dark", ofColour]]) {
        root.dataset.mode = root.dataset.theme = theme;
        const { violations } = await axe.run({ ...options, ...rules });
        for (const { id, impact, nodes } of violations)
            if (impact == "serious" || impact == "critical")
                found.push(`${theme} ${id} x${nodes.length}: ${nodes[0].html.slice(0, 200)}`);
    }
    return found;
}"""
RECORD = """
import pathlib, pickle, simbook.explore
recorded = []
def record(curves, sliders, **others):
    recorded.append(others | dict(curves=curves, sliders=sliders))
    pathlib.Path({file!r}).write_bytes(pickle.dumps(recorded))
simbook.explore.Explorer = record
"""


@pytest.fixture(scope="module")
def pages(browser, site):
    """What one visit to each page finds."""
    files = [f for f in site.rglob("*.html") if not f.relative_to(site).parts[0].startswith("_")]
    return {file: visit(browser, file) for file in sorted(files)}


def visit(browser, file):
    found = {"requests": [], "errors": []}
    with browser.new_context(viewport=DESKTOP, offline=True) as context:
        page = context.new_page()
        page.on("request", lambda request: found["requests"].append(request.url))
        page.on("requestfailed", lambda request: found["errors"].append(request.url))
        page.on("pageerror", lambda error: found["errors"].append(error.message))
        page.on("console", lambda line: line.type == "error" and found["errors"].append(line.text))
        page.goto(file.as_uri(), wait_until="commit")
        # The root page only redirects to the first chapter.
        if 'http-equiv="Refresh"' in file.read_text(encoding="utf-8"):
            page.wait_for_url(lambda url: url != file.as_uri())
        page.wait_for_load_state()
        found |= page.evaluate(SURVEY)
        page.set_viewport_size(PHONE)
        found["wide"] = page.evaluate(TOO_WIDE)
        page.set_viewport_size(DESKTOP)
        page.evaluate(AXE_SCRIPT)
        return found | {"barriers": page.evaluate(BARRIERS)}


def assert_none(pages, faults):
    found = [f"{file.name}: {fault}" for file, page in pages.items() for fault in faults(page)]
    assert not found, "\n".join(found)


def test_maths_renders(pages):
    assert any(page["formulas"] for page in pages.values())
    assert_none(pages, lambda page: page["maths"])


def test_no_request_leaves_the_site(pages, site):
    local = (site.as_uri(), "data:", "blob:")
    assert_none(pages, lambda page: (u for u in page["requests"] if not u.startswith(local)))


def test_chapters_load_the_books_style(pages):
    assert any(
        url.split("?")[0].endswith("book.css") for p in pages.values() for url in p["requests"]
    )


def test_no_script_or_file_fails(pages):
    assert_none(pages, lambda page: page["errors"])


def test_internal_links_and_anchors_lead_somewhere(pages):
    def broken(link):
        url = urlsplit(link)
        if url.scheme != "file":
            return False
        file = Path(url2pathname(url.path))
        if url.fragment and file in pages:
            return unquote(url.fragment) not in pages[file]["ids"]
        return not file.is_file()

    assert_none(pages, lambda page: filter(broken, page["links"]))


def test_pages_fit_a_phone(pages):
    assert_none(pages, lambda page: page["wide"])


def test_axe_finds_no_serious_barrier_in_either_theme(pages):
    assert_none(pages, lambda page: page["barriers"])


def test_the_site_and_the_notebooks_give_the_same_numbers(pages, site):
    labels = references(ROOT).labels.values()
    for file, page in pages.items():
        expected = [
            f"({item.number})" if item.kind == "Equation" else f"{item.kind} {item.number}"
            for name, item in labels
            if (site / "book" / name).with_suffix(".html") == file
        ]
        assert page["numbers"] == expected, file.name


def test_released_addresses_still_open(site):
    records = ROOT.glob("tests/release/*/pages.txt")
    addresses = [name for record in records for name in record.read_text().split()]
    assert addresses and [name for name in addresses if not (site / name).is_file()] == []


def test_search_finds_a_glossary_term(page, site):
    page.goto((site / "search.html").as_uri() + "?q=hitchhiking")
    page.locator("#search-results a[href*='notation.html#term-Hitchhiking']").first.click()
    assert page.locator(":target").inner_text().startswith("Hitchhiking")


def test_images_load_and_have_alt_text(pages):
    def poor(page):  # given no alt text, Sphinx puts the file's name there
        return [
            source
            for source, alt, width in page["images"]
            if not (width and alt.strip()) or alt.endswith(Path(source).name)
        ]

    assert any(page["images"] for page in pages.values())
    assert_none(pages, poor)


def chapters(site):
    marker = 'class="simcore-explorer'
    files = [f for f in site.glob("book/*.html") if marker in f.read_text(encoding="utf-8")]
    assert files, "the site has no explorer"
    return sorted(files)


def explorers(page, site):
    for file in chapters(site):
        page.goto(file.as_uri())
        yield from page.locator(".simcore-explorer").all()


def test_every_slider_moves_its_drawing_from_the_keyboard(page, site):
    counts = []
    for root in explorers(page, site):
        sliders = root.get_by_role("slider", name=re.compile(r"\S, \S")).all()
        assert len(sliders) == root.locator("input[type=range]").count()
        counts.append(len(sliders))
        sliders[0].focus()
        for slider in sliders:
            start, seen = slider.input_value(), []
            for key in ("Home", "ArrowRight", "End"):
                page.keyboard.press(key)
                drawing = root.locator(".area").inner_html()
                seen.append((slider.get_attribute("aria-valuetext"), drawing))
            values, drawings = zip(*seen, strict=True)
            assert len(set(values)) == 3 and len(set(drawings)) > 1, (page.url, values)
            slider.fill(start)
            page.keyboard.press("Tab")
    assert len(counts) >= 5 and sum(counts) >= 12


def test_no_corner_of_the_sliders_draws_nan_or_nothing(page, site):
    for root in explorers(page, site):
        ends = [(0, int(slider.get_attribute("max"))) for slider in root.locator("input").all()]
        for corner in product(*ends):
            _, drawing, texts = root.evaluate(MOVE, corner)
            assert not re.search("NaN|Infinity|undefined", drawing + str(texts)), (page.url, corner)
            assert re.search(r'class="curve"[^>]* d="M[^"]*L', drawing), (page.url, corner)


def arguments_of_explorers(chapter, file):
    """Run a chapter as far as its last explorer, and record what it passes to each."""
    notebook = nbformat.read(ROOT / "book" / f"{chapter.stem}.ipynb", as_version=4)
    while "simcore-explorer" not in str(notebook.cells[-1].get("outputs")):
        notebook.cells.pop()
    notebook.cells.insert(0, nbformat.v4.new_code_cell(RECORD.format(file=str(file))))
    client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": ROOT / "book"}})
    with ThreadPoolExecutor(1) as pool:  # Playwright holds this thread's event loop
        pool.submit(client.execute).result()
    return pickle.loads(file.read_bytes())


def test_the_browsers_numbers_equal_the_chapters(page, site, tmp_path):
    for chapter in chapters(site):
        page.goto(chapter.as_uri())
        roots = page.locator(".simcore-explorer").all()
        recorded = arguments_of_explorers(chapter, tmp_path / chapter.stem)
        for root, arguments in zip(roots, recorded, strict=True):
            assert_follows_its_expressions(root, **arguments)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_explorers_stand_out_from_their_background(page, site, theme):
    lightness = """(root) => {
        const pen = new OffscreenCanvas(1, 1).getContext("2d");
        const light = (colour) => {
            pen.fillStyle = colour;
            pen.fillRect(0, 0, 1, 1);
            const [r, g, b] = pen.getImageData(0, 0, 1, 1).data;
            return (0.21 * r + 0.72 * g + 0.07 * b) / 255;
        };
        let behind = root;
        while (getComputedStyle(behind).backgroundColor == "rgba(0, 0, 0, 0)")
            behind = behind.parentElement;
        const inks = [...root.querySelectorAll(".curve, .marker, text")]
            .map((e) => getComputedStyle(e));
        const colours = inks.map((style) => (style.fill == "none" ? style.stroke : style.fill));
        return [getComputedStyle(behind).backgroundColor, ...colours].map(light);
    }"""
    page.emulate_media(color_scheme=theme)
    for root in explorers(page, site):
        background, *inks = root.evaluate(lightness)
        assert (background < 0.5) == (theme == "dark")
        assert min(abs(ink - background) for ink in inks) > 0.3, page.url


def test_the_home_page_opens_with_a_race_in_which_only_cm_pays(page, site):
    page.goto((site / "book" / "index.html").as_uri())
    race = page.locator(".simcore-live")
    race.get_by_label("Speed").select_option("16×")
    race.get_by_role("button", name="Play").click()
    race.get_by_text("All are across").wait_for(timeout=120_000)
    nm, cm, sim = map(float, race.locator(".reading b").all_inner_texts())
    assert cm < min(nm, sim) - 0.03


def test_every_live_instrument_starts_on_its_page(page, site):
    marker = 'class="simcore-live'
    files = [f for f in site.glob("book/*.html") if marker in f.read_text(encoding="utf-8")]
    assert {"index", "02", "04", "11", "16"} <= {file.stem.split("-")[0] for file in files}
    for file in files:
        page.goto(file.as_uri())
        for root in page.locator(".simcore-live").all():
            root.locator(".plot line").first.wait_for(state="attached")  # a worker has answered
            assert root.get_by_role("alert").text_content() == "", file.name
