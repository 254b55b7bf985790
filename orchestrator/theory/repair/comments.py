"""Writes a scenario's document as YAML, with the comments and much of the layout of its files."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import yaml

from orchestrator.scenario.document import Entries, Loader, Place, Text
from orchestrator.theory.writing import WIDTH, Dumper

NOWHERE = Place("", 0)  # of what no file holds
_LINE = re.compile("[^\n\r\x85\u2028\u2029]*(?:\r\n|[\n\r\x85\u2028\u2029])|.+")
_NOT_TEXT = ("", "~", "null", "Null", "NULL", "<<")
_STEP_LISTS = ("steps", "together", "any_order")

Styles = dict[tuple[Place, str], str]  # how each scalar was quoted


class _Comment(NamedTuple):
    place: Place
    text: str  # empty for a blank line
    ends_a_line: bool


def places(value: Any) -> set[Place]:
    """The lines that hold its keys and scalars."""
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        return set().union(*map(places, value))
    return {value.place} - {NOWHERE} if isinstance(value, Text) else set()


def written(document: Entries, sources: Mapping[str, str]) -> str:
    """`sources` has the text of each file by its name. The head of the first one stays at the head."""
    styles: Styles = {}
    comments = [comment for file, text in sources.items() for comment in _read(file, text, styles)]
    body = list(_events(document, False, "", styles))
    start = yaml.StreamStartEvent(), yaml.DocumentStartEvent()
    events = [*start, *(event for event, _ in body), yaml.DocumentEndEvent(), yaml.StreamEndEvent()]
    text = yaml.emit(events, Dumper=Dumper, width=WIDTH, allow_unicode=True)
    origins = [place for event, place in body if isinstance(event, yaml.ScalarEvent)]
    first_file, first_text = next(iter(sources.items()))
    head = Place(first_file, _scalars(first_text)[0].start_mark.line + 1)
    return _with_comments(text, origins, comments, head)


def _scalars(text: str) -> list[Any]:
    return [event for event in yaml.parse(text, Loader) if isinstance(event, yaml.ScalarEvent)]


def _read(file: str, text: str, styles: Styles) -> Iterator[_Comment]:
    spans = []
    for token in yaml.scan(text, Loader):
        if isinstance(token, yaml.ScalarToken):
            start, end = token.start_mark, token.end_mark
            styles[Place(file, start.line + 1), token.value] = token.style
            # The line that opens a block of text can end in a comment.
            first = (start.line + 1, 0) if token.style in ("|", ">") else (start.line, start.column)
            spans.append((first, (end.line, end.column)))

    def is_text(position: tuple[int, int]) -> bool:
        at = bisect_left(spans, position, key=lambda span: (span[1][0], span[1][1] - 1))
        return at < len(spans) and spans[at][0] <= position

    for number, line in enumerate(_LINE.findall(text)):
        marks = (found.start() for found in re.finditer("#", line)) if line.strip() else [0]
        if (column := next((at for at in marks if not is_text((number, at))), None)) is not None:
            yield _Comment(Place(file, number + 1), line[column:].strip(), bool(line[:column].strip()))


def _events(value: Any, flow: bool, key: str, styles: Styles) -> Iterator[tuple[yaml.Event, Place]]:
    if isinstance(value, dict):
        yield yaml.MappingStartEvent(None, None, True, flow_style=flow), NOWHERE
        for name, inner in value.items():
            yield from _events(name, False, "", styles)
            beside_its_key = name.place == NOWHERE or places(inner) <= {name.place}
            yield from _events(inner, beside_its_key and _fits_a_line(inner), name, styles)
        yield yaml.MappingEndEvent(), NOWHERE
    elif isinstance(value, list):
        yield yaml.SequenceStartEvent(None, None, True, flow_style=flow), NOWHERE
        for inner in value:
            yield from _events(inner, key not in _STEP_LISTS and _fits_a_line(inner), "", styles)
        yield yaml.SequenceEndEvent(), NOWHERE
    elif value is None:
        yield yaml.ScalarEvent(None, None, (True, False), "null"), NOWHERE
    else:
        style, is_plain = styles.get((value.place, value)) or None, value not in _NOT_TEXT
        yield yaml.ScalarEvent(None, None, (is_plain, True), str(value), style=style), value.place


def _fits_a_line(value: Any) -> bool:
    if isinstance(value, str):
        return "\n" not in value
    if isinstance(value, list) and any(isinstance(item, Entries) and item.place == NOWHERE for item in value):
        return False
    inner = value.values() if isinstance(value, dict) else value or ()
    return len(places(value)) <= 1 and all(map(_fits_a_line, inner))


def _with_comments(text: str, origins: list[Place], comments: list[_Comment], head: Place) -> str:
    """A comment goes with what stood on its line, or else above what followed it."""
    lines = _LINE.findall(text)
    line_of: dict[Place, int] = {}
    continues: set[int] = set()  # the lines that begin inside a scalar
    for place, event in zip(origins, _scalars(text), strict=True):
        start, end = event.start_mark, event.end_mark
        line_of.setdefault(place, start.line)
        continues.update(range(start.line + 1, end.line + bool(end.column)))
    known = sorted(line_of)
    above: dict[int, list[str]] = {}
    for place, comment, ends_a_line in comments:
        following = known[at] if (at := bisect_left(known, place)) < len(known) else NOWHERE
        number = line_of[following] if following.file == place.file else len(lines)
        if place.file == head.file and place < head:
            number = 0
        elif ends_a_line and following == place and number + 1 not in continues:
            lines[number] = f"{lines[number].rstrip()}  {comment}\n"
            continue
        while number in continues:
            number -= 1
        if comment or 0 < number < len(lines) or above.get(number):
            above.setdefault(number, []).append(comment)
    parts = []
    for number, line in enumerate([*lines, ""]):
        indent = line[: len(line) - len(line.lstrip(" "))]
        parts += [*(f"{indent}{comment}".rstrip() + "\n" for comment in above.get(number, ())), line]
    return "".join(parts)
