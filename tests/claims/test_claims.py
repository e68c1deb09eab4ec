"""No quick search finds a counterexample to a conclusion, and no conclusion goes unsearched."""

import re

import pytest

from tests.claims.search import Claim, assume, claims, search
from tools.publish import ROOT
from tools.publish.notebooks import prose

SEED = 2014
PAGES = ["README.md", *sorted(f"book/{path.name}" for path in ROOT.glob("book/*.ipynb"))]
UNIVERSAL = r"\b(any|always|never|every|whatever|cannot)\b"
RANKS = (
    r"\b(fast(er|est)|slow(er|est|s)|sooner|beats?|wins?|loses?|gains?|favou?r\w*|best|better)\b"
)
STRATEGY = r"\b(NM|CM|SIMe?|mutagenesis|mutators?|strateg\w+|responses?|sensors?)\b"
each_claim = pytest.mark.parametrize("each", claims(), ids=lambda each: each.name)


def plain(text):
    return " ".join(re.sub(r"\]\([^)]*\)|[\[*]", "", text).split())


def conclusions(page):
    heading = "## Headline results" if page == "README.md" else "## What to remember"
    section = prose(ROOT / page).split(heading)[1].split("\n## ")[0]
    for item in re.split(r"^- ", section, flags=re.M):
        yield from re.split(r"(?<!\beq\.)(?<!\bE\.)(?<=[.?]) (?=[A-Z$`{])", plain(item))


def needs_a_search(sentence):
    ranks = re.search(RANKS, sentence, re.I) and re.search(STRATEGY, sentence)
    return bool(ranks or re.search(UNIVERSAL, sentence, re.I))


@each_claim
def test_a_claim_is_the_sentence_that_is_printed(each):
    assert plain(each.sentence) in plain(prose(ROOT / each.page))


@each_claim
def test_no_counterexample(each):
    search(each, each.quick, SEED)


@pytest.mark.parametrize("page", PAGES)
def test_every_ranking_and_universal_conclusion_has_a_search(page):
    searched = " ".join(plain(each.sentence) for each in claims() if each.page == page)
    assert [s for s in conclusions(page) if needs_a_search(s) and s not in searched] == []


def test_the_search_finds_a_rare_counterexample_and_refuses_empty_conditions():
    def mostly_true(rng):
        assert rng.random() < 0.99

    with pytest.raises(AssertionError, match="Against 'Mostly.'"):
        search(Claim("", "Mostly.", mostly_true, 1, 1), 2000, SEED)
    with pytest.raises(AssertionError, match="only 0 of 2"):
        search(Claim("", "Vacuous.", lambda rng: assume(False), 1, 1), 2, SEED)
