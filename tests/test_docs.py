"""The manual's examples run, and its reference matches the code."""

import importlib
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

from restarea.scenarios import init, load
from restarea.scenarios.input_keys import FileSection
from restarea.scenarios.limits import LIMITS
from restarea.scenarios.readers.conventions.counts import COUNT_COLUMNS
from restarea.scenarios.readers.conventions.headers import (
    LINK_COLUMNS,
    NODE_COLUMNS,
    OD_COLUMNS,
    SITE_COLUMNS,
    TRIP_COLUMNS,
)
from restarea.scenarios.settings import Section, Settings
from restarea.study import compare, run, sweep

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}
BLOCK = re.compile(
    r"^(?:`(\S+)`:\n\n)?```(\w+)\n(.*?)^```", re.M | re.S
)  # perhaps under a file's name
# What has its own test, or sets up the machine.
ELSEWHERE = "make ", "pip ", "dask ", "python scenarios/examples/", "python benchmarks/", "source "


def read(page):
    return PAGES[page].read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(read(page))])
def test_the_examples_run(request, restarea, page):
    for name, language, text in BLOCK.findall(read(page)):
        if name:
            Path(name).write_text(text, encoding="utf-8")
            if '"data/' in text and not Path("data").exists():
                shutil.copytree(request.getfixturevalue("shared") / "data", "data")
        elif language == "python":
            exec(text, {})
        elif language == "sh":
            for command in text.replace("\\\n", "").splitlines():
                if not command.startswith(ELSEWHERE) and "--scheduler" not in command:
                    program, *arguments = shlex.split(command, comments=True)
                    done = restarea(*arguments)
                    assert (program, done.returncode) == ("restarea", 0), (
                        f"{command}\n{done.stderr}"
                    )
        else:
            assert language in ("text", "bat"), f"a block of {language} needs a file name above it"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", read(page))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


def key_rows(model=Settings, prefix=""):
    for name, field in model.model_fields.items():
        if isinstance(field.default, Section):
            yield from key_rows(type(field.default), f"{name}.")
        elif name not in FileSection.model_fields or model is FileSection:
            default = field.default
            shown = "" if default in (None, (), {}) else f"`{str(default).lower()}`"
            shown = (
                f"`{list(default)}`".replace("'", '"')
                if default and isinstance(default, tuple)
                else shown
            )
            yield f"| `{prefix}{name}` | {shown} | {field.description} |"


def test_the_reference_has_exactly_the_schemas_keys():
    listed = [row for row in read("keys.md").splitlines() if row.startswith("| `")]
    assert sorted(listed) == sorted([*key_rows(), *key_rows(FileSection)])


def test_the_reference_has_every_input_column_and_limit():
    for columns in (
        LINK_COLUMNS,
        NODE_COLUMNS,
        SITE_COLUMNS,
        TRIP_COLUMNS,
        OD_COLUMNS,
        COUNT_COLUMNS,
    ):
        assert [name for name in columns.headers if f"`{name}`" not in read("inputs.md")] == []
    assert [
        what for what, (most, _) in LIMITS.items() if f"{most:,}" not in read("limits.md")
    ] == []


def test_the_reference_has_every_output(tmp_path):
    settings = {
        "sim.days": 2,
        "rules.max_drive_min": 40,
        "rules.break_min": 20,
        "plan.max_sites": 2,
        "feedback.sensitivity": True,
        "appraisal.value_per_hour": 40,
        "sites.cost": 50_000,
    }
    scenario = load(init(tmp_path), settings)
    result = run(scenario)
    results = result, sweep(scenario, {"sim.seed": [1]}), compare(scenario, {"a": result.plan})
    tables = {name: table for each in results for name, table in each.tables().items()}
    names = {
        *tables,
        *(key for each in results for key in each.summary()),
        *result.summary()["plan"],
    }
    names |= {column for table in tables.values() for column in table} - {"sim.seed"}
    missing = [
        name for name in names if f"`{re.sub('_(low|high)$', '', name)}`" not in read("outputs.md")
    ]
    assert missing == []


@pytest.mark.parametrize("folder", ["scenarios", "optimize", "sim", "reports", "study"])
def test_each_public_function_explains_its_parameters_and_its_result(folder):
    module = importlib.import_module(f"restarea.{folder}")
    for function in filter(inspect.isfunction, map(module.__getattr__, module.__all__)):
        arguments, _, result = inspect.getdoc(function).partition("\nReturns:\n")
        explained = re.findall(r"^    (\w+): \S", arguments.partition("\nArgs:\n")[2], re.M)
        assert explained == list(inspect.signature(function).parameters), function.__name__
        assert result.strip(), function.__name__
