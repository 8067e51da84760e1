"""A wheel holds all that the package needs. `make wheel` also runs the demo from one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT, FOLDERS = Path(__file__).parents[1], ("scenarios", "optimize", "sim", "reports", "study")


@pytest.mark.slow
def test_a_wheel_has_every_file_and_works_outside_the_checkout(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__py*"))
    wanted = {path.relative_to(source) for path in source.rglob("*") if path.is_file()}
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
    subprocess.run(build, check=True, capture_output=True)
    shutil.unpack_archive(next(source.glob("dist/*.whl")), installed, "zip")
    assert [path for path in wanted if not (installed / "restarea" / path).is_file()] == []

    program = "from restarea.study import cli; print(cli.__file__); cli.main()"
    said = subprocess.check_output(
        [sys.executable, "-c", program, "check", "tokyo", "--out", "out"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(installed)},
        text=True,
    )
    assert said.startswith(str(installed))
    assert "Yokohama" in (tmp_path / "out/check.html").read_text(encoding="utf-8")
