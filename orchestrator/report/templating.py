"""Renders the templates under templates/report. Every value is escaped unless it is Markup."""

from functools import cache

from markupsafe import Markup, escape

from orchestrator import resources
from orchestrator.jinja import environment

FOLDER = resources.TEMPLATES / "report"
# XML forbids most control characters even as entities, and a lone surrogate cannot be written at all.
_UNWRITABLE = dict.fromkeys(
    {*range(0x20), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF} - {ord("\t"), ord("\n")}, "\ufffd"
)


def _written(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.1f}".removesuffix(".0")
    if isinstance(value, str) and not isinstance(value, Markup):
        return escape(value.translate(_UNWRITABLE))
    return value


def render(name: str, **values: object) -> Markup:
    return Markup(environment(FOLDER, autoescape=True, finalize=_written).get_template(name).render(values))


@cache
def source(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")
