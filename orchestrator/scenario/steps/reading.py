"""Reads and writes a step as a mapping with one key, which says what class it is."""

from functools import reduce
from operator import or_
from typing import Annotated, Any, get_args

import pydantic
from pydantic_core import CoreSchema, PydanticKnownError

from orchestrator.scenario.values import Vocabulary


class ByKey:
    """Annotates the union of the steps."""

    def __get_pydantic_core_schema__(self, union: Any, handler: pydantic.GetCoreSchemaHandler) -> CoreSchema:
        self._kinds = [step.kind for step in get_args(union)]
        body = pydantic.BeforeValidator(lambda entry: next(iter(entry.values())))
        tagged = (
            Annotated[(step, *step.shorthand, body, pydantic.Tag(step.kind))] for step in get_args(union)
        )
        kind = pydantic.Discriminator(lambda step: next(iter(step)) if isinstance(step, dict) else step.kind)
        write = pydantic.WrapSerializer(lambda step, write_body: {step.kind: write_body(step)})
        read = pydantic.WrapValidator(self._read)
        return handler.generate_schema(Annotated[reduce(or_, tagged), kind, read, write])

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: pydantic.GetJsonSchemaHandler) -> Any:
        bodies = dict(zip(self._kinds, handler(schema)["oneOf"], strict=True))
        return {"additionalProperties": False, "properties": bodies, "type": "object"}

    def _read(
        self, data: Any, read: pydantic.ValidatorFunctionWrapHandler, info: pydantic.ValidationInfo
    ) -> Any:
        if not isinstance(data, dict | None):
            raise PydanticKnownError("dict_type")
        if isinstance(info.context, Vocabulary):
            info.context.keys_by_mapping[id(data)] = self._kinds
        steps, errors = [], list[Any]()
        for key, body in (data or {}).items():
            try:
                if key not in self._kinds:
                    errors.append({"type": "extra_forbidden", "loc": (key,), "input": body})
                elif body is not None:
                    steps.append(read({key: body}))
            except pydantic.ValidationError as error:
                errors += error.errors()
        if errors:
            raise pydantic.ValidationError.from_exception_data("Step", errors)
        if len(steps) != 1:
            found = " and ".join(sorted((step.kind for step in steps), key=self._kinds.index))
            why = f"it has {found}" if found else "it is empty"
            raise ValueError(f"a step has exactly one action, but {why}")
        return steps[0]
