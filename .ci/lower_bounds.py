"""Print each dependency pinned to the lower bound that pyproject.toml declares."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
requirements = project["dependencies"]
for extra in ("interactive", "excel", "latex", "markdown"):
    requirements += project["optional-dependencies"][extra]
for requirement in requirements:
    print(requirement.split(",")[0].replace(">=", "=="))
