"""The page of a run, arranged as a study: decision, problem, programme, certainty and method."""

from ...sim import Result
from ..words.answer import answer, further_findings
from ..words.caveats import caveats, notes
from ..words.investment import worth
from .decision import decision_of
from .investment import certainty_section
from .layout import Page
from .method import method_section
from .programme import programme_section
from .shortage import problem_section
from .volumes import volumes_section


def run_page(result: Result, command: str | None) -> Page:
    findings, others = further_findings(result), notes(result)
    of_the_replay = problem_section, programme_section, certainty_section
    sections = [section(result) for section in of_the_replay if result.outcomes]
    sections.append(volumes_section(result.scenario, folded=True))
    sections.append(method_section(result, command or result.command, findings, others))
    first_screen = answer(result), caveats(result)
    money = list(worth(result)) if result.appraisal else []
    return Page(
        result.scenario.name, *first_screen, sections, decision_of(result), findings, others, money
    )
