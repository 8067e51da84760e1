"""The commands. Each is a thin call of a public function.

Names are taken from their folders as they are used, so that a command imports only what it needs.
"""

import sys
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .. import optimize, reports, scenarios, sim, study
from .shareable import command_line, shareable

if TYPE_CHECKING:
    from ..reports import Reportable
    from ..scenarios import Scenario
    from .output import Output

app = typer.Typer(
    help="Where truck rest areas should go, and how much on-street parking they remove.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Source = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A TOML file, or a bundled scenario such as tokyo."),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where to write. By default a folder in results/."),
]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key, as in sites.capacity=4. Repeatable."
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Processes to use. By default all cores, for long jobs."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
LogDay = Annotated[
    int | None,
    typer.Option(metavar="DAY", min=0, help="Also write this day's events to events.csv."),
]
_MOST_FAULTS, _MOST_WORKS = 20, 10  # more would scroll the first ones off the screen


@app.command()
def run(
    source: Source,
    out: Out = None,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    log_day: LogDay = None,
) -> None:
    """Plan, replay, feed back, and write the report."""
    optimize.start_solver()
    scenario = _load(source, changes)
    with (
        study.Output.claim(_folder(out, source), scenario, "run", log_day=log_day) as output,
        study.Unfinished(output.folder, scenario, source, changes or ()) as so_far,
    ):
        result = study.run(
            scenario, workers=workers, scheduler=scheduler, progress=True, on_plan=so_far.keep_plan
        )
        _finish(
            result, replace(output, folder=so_far.folder) if result.plan.interrupted else output
        )


@app.command()
def plan(
    source: Source,
    out: Out = None,
    changes: Changes = None,
    workers: Annotated[int | None, typer.Option(hidden=True)] = None,  # one solve uses one core
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the model as .lp or .mps instead of solving."),
    ] = None,
) -> None:
    """Find the fewest sites and a schedule, with no replay."""
    optimize.start_solver()
    scenario = _load(source, changes)
    if export:
        print(optimize.export_model(scenario, export))
        return
    with (
        study.Output.claim(_folder(out, source), scenario, "plan") as output,
        study.Unfinished(output.folder, scenario, source, changes or ()) as so_far,
    ):
        _note(f"Planning {len(scenario.trips):,} trips")
        found = optimize.solve(scenario)
        if found.interrupted:
            so_far.keep_plan(found)
            output = replace(output, folder=so_far.folder)
        _finish(sim.Result(scenario, found, found), output)


@app.command()
def simulate(
    source: Source,
    plan: Annotated[
        Path, typer.Option(metavar="DIR", help="A folder with sites.csv and rests.csv.")
    ],
    out: Out = None,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    log_day: LogDay = None,
) -> None:
    """Replay a saved plan, or one that you edited."""
    scenario = _load(source, changes)
    saved = optimize.read_plan(plan, scenario)
    folder = _folder(out, source, "-replay")
    with study.Output.claim(folder, scenario, "simulate", log_day=log_day, plan=plan) as output:
        result = study.replay(scenario, saved, workers=workers, scheduler=scheduler, progress=True)
        _finish(result, output)


@app.command()
def check(
    source: Source,
    plan: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also check this saved plan.")
    ] = None,
    changes: Changes = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write check.html, and any estimated volumes."),
    ] = None,
) -> None:
    """Check the inputs, and say what was understood."""
    with nullcontext() if out is None else study.claim_check(out):
        scenario = _load(source, changes)
        understood = reports.understood(scenario, optimize.unservable(scenario))
        if scenario.settings.calibrate.model_fields_set:
            understood += study.readings_to_fit(scenario).items()
        _say(*(scenario.wording(f"{name}: {text}") for name, text in understood))
        if out is not None:
            _say(f"Page: {study.save_check(scenario, out)}")
    if plan is not None:
        _check_plan(scenario, plan)


def _check_plan(scenario: "Scenario", plan: Path) -> None:
    saved = optimize.read_plan(plan, scenario)
    faults = optimize.check_plan(scenario, saved)
    if not faults:
        print(
            f"The plan is valid: {len(saved.sites):,} sites, "
            f"{len(saved.unserved):,} trips unserved."
        )
        return
    _say(f"The plan fails its check, with {len(faults):,} faults:")
    _say(*(f"  {scenario.wording(fault)}" for fault in faults[:_MOST_FAULTS]))
    _say("If it was made with --set, give the same --set here.")
    raise typer.Exit(1)


