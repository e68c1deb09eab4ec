"""Change numbers in a reader's chapter, as a reader would, and run it all.

python -m tests.book.edits [--seeds 3] [--first-seed 0] [--list] [CHAPTER ...]
"""

import argparse
import ast
import math
import random
import re
import tempfile
import time
from dataclasses import dataclass
from functools import cache

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from tools.publish import ROOT
from tools.publish.notebooks import readers_files

CHAPTERS = sorted(path.stem for path in ROOT.glob("book/*.ipynb"))
RANGES = {  # the paper's Table 1, and what else a reader is likely to try
    "N": (1e5, 1e10),
    "U": (0.0004, 0.003),
    "s": (0.001, 0.03),
    "H": (1, 10),
    "beta": (0.0002, 0.0002),
    "tau": (1, 100),
    "seed": (1, 1000),
    "replicates": (10, 1000),
}
SAME_AS = {"CM": "tau", "SIM": "tau", "SIMe": "tau", "taus": "tau", "sizes": "N"}
SECONDS_A_CELL = 600  # by the clock, which leaves room for a loaded machine


@dataclass(frozen=True)
class Number:
    """A literal in a visible cell, and the parameter that it sets."""

    cell: int
    node: ast.Constant
    parameter: str


@cache
def _readers_files():
    return readers_files(ROOT)


def readers_chapter(name):
    return nbformat.reads(_readers_files()[f"{name}.ipynb"].decode(), 4)


def visible_cells(notebook):
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "code" and not cell.metadata.get("jupyter", {}).get("source_hidden"):
            yield index, cell


def _named_values(node):
    """Each name that the node gives a value, with that value's expression."""
    match node:
        case ast.keyword(arg=name, value=value):
            yield name, value
        case ast.Assign(targets=[ast.Tuple(elts=names)], value=ast.Tuple(elts=values)):
            yield from zip(map(ast.unparse, names), values, strict=True)
        case ast.Assign(targets=[name], value=value) | ast.For(target=name, iter=value):
            yield ast.unparse(name), value
        case ast.comprehension(target=name, iter=value):
            yield ast.unparse(name), value
        case ast.Dict(keys=keys, values=values):
            for key, value in zip(keys, values, strict=True):
                yield key and ast.unparse(key).strip("'"), value
        case ast.arguments(args=arguments, defaults=values) if values:
            yield from zip((each.arg for each in arguments[-len(values) :]), values, strict=True)
        case ast.Call(func=ast.Name(id=name), args=[value]):
            yield name, value
        case ast.Call(func=ast.Attribute(attr="subs"), args=[name, value]):
            yield ast.unparse(name), value


def _literals(value):
    """The numbers in an expression: itself, or a list's items. A zero is a limit, and stays."""
    match value:
        case ast.Constant(value=int() | float()) if value.value and value.value is not True:
            yield value
        case ast.List(elts=items) | ast.Tuple(elts=items):
            for item in items:
                yield from _literals(item)


def numbers(notebook):
    found = []
    for index, cell in visible_cells(notebook):
        tree = ast.parse(cell.source)
        ranges = {  # in `interact(s=(low, high, step))` the numbers are no values of s
            keyword.value
            for call in ast.walk(tree)
            if isinstance(call, ast.Call) and "interact" in ast.unparse(call.func)
            for keyword in call.keywords
        }
        for node in ast.walk(tree):
            for name, value in _named_values(node):
                parameter = SAME_AS.get(name, name)
                if parameter in RANGES and value not in ranges:
                    found += [Number(index, each, parameter) for each in _literals(value)]
    return found


def new_value(number, generator):
    """An end of the range half of the time, since that is where code breaks."""
    low, high = RANGES[number.parameter]
    inside = math.exp(generator.uniform(math.log(low), math.log(high)))
    value = float(f"{generator.choice([low, high, inside, inside]):.2g}")
    return round(value) if isinstance(number.node.value, int) and low >= 1 else value


def edit_at_random(notebook, seed):
    """Change about half of the numbers, and return the changes in words."""
    generator, changes = random.Random(seed), []
    found = numbers(notebook)
    chosen = generator.sample(found, math.ceil(len(found) / 2))
    for number in sorted(chosen, key=lambda each: -each.node.col_offset):  # so offsets stay true
        cell, node, value = notebook.cells[number.cell], number.node, new_value(number, generator)
        lines = cell.source.encode().split(b"\n")  # ast counts bytes
        line = lines[node.lineno - 1]
        lines[node.lineno - 1] = b"%s%r%s" % (
            line[: node.col_offset],
            value,
            line[node.end_col_offset :],
        )
        cell.source = b"\n".join(lines).decode()
        changes.append(f"cell {number.cell}: {number.parameter} {node.value:g} -> {value:g}")
    return sorted(changes)


def edit_as_exercises_ask(notebook):
    """Make the changes listed under `edits` in the exercises' metadata, and return them."""
    changes = [edit for cell in notebook.cells for edit in cell.metadata.get("edits", [])]
    for old, new in changes:
        cell = next((cell for _, cell in visible_cells(notebook) if old in cell.source), None)
        assert cell, f"an exercise asks to change {old!r}, which no visible cell holds"
        cell.source = cell.source.replace(old, new, 1)
    return [f"{old} -> {new}" for old, new in changes]


def run_all(notebook):
    """Run it in an empty folder. Return its error, or None."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            NotebookClient(notebook, timeout=SECONDS_A_CELL).execute(cwd=folder)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            return re.sub(r"\x1b\[[\d;]*m", "", str(error))
    return None


def trials(name, seeds):
    """Each edited copy of a chapter, with a label and its changes."""
    notebook = readers_chapter(name)
    if changes := edit_as_exercises_ask(notebook):
        yield "exercises", notebook, changes
    for seed in seeds:
        notebook = readers_chapter(name)
        yield f"seed {seed}", notebook, edit_at_random(notebook, seed)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", help="the start of a name, such as 04")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--list", action="store_true", help="show the changes, and run nothing")
    options, failures = parser.parse_args(), 0
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    for name in (name for name in CHAPTERS if name.startswith(tuple(options.chapters or [""]))):
        for label, notebook, changes in trials(name, seeds):
            start = time.perf_counter()
            error = None if options.list else run_all(notebook)
            verdict = "FAILED" if error else "listed" if options.list else "ran"
            seconds = time.perf_counter() - start
            print(
                f"{name}, {label}: {len(changes)} changes {verdict} in {seconds:.0f} s", flush=True
            )
            if error or options.list:
                print(*changes, error or "", sep="\n")
            failures += bool(error)
    raise SystemExit(bool(failures))


if __name__ == "__main__":
    main()
