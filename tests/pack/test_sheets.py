"""An exercise sheet holds the formulas that its exercises refer to, each once."""

from pathlib import Path

from tools.pack import sheets
from tools.pack.site import Page, Site, parse


def equation(name):
    return f'<div class="math" id="equation-{name}">[{name}]</div>'


def test_a_chapter_gets_its_own_equations_and_those_that_it_cites(tmp_path):
    articles = {
        "01-a": "<h1>A</h1>" + "".join(map(equation, ["linked", "numbered", "late", "unused"])),
        "02-b": f"""<h1>B</h1><h2>Rates</h2>{equation("own")}
            <div class="exercise">By <a href="01-a.html#equation-linked">(1.1)</a>,
            <a href="#equation-own">(2.1)</a> and the paper’s eq. 7</div>
            <div class="solution"><a href="01-a.html#equation-linked">(1.1)</a>
            <a href="01-a.html#equation-late">(1.3)</a></div>""",
        "notation": """<table><tbody>
            <tr><td>7, right</td><td><a href="01-a.html#equation-numbered">(1.2)</a></td></tr>
            <tr><td>8</td><td><a href="01-a.html#equation-unused">(1.4)</a></td></tr>
            </tbody></table>""",
    }
    pages = [
        Page(Path(f"{name}.md"), tmp_path / f"{name}.html", "Part", parse(f"<p>{html}</p>").p)
        for name, html in articles.items()
    ]
    ((_, html),) = sheets.sheets(Site(tmp_path, tmp_path, "Book", "", pages), {})
    sheet = parse(html)
    assert [tag.text for tag in sheet.select("h4, h4 + .math")] == ["From “Rates”", "[own]"]
    assert [tag.text for tag in sheet.select(".exercise .math")] == ["[linked]", "[numbered]"]
    assert [tag.text for tag in sheet.select(".solution .math")] == ["[late]"]
    assert [tag.text for tag in sheet.select("small")] == ["paper’s eq. 7"]
