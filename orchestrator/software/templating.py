"""Renders the bundled Jinja templates. A scenario's text is only ever a value in them, never a template."""

import shlex
from functools import cache

from jinja2 import Environment

from orchestrator import resources
from orchestrator.jinja import environment_for


@cache
def _environment() -> Environment:
    environment = environment_for(resources.TEMPLATES)
    environment.filters |= {"shell_word": shlex.quote, "shell_words": shlex.join}
    return environment


def render_template(name: str, **values: object) -> str:
    return _environment().get_template(name).render(values)
