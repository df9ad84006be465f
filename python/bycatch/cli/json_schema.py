"""The JSON Schema of `study.yml`, for editors."""

import ast
import inspect
import json
from itertools import pairwise
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from bycatch.study.base import KeyGroup
from bycatch.study.schema import Study

SCHEMA_FILE = "study.schema.json"


class _AsEditorsReadYaml(GenerateJsonSchema):
    """An editor reads 2009 as a number and a blank key as null, where a build reads text and the default."""

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        return {"type": ["string", "number", "boolean"]}

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        given = super().default_schema(schema)
        default = given.pop("default", None)
        options = given["anyOf"] if set(given) == {"anyOf"} else [given]
        blank = [] if {"type": "null"} in options else [{"type": "null"}]
        return {"anyOf": [*options, *blank]} | ({} if default is None else {"default": default})

    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        # `discriminator` belongs to OpenAPI, and strict validators refuse it.
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        given, section = super().model_schema(schema), schema["cls"]
        for name, text in _docstrings(section).items():
            if field := section.model_fields.get(name):
                given["properties"][field.alias or name]["description"] = text
        return given

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _docstrings(section: type[KeyGroup]) -> dict[str, str]:
    """The text below each key. pydantic could find it too, but would do so at the start of every build."""
    found = {}
    for owner in (each for each in reversed(section.__mro__) if issubclass(each, KeyGroup)):
        [definition] = ast.parse(inspect.getsource(owner)).body
        for statements in pairwise(ast.iter_child_nodes(definition)):
            match statements:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[name] = inspect.cleandoc(text)
    return found


def schema_text() -> str:
    schema = Study.model_json_schema(schema_generator=_AsEditorsReadYaml)
    # A plain list of names will do for the factors.
    schema["properties"]["factors"]["anyOf"].append({"type": "array", "items": {"type": "string"}})
    return json.dumps({"$schema": GenerateJsonSchema.schema_dialect, **schema}, indent=2) + "\n"
