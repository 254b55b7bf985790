"""Reads docs/scorecard.md back."""

import re
from dataclasses import dataclass
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs/scorecard.md"


@dataclass(frozen=True)
class Row:
    claim: str
    seen: dict[str, str]  # by software; that which cannot express the scenario is left out
    agrees: str
    remarks: dict[str, str]  # by software: why it departs from the claim, or did not run


def read_rows():
    """By the name in the column Scenario, in the page's order."""
    text = PAGE.read_text()
    everyone = re.findall(r"(\S+) \(", re.search(r"Run on (.*)", text)[1])
    remarks = re.findall(r"^- (.*?), on (.*?): (.*)", text, re.MULTILINE)
    rows = {}
    for line in re.findall(r"^\| (?!Figure \|)(.*) \|$", text, re.MULTILINE):
        _, name, claim, seen, agrees = line.split(" | ")
        sightings = [part.split(": ", 1) for part in seen.split("<br>") if part != "not run"]
        rows[name] = Row(
            claim=_plain(claim),
            seen={
                software: _plain(words)
                for who, words in sightings
                for software in (everyone if who == "all" else who.split(", "))
            },
            agrees=agrees.strip("*"),
            remarks={
                software: _plain(words)
                for names, who, words in remarks
                if name in names.split(", ")
                for software in who.split(", ")
            },
        )
    return rows


def _plain(markdown):
    return re.sub(r"\\(.)", r"\1", markdown)