@app.command()
def sweep(
    source: Source,
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=A,B", help="A key and its values. Repeatable.")
    ],
    plan_only: Annotated[bool, typer.Option("--plan-only", help="Do not replay.")] = False,
    plan: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Replay this saved plan in every cell.")
    ] = None,
    out: Out = None,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run every combination of some keys' values. The same command resumes after a kill."""
    optimize.start_solver()
    scenario = _load(source, changes)
    values: dict[str, list[Any]] = {}
    for key, text in _pairs(vary, "--vary"):
        values.setdefault(key, []).extend(scenarios.parse_values(text))
    columns = [*values, "sites", "cost", "bound", "status", "seconds", "reduction", "late_share"]
    with study.Output.claim(_folder(out, source, "-sweep"), scenario, "sweep") as output:
        result = study.sweep(
            scenario,
            values,
            plan_only=plan_only,
            plan=None if plan is None else optimize.read_plan(plan, scenario),
            resume=output.folder / ".cells",
            workers=workers,
            scheduler=scheduler,
            progress=True,
        )
        _say(*result.table.filter(columns).round(3).to_string(index=False).splitlines())
        _finish(result, output)


@app.command()
def compare(
    source: Source,
    plans: Annotated[
        list[Path], typer.Option("--plan", metavar="DIR", help="A saved plan. Repeatable.")
    ],
    close: Annotated[
        list[str] | None,
        typer.Option(metavar="SITE", help="Also replay each plan without this site. Repeatable."),
    ] = None,
    out: Out = None,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Replay saved plans on the same days, and give each one's difference from the first."""
    scenario = _load(source, changes)
    folder = _folder(out, source, "-compare")
    if any(folder.exists() and plan.exists() and folder.samefile(plan) for plan in plans):
        raise scenarios.InputError(
            f"{folder}: it holds one of the plans. Choose another --out folder."
        )
    distinct = len({plan.resolve().name for plan in plans}) == len(plans)
    saved = {
        plan.resolve().name if distinct else str(plan): optimize.read_plan(plan, scenario)
        for plan in plans
    }
    with study.Output.claim(folder, scenario, "compare") as output:
        result = study.compare(
            scenario, saved, close=close or (), workers=workers, scheduler=scheduler, progress=True
        )
        _finish(result, output)


@app.command()
def calibrate(
    source: Source,
    counts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Parked trucks: site, time and trucks.")
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="The time of day of counts that state none."),
    ] = None,
    times: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Drives: planned_min and actual_min.")
    ] = None,
    deliveries: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Loads: departure, arrival, window_start, window_end."),
    ] = None,
    roadside: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Trucks on ramps and shoulders: place, time and trucks."),
    ] = None,
    out: Out = None,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Fit a scenario to counted trucks, drives or deliveries, and write it to plan from."""
    scenario = _load(source, changes)
    folder = _folder(out, source, "-calibrated")
    data = counts, times, deliveries, roadside
    with (
        study.Output.claim(folder, scenario, "calibrate", counts=data) as output,
        study.Unfinished(folder, scenario, source, changes or ()) as so_far,
    ):
        result = study.calibrate(
            scenario,
            counts,
            at,
            times=times,
            deliveries=deliveries,
            roadside=roadside,
            workers=workers,
            scheduler=scheduler,
            progress=True,
            on_fit=so_far.keep_fit,
        )
        _finish(result, output)


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write a small commented scenario to start from."""
    print(f"Wrote a scenario. Now try: {command_line('run', scenarios.init(folder))}")


def _load(source: str, changes: list[str] | None) -> "Scenario":
    scenario = scenarios.load(
        source, {key: scenarios.parse_value(text) for key, text in _pairs(changes, "--set")}
    )
    for warning in scenario.warnings:
        _note(scenario.wording(f"Warning: {warning}"))
    return scenario


def _pairs(options: list[str] | None, flag: str) -> list[tuple[str, Any]]:
    for option in options or ():
        if "=" not in option:
            raise scenarios.InputError(f'{flag} "{option}" has no value. Write {flag} KEY=VALUE.')
    return [
        (key.strip(), text.strip()) for key, _, text in (o.partition("=") for o in options or ())
    ]


def _folder(out: Path | None, source: str, ending: str = "") -> Path:
    path = Path(source)
    name = path.resolve().parent.name if path.name == "scenario.toml" else path.resolve().stem
    return out or Path("results", name + ending)


def _finish(result: "Reportable", output: "Output") -> None:
    report, page, renamed = output.write(result, shareable(sys.argv[1:]))
    for caveat in (*page.caveats, *page.notes, *renamed):
        _note(f"Note: {page.wording(caveat)}")
    works = page.decision.works if page.decision else ()
    more = [f"     and {len(works) - _MOST_WORKS:,} more, in sites.csv"] * (
        len(works) > _MOST_WORKS
    )
    lines = *page.answer, *page.findings, *works[:_MOST_WORKS], *more
    _say(*(page.wording(str(line)) for line in lines), f"Report: {report}")


def _say(*lines: object) -> None:
    """They may hold any text from a user's files."""
    print(*(scenarios.printable(str(line)) for line in lines), sep="\n")


def _note(text: str) -> None:
    print(scenarios.readable(text), file=sys.stderr, flush=True)
