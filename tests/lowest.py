"""Prints pip constraints that hold each of a user's dependencies at its lower bound."""

import re
import tomllib
from pathlib import Path

USER_EXTRAS = ("java", "dataframes", "sentencepiece")


def user_requirements():
    """The requirements of the package and of the extras that are not for developers."""
    text = (Path(__file__).parent.parent / "pyproject.toml").read_text()
    project = tomllib.loads(text)["project"]
    requirements = list(project["dependencies"])
    for extra in USER_EXTRAS:
        requirements += project["optional-dependencies"][extra]
    return requirements


def lower_bounds():
    """Each requirement's lowest version by its name. One with no lower bound is left out."""
    matches = (re.match(r"([\w-]+)>=([\d.]+)", line) for line in user_requirements())
    return {match[1]: match[2] for match in matches if match}


if __name__ == "__main__":
    for name, version in lower_bounds().items():
        print(f"{name}=={version}")
