"""What programs and scripts can rely on. Run it at a release, to record that as JSON."""

import importlib
import inspect
import json
import tempfile
from dataclasses import fields, is_dataclass

import typer.main

from restarea.scenarios import init, load
from restarea.sim import event_log
from restarea.study import compare, run, sweep
from restarea.study.commands import app

FOLDERS = "scenarios", "optimize", "sim", "reports", "study"


def surface():
    """By name, a list of parts. Those of a callable are in the order in which they are passed."""
    with tempfile.TemporaryDirectory() as folder:
        scenario = load(init(folder))
        return dict(sorted([*_python(), *_commands(), *_keys(scenario), *_outputs(scenario)]))


def _python():
    for folder in FOLDERS:
        module = importlib.import_module(f"restarea.{folder}")
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(thing):
                yield f"{folder}.{name}()", _arguments(thing)
                continue
            members = (
                {*vars(thing), *(f.name for f in fields(thing))}
                if is_dataclass(thing)
                else {*vars(thing)}
            )
            members = sorted(member for member in members if not member.startswith("_"))
            yield f"{folder}.{name}", members
            if name != "Scenario" and not issubclass(thing, Exception):
                yield f"{folder}.{name}()", _arguments(thing)
            for member in members:
                if inspect.isfunction(method := getattr(thing, member, None)):
                    yield f"{folder}.{name}.{member}()", _arguments(method)


def _arguments(function):
    """As in "*name=", for one that is passed by keyword only and has a default."""
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in inspect.signature(function).parameters.values()
    ]


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        flags = ((option, p.required) for p in command.params for option in p.opts)
        yield f"restarea {name}()", ["*" * f.startswith("-") + f + "=" * (not r) for f, r in flags]


def _keys(scenario):
    for section, keys in scenario.settings.model_dump().items():
        yield f"keys: {section}", list(keys) if isinstance(keys, dict) else []


def _outputs(scenario):
    rule = {"rules.max_drive_min": 40, "rules.break_min": 20}
    scenario = scenario.with_settings(
        rule | {"sim.days": 2, "plan.max_sites": 2, "sites.capacity": 1}
    ).with_settings({"feedback.sensitivity": True})
    result = run(scenario)
    tables = {
        "events.csv": event_log(scenario, result.plan),
        "shortages.csv": result.plan.shortages,
        "network.nodes": scenario.network.nodes,
        "network.links": scenario.network.links,
        "sites.table": scenario.sites.table,
        "trips.table": scenario.trips.table,
        "Outcome.trips": result.outcomes["final"].trips,
    }
    for each in result, sweep(scenario, {"sim.seed": [1]}), compare(scenario, {"a": result.plan}):
        tables |= each.tables()
        summary = {key: value for key, value in each.summary().items() if key != "settings"}
        yield f"summary.json of a {type(each).__name__}", list(_paths(summary))
    for name, table in tables.items():
        yield f"columns: {name}", list(table)


def _paths(values):
    for key, value in values.items():
        yield key
        if isinstance(value, dict) and key != "inputs":
            yield from (f"{key}.{inner}" for inner in _paths(value))


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(parts)}" for name, parts in surface().items())
    print("{\n" + ",\n".join(rows) + "\n}")
