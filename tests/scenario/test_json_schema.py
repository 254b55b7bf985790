import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from orchestrator import resources
from orchestrator.scenario.json_schema import scenario_schema

PUBLISHED = json.loads((Path(__file__).parents[2] / "docs/scenario.schema.json").read_text())
VALIDATOR = Draft202012Validator(PUBLISHED)


def test_the_published_schema_has_every_key():
    """When this fails: flaplab schema > docs/scenario.schema.json"""

    def words(schema):
        """Keys, and the keywords that they take. The rest may differ between versions of pydantic."""
        return {
            name: (sorted(part.get("properties", ())), re.findall(r'"enum": \[.*?\]', json.dumps(part)))
            for name, part in schema["$defs"].items()
        }

    Draft202012Validator.check_schema(PUBLISHED)
    assert words(PUBLISHED) == words(scenario_schema())


def test_every_bundled_file_conforms():
    files = [*resources.SCENARIOS.rglob("*.yaml"), *resources.TOPOLOGIES.rglob("*.yaml")]
    assert len(files) > 30
    assert [file.name for file in files if not VALIDATOR.is_valid(yaml.safe_load(file.read_text()))] == []


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        ("routers: {A: , 4: {asn: 1}}", True),
        ("steps: [{command: {at: A, frr: [x], bird: y}}, {each_failure: links}, $later]", True),
        ("bgp: {policies: [{at: A, from: B, allow_own_as: true, set: {prepend: [1, 2]}}]}", True),
        ("stepz: []", False),
        ("instances: {one: {protocol: eigrp}}", False),
        ("steps: [{originate: {at: A}}]", False),
        ("variants: {v: {routers: {A: {asnn: 1}}}}", False),
        ("expect: {P: {findings: [flap]}}", False),
    ],
)
def test_what_an_editor_accepts(text, valid):
    assert VALIDATOR.is_valid(yaml.safe_load(text)) == valid
