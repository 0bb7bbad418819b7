"""Print each dependency pinned to the lower bound that pyproject.toml declares."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["interactive"]:
    print(requirement.split(",")[0].replace(">=", "=="))
