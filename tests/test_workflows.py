import re

import yaml

from tests.conftest import ROOT


def test_the_workflow_for_other_systems_runs_the_readmes_commands():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    blocks = re.findall(r"(?s)```(?:bash|powershell)\n(.*?)```", readme)
    commands = {line.split("  #")[0].strip() for block in blocks for line in block.splitlines()}
    workflow = yaml.safe_load((ROOT / ".github" / "workflows" / "systems.yml").read_bytes())
    steps = {step.get("run") for step in workflow["jobs"]["readme"]["steps"]}
    assert commands - steps == {"make lab"}  # which waits for a person
