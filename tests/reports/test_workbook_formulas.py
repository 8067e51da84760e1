"""The workbook's formulas, as LibreOffice works them out."""

import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest
from small import NO_DELAY, line

from restarea.study import run, save

pytestmark = pytest.mark.slow
APPRAISAL = {"value_per_hour": 100, "years": 10, "days_per_year": 200, "upkeep_share": 0.01}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A site at B removes half an hour a day for 1,000, and one at D a quarter for 2,000."""
    trips = [("A", "C", 0, 15), ("A", "C", 60, 15), ("C", "E", 0, 15)]
    sites = [{"node": "B", "cost": 1000}, {"node": "D", "cost": 2000}]
    settings = NO_DELAY | {f"appraisal.{key}": value for key, value in APPRAISAL.items()}
    result = run(line([10] * 4, trips, sites, settings), workers=1)
    return save(result, tmp_path_factory.mktemp("workbook")).parent


@pytest.fixture
def recalculated(folder, tmp_path, unavailable):
    program = shutil.which("soffice") or unavailable("LibreOffice is not installed")

    def values(**cells):
        book = openpyxl.load_workbook(next(folder.glob("*.xlsx")))  # which drops stored values
        for name, value in cells.items():
            ((sheet, cell),) = book.defined_names[name].destinations
            book[sheet][cell] = value
        book.save(tmp_path / "changed.xlsx")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = [program, profile, "--convert-to", "xlsx", "--outdir", "done", "changed.xlsx"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        works = pd.read_excel(tmp_path / "done/changed.xlsx", "Programme")
        return [works.filter(regex=name).iloc[:, 0].tolist() for name in ("^Net pres", "^Benefit")]

    return values


def test_it_equals_the_build_order(recalculated, folder):
    values, ratios = recalculated()
    order = pd.read_csv(folder / "build_order.csv")
    assert values == pytest.approx(order["net_present_value"].tolist())
    assert ratios == pytest.approx(order["benefit_cost_ratio"].tolist())


def test_it_follows_the_discount_rate(recalculated):
    annuity = (1 - 1.1**-10) / 0.1
    values, _ = recalculated(discount_rate=0.1)
    assert values == pytest.approx([(10_000 - 10) * annuity - 1000, (5000 - 20) * annuity - 2000])
