import ast
import copy
import importlib
import os
import subprocess
import sys
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path

import networkx as nx
import pytest

from restarea.scenarios import load

ROOT = Path(__file__).parents[1]
FOR_NOTEBOOK = "reports", "for_notebook"  # the one name that is imported against the order
MAY_IMPORT = {
    "scenarios": set(),
    "optimize": {"scenarios"},
    "sim": {"scenarios", "optimize"},
    "reports": {"scenarios", "optimize", "sim"},
    "study": {"scenarios", "optimize", "sim", "reports"},
}


def imports(path):
    """Each name that a file takes from this project, as a path from the project's root."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.relative_to(ROOT).parts[: -node.level] + tuple(
                filter(None, (node.module or "").split("."))
            )
            yield from ((*base, alias.name) for alias in node.names)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "restarea" not in ast.unparse(node), (
                f"{path}: imports between folders are relative"
            )


def sources(folder):
    return [path for path in (ROOT / folder).rglob("*.py") if "examples" not in path.parts]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_the_design_allows(folder):
    names = {name for path in sources(folder) for name in imports(path)}
    names -= {FOR_NOTEBOOK}
    assert {name[0] for name in names} - {folder} == MAY_IMPORT[folder]
    if folder == "sim":
        assert {name for name in names if name[0] == "optimize"} == {("optimize", "Plan")}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_uses_only_what_anothers_init_offers(folder):
    offered = {
        (other, name[-1]) for other in MAY_IMPORT for name in imports(ROOT / other / "__init__.pyi")
    }
    used = {name for path in sources(folder) for name in imports(path) if name[0] != folder}
    offered |= {(other,) for other in MAY_IMPORT}
    assert used - offered == set()


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_every_sub_folder_is_a_package_so_that_the_wheel_has_it(folder):
    assert [path for path in sources(folder) if not (path.parent / "__init__.py").exists()] == []
    assert (
        "packages" not in tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    )


def file_of(name):
    """The file that a name is taken from, even if it comes through a folder's `__init__`."""
    for module in name, name[:-1]:
        if (path := ROOT.joinpath(*module).with_suffix(".py")).is_file():
            return path
    offered = imports(ROOT / name[0] / "__init__.pyi") if len(name) == 2 else ()
    return next((file_of(each) for each in offered if each[-1] == name[-1]), None)


@cache
def file_imports():
    """Each file and one that it imports, be it only for types or inside a function."""
    return {
        (path.relative_to(ROOT), other.relative_to(ROOT))
        for folder in MAY_IMPORT
        for path in sources(folder)
        for name in set(imports(path)) - {FOR_NOTEBOOK}
        if (other := file_of(name))
    }


def circles(pairs):
    groups = nx.strongly_connected_components(nx.DiGraph(list(pairs)))
    return [sorted(map(str, group)) for group in groups if len(group) > 1]


def test_no_files_import_each_other_in_a_circle():
    pairs, one, other = file_imports(), Path("sim/simulator.py"), Path("scenarios/scenario.py")
    assert circles(pairs) == []
    assert (one, other) in pairs and circles(pairs | {(other, one)})


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_the_parts_of_every_folder_import_one_way(folder):
    """A part is a file or a sub-folder, at any depth."""
    parts = set()
    for one, other in file_imports():
        shared = len(Path(os.path.commonpath([one, other])).parts)
        if shared and one.parts[0] == folder:
            parts.add((Path(*one.parts[: shared + 1]), Path(*other.parts[: shared + 1])))
    assert len(parts) > 5 and circles(parts) == []


def test_a_class_name_is_used_once():
    names = Counter(
        node.name.lstrip("_")
        for folder in MAY_IMPORT
        for path in sources(folder)
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []


def test_the_checker_shares_no_code_with_the_models():
    assert set(imports(ROOT / "optimize/checker.py")) == {
        ("scenarios", "Scenario"),
        ("optimize", "plan", "Plan"),
    }


def test_a_report_makes_nothing_that_it_presents():
    used = {name for path in sources("reports") for name in imports(path)}
    assert {name for name in used if name[0] == "optimize"} == {("optimize", "Plan")}


@pytest.mark.parametrize("copied", [lambda value: value, copy.deepcopy])
def test_the_arrays_of_a_scenario_cannot_be_written_to(copied):
    scenario = copied(load("small"))
    network, trips = scenario.network, scenario.trips
    for array in (
        network.minutes,
        network.heads,
        trips.depart_min,
        trips.routes.arcs,
        scenario.slack,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    table = scenario.sites.table
    table.loc[0, "capacity"] = 99
    assert scenario.sites.capacity[0] != 99


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_every_public_name_is_documented(folder):
    module, reference = (
        importlib.import_module(f"restarea.{folder}"),
        (ROOT / "docs/python.md").read_text("utf-8"),
    )
    for name in module.__all__:
        assert getattr(module, name).__doc__, name
        assert f"`{name}" in reference


@pytest.mark.parametrize(
    ("arguments", "unused"),
    [
        (["--help"], "numpy pandas scipy"),
        (["check", "small"], "mip networkx numba plotly scipy.spatial scipy.special simpy"),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, unused):
    program = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from restarea.study.cli import main; main()"
    )
    said = subprocess.check_output([sys.executable, "-c", program, *arguments], text=True)
    assert set(said.splitlines()[-1].split()) & {"typer", *unused.split()} == {"typer"}
