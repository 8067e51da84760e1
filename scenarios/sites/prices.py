"""The prices that a study with money needs. A default of 1 or 0 would make a work a gift."""

import numpy as np
import pandas as pd

from ..arrays import Bools
from ..errors import Findings, InputError, counted, listing
from ..readers.cells.money import currencies_in, currency_of_sum
from ..readers.table import Table
from ..settings import Settings

_SUM_OF_MONEY = 10_000  # a smaller budget may count sites, which cost 1 each by default
_OTHER_UNITS = 1000  # a budget so many times below the cheapest work is in thousands or millions
_EXAMPLES = {"cost": 2_000_000, "bay_cost": 100_000}


def require_prices(
    sites: pd.DataFrame, is_new: Bools, may_grow: Bools, settings: Settings, findings: Findings
) -> None:
    """`sites` has NaN where no price is stated. `may_grow` marks existing sites with room."""
    section = settings.sites
    budget = settings.plan.budget or 0
    stated = {
        key: sites[key].notna().to_numpy() | (key in section.model_fields_set)
        for key in ("cost", "bay_cost", "enlarge_cost")
    }
    prices = (
        sites[list(stated)].astype(float).fillna({key: getattr(section, key) for key in stated})
    )
    is_in_money = bool(
        settings.appraisal.value_per_hour or section.currency or budget >= _SUM_OF_MONEY
    )
    has_no_price = ~stated["cost"] & ~stated["bay_cost"]
    of_the_budget = " Without prices, plan.budget cannot be spent." * (budget >= _SUM_OF_MONEY)

    def ask(rows: Bools, key: str, what: str) -> None:
        if rows.any():
            highest = prices[key][stated[key]].max() if stated[key].any() else np.nan
            example = highest if highest > 0 else _EXAMPLES[key]
            findings.ask(
                f"No {what} is stated for {counted(rows.sum(), 'site')} "
                f"({listing(list(sites['id'][rows]), 3)}). Give the sites a column {key}, or one "
                f"price for all that state none.{of_the_budget}",
                {f"sites.{key} = {example:.10g}": "or whichever is right"},
            )

    is_dear = (prices["cost"][is_new] > 1).any()
    ask(is_new & ((has_no_price & is_in_money) | (~stated["cost"] & is_dear)), "cost", "cost")
    is_priced_by_bay = (prices["bay_cost"] > 0).any()
    is_free = may_grow & ~stated["bay_cost"] & ~stated["enlarge_cost"]
    ask(
        (is_new & ~stated["bay_cost"] & (prices["bay_cost"][is_new] > 0).any())
        | (is_free & (is_in_money or is_dear or is_priced_by_bay or bool(budget))),
        "bay_cost",
        "price of a bay",
    )
    cheapest = (prices["cost"] + prices["bay_cost"])[is_new].min()
    if budget and not may_grow.any() and budget * _OTHER_UNITS < cheapest:
        findings.problems.append(
            f"plan.budget is {budget:g}, and the cheapest site costs {cheapest:,.0f}. "
            "Give the budget in full, not in thousands or millions."
        )


def currency_of(tables: list[Table], settings: Settings) -> str:
    """As it is stated, or as the costs are written, or as the scenario's name gives the budget."""
    if settings.sites.currency is not None:
        return settings.sites.currency
    written = currencies_in(
        text
        for table in tables
        for column in ("cost", "bay_cost", "enlarge_cost")
        if column in table
        for text in {table.titles[column], *table.text(column)}
    )
    if len(written) > 1:
        raise InputError(
            f"The sites' costs are in {listing(sorted(written))}. Convert them to one."
        )
    return (
        written.pop()
        if written
        else currency_of_sum(settings.name or "", settings.plan.budget or -1)
    )
