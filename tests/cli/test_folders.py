"""A folder of scenarios holds other tools' YAML files too."""

import json

import pytest

from orchestrator import resources
from orchestrator.errors import BadInput
from orchestrator.scenario.foreign import why_foreign
from orchestrator.scenario.load import find_files, load_scenarios

GOOD = "extends: wheel-loop\nname: good\n"
NETWORK = "prefixes: {P: 198.51.100.0/24}\nrouters: {A: {}, B: {}}\nlinks: [[A, B]]\n"

FOREIGN = {
    "compose": "name: app\nservices:\n  web: {image: nginx, links: [db], extends: {service: base}}\n",
    "workflow": "name: CI\non: [push]\njobs:\n  test:\n    steps:\n      - run: echo ${{ github.sha }}\n",
    "gitlab": "variables: {A: b}\n.base: {script: [make]}\ntest: {extends: .base, x: !reference [.base]}\n",
    "azure": "trigger: [main]\nparameters: []\nsteps:\n  - checkout: self\n  - script: make\n",
    "azure-template": "trigger: [main]\nextends: {template: ci.yml}\n",
    "cloudbuild": "steps:\n  - {name: docker, args: [build]}\n",
    "mkdocs": "site_name: Docs\nmarkdown_extensions:\n  - emoji: {index: !!python/name:material.emoji }\n",
    "playbook": "- hosts: routers\n  vars: {prefixes: [], routers: []}\n  tasks: [{command: ls}]\n",
    "tasks": "- name: Install\n  apt: {name: frr}\n",
    "kubernetes": "apiVersion: v1\nkind: Service\n---\napiVersion: v1\nkind: Pod\n---\n",
    "helm": "{{- if .Values.on }}\napiVersion: v1\nkind: Pod\nspec:\n  steps: {{ .Values.n }}\n{{- end }}\n",
    "cloudformation": "Parameters: {}\nResources:\n  A: {Name: !Sub '${B}'}\n",
    "vault": "$ANSIBLE_VAULT;1.1;AES256\n6231336539\n",
    "traefik": "http:\n  routers: {web: {rule: x}}\n",
    "yamllint": "extends: default\nrules: {line-length: disable}\n",
    "containerlab": "name: lab\ntopology: {nodes: {a: {}}, links: []}\n",
    "inventory": "name: campus\nrouters: {core: admin@core1}\n",
    "words": "- one\n- two\n",
    "deep": "a: " + "[" * 5000 + "]" * 5000,
    "large": "packages:\n" + "  - some-package\n" * 200_000,
    "empty": "",
    "comments": "---\n# routers: none\n",
}
FAULTY = {
    "misspelt": NETWORK.replace("routers", "rotuers").replace("prefixes", "prefxes"),
    "capitals": NETWORK.title(),
    "unclosed": NETWORK.replace("]]", "]"),
    "tab": "extends: wheel-loop\nsteps:\n\t- wait: 1\n",
    "fenced": f"```yaml\n{NETWORK}```\n",
    "no-colon": "extends wheel-loop\n",
    "no-space": "extends:wheel-loop\n",
    "json": '{"name": "x", "extends": "wheel-loop"',
    "misspelt-extends": "extnds: wheel-loop\nauthor: me\ndescription: mine\nkind: test\n",
    "another-tools-key": "extends: wheel-loop\nnodes: {A: {}}\n",
    "another-tools-keys": NETWORK + "services: {}\njobs: {}\n",
    "another-tools-step": "topology: ring\nsteps: [{script: x}, {link_down: [A, B]}]\n",
    "only-steps": "steps: [{announce: P}]\n",
    "only-routers": "routers: {A: {}, B: }\n",
    "only-a-name": "name: begun\n",
    "listed": "- extends: wheel-loop\n",
    "indented": "scenario:\n" + "".join(f"  {line}\n" for line in NETWORK.splitlines()),
    "second-document": f"kind: Pod\n---\n{NETWORK}",
    "tagged": f"!scenario\n{NETWORK}",
    "merged": "<<: {extends: nothing}\n",
    "control-character": "\x07" + NETWORK,
    "conflict": f"<<<<<<< HEAD\n{GOOD}=======\n>>>>>>> theirs\n",
    "named-as-ours.flaplab": "",
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project/good.yaml").write_text(GOOD)
    return tmp_path / "project"


@pytest.mark.parametrize("name", FOREIGN)
def test_another_tools_file_is_skipped_unless_it_is_named(name, folder):
    (folder / "other.yml").write_text(FOREIGN[name])
    assert {scenario.name for scenario in load_scenarios([folder])} == {"good"}
    with pytest.raises(BadInput, match=r"other\.yml:\d+: "):
        load_scenarios([folder, folder / "other.yml"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_scenario_is_never_skipped(name, encoding, folder):
    (folder / f"{name}.yaml").write_text(FAULTY[name], encoding)
    with pytest.raises(BadInput, match=rf"{name}\.yaml:\d+: "):
        load_scenarios([folder])


def test_no_lost_character_gets_a_scenario_skipped(tmp_path):
    for text in ("extends: wheel-loop\n", NETWORK):
        for lost in range(len(text)):
            (tmp_path / "s.yaml").write_text(text[:lost] + text[lost + 1 :])
            assert why_foreign(tmp_path / "s.yaml") == "", lost


def test_no_bundled_file_is_skipped():
    files = [*resources.SCENARIOS.rglob("*.yaml"), *resources.TOPOLOGIES.rglob("*.yaml")]
    assert {why_foreign(file) for file in files} == {""}


def test_a_folder_of_nothing_but_other_files_is_bad_input(tmp_path):
    (tmp_path / "compose.yaml").write_text(FOREIGN["compose"])
    with pytest.raises(BadInput, match="none of the folder's YAML files is a scenario"):
        find_files(tmp_path)


@pytest.mark.parametrize("command", ["check", "list"])
def test_the_command_names_what_it_skips(command, folder, flaplab):
    (folder / "compose.yaml").write_text(FOREIGN["compose"])
    done = flaplab(command, "project", "--json")
    assert done.stderr == "project/compose.yaml: skipped, as it is no scenario: it has the key 'services'\n"
    assert (done.returncode, json.loads(done.stdout)["schema"]) == (0, 1)
