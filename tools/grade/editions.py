"""Judge a notebook from an earlier handout by the rules that its student was given."""

import re

from nbformat import NotebookNode

from tools.grade.reading import Cell

# Up to version 0.2.0, the design of assignment 4 had four rules, and none on false alarms.
NUMBER_OF_RULES = re.compile(r"obeys? (?:the )?(four|five) rules")
FALSE_ALARMS = re.compile(r"false_alarms=[\d.]+")


def restore_earlier_rules(notebook: NotebookNode, cells: list[Cell], name: str) -> list[str]:
    """Change the rules in `notebook` if `cells` are from an earlier handout, and return notes."""
    stated = {number for cell in cells for number in NUMBER_OF_RULES.findall(cell.source)}
    if name != "4-strategy" or stated != {"four"}:
        return []
    rules = next(cell for cell in notebook.cells if cell.id == "rules")
    rules.source = FALSE_ALARMS.sub("false_alarms=0", rules.source)
    return ["an earlier handout was used, so question 6 has no rule on false alarms"]
