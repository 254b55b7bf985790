"""The Jinja set-up that configs and reports share."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from jinja2 import BytecodeCache, Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket

from orchestrator.resources import cache_folder


def environment_for(folder: Path, **options: Any) -> Environment:
    return Environment(
        loader=FileSystemLoader(folder),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        bytecode_cache=_TemplateCache(),
        **options,
    )


class _TemplateCache(BytecodeCache):
    """Saves a third of a second in each run. A cache that is damaged, full or read-only is passed over."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            FileSystemBytecodeCache(str(cache_folder() / "templates")).load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            (folder := cache_folder() / "templates").mkdir(exist_ok=True)
            FileSystemBytecodeCache(str(folder)).dump_bytecode(bucket)
