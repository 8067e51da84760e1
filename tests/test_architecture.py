import ast
import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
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


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_the_design_allows(folder):
    files = [path for path in (ROOT / folder).rglob("*.py") if "examples" not in path.parts]
    names = {name for path in files for name in imports(path)}
    assert {name[0] for name in names} - {folder} == MAY_IMPORT[folder]
    if folder == "sim":
        assert {name for name in names if name[0] == "optimize"} == {("optimize", "Plan")}


def test_the_checker_shares_no_code_with_the_models():
    assert set(imports(ROOT / "optimize/checker.py")) == {
        ("scenarios", "Scenario"),
        ("optimize", "plan", "Plan"),
    }


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_every_public_name_is_documented(folder):
    module, reference = (
        importlib.import_module(f"restarea.{folder}"),
        (ROOT / "docs/python.md").read_text("utf-8"),
    )
    for name in module.__all__:
        assert getattr(module, name).__doc__, name
        assert f"`{name}" in reference
