import os
import re
import subprocess
import sys
import tomllib

import pytest
import yaml

import sae_teach as sae


@pytest.fixture
def project(root):
    return tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_binder_gets_what_the_package_needs(root, project):
    listed = set(yaml.safe_load((root / "environment.yml").read_text())["dependencies"])
    assert not any(entry.startswith("matplotlib>") for entry in listed)  # that one brings Qt
    assert not any(entry.startswith("geopandas>") for entry in listed)  # and that, scikit-learn
    listed = {entry.replace("-base>", ">") for entry in listed}
    (pyproj,) = {entry for entry in listed if entry.startswith("pyproj>")}  # not in geopandas-base
    (python,) = {entry for entry in listed if re.fullmatch(r"python=3\.\d+", entry)}
    nbval = {entry for entry in project["optional-dependencies"]["test"] if "nbval" in entry}
    assert listed - {python, pyproj, "pip"} == set(project["dependencies"]) | nbval
    assert int(python.split(".")[1]) >= int(project["requires-python"].split(".")[1])
    assert re.search(r"pip install .*\.$", (root / "postBuild").read_text(), re.M)


@pytest.mark.skipif(os.name == "nt", reason="Binder runs Linux")
@pytest.mark.parametrize(("given", "threads"), [({}, "1"), ({"OPENBLAS_NUM_THREADS": "3"}, "3")])
def test_binder_starts_its_command_with_one_blas_thread(root, given, threads):
    command = ["sh", "-c", 'echo "$OPENBLAS_NUM_THREADS,$1,$$"; exit 7', "sh", "two  words"]
    env = {"PATH": os.environ["PATH"], **given}
    # repo2docker makes the file executable itself, and a downloaded ZIP may lose that bit.
    with subprocess.Popen(
        ["bash", root / "start", *command], env=env, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout.read() == f"{threads},two  words,{process.pid}\n"
    assert process.returncode == 7


def test_every_dependency_has_a_pinned_version(root, project):
    pinned = set(re.findall(r"^([\w-]+)==", (root / "constraints.txt").read_text(), re.M))
    wanted = sum(project["optional-dependencies"].values(), project["dependencies"])
    assert {re.match(r"[\w-]+", entry)[0] for entry in wanted} <= pinned


def test_a_lessons_first_cell_does_not_load_scipy_stats():
    """It would be the slowest of the imports."""
    code = "import sys; from sae_teach import explore, plots; from sae_teach.course import case; "
    code += "print('scipy.stats' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"False"


def test_importing_the_package_loads_no_plotting_code():
    heavy = "{'matplotlib', 'ipywidgets', 'geopandas'}"
    code = f"import sys, sae_teach; print({heavy} & set(sys.modules), sae_teach.plots.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [
        b"set()",
        b"sae_teach.plots",
    ]


def test_the_api_page_names_everything_public(root):
    page = (root / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in [*sae.__all__, *sae.plots.__all__] if f"`{name}`" not in page] == []
