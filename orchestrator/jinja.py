"""Renders the bundled Jinja templates. A scenario's text is only ever a value in them, never a template."""

import shlex
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import BytecodeCache, Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket

from orchestrator.resources import TEMPLATES, cache_folder


def render_template(name: str, **values: object) -> str:
    return environment(TEMPLATES).get_template(name).render(values)


@cache
def environment(folder: Path, **options: Any) -> Environment:
    made = Environment(
        loader=FileSystemLoader(folder),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        bytecode_cache=_TemplateCache(),
        **options,
    )
    made.filters |= {"shell_word": shlex.quote, "shell_words": shlex.join}
    return made


class _TemplateCache(BytecodeCache):
    """Saves a third of a second in each run. A cache that is damaged, full or read-only is passed over."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            FileSystemBytecodeCache(str(cache_folder() / "templates")).load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            (folder := cache_folder() / "templates").mkdir(exist_ok=True)
            FileSystemBytecodeCache(str(folder)).dump_bytecode(bucket)
