"""The page of a run, as a brief and its appendices."""

from ...sim import Result
from ..words.answer import answer, further_findings
from ..words.caveats import caveats, notes
from .decision import decision_of
from .investment import certainty_section
from .layout import Page, PageSection
from .method import method_section, motion_section
from .programme import details_section, programme_section
from .shortage import problem_section
from .volumes import volumes_section


def run_page(result: Result, command: str | None) -> Page:
    findings, others = further_findings(result), notes(result)
    of_the_replay = (
        motion_section,
        problem_section,
        programme_section,
        certainty_section,
        details_section,
    )
    sections: list[PageSection] = [section(result) for section in of_the_replay if result.outcomes]
    sections.append(volumes_section(result.scenario, folded=True))
    sections.append(method_section(result, command or result.command, findings, others))
    return Page(
        title=result.scenario.name,
        answer=answer(result),
        caveats=caveats(result),
        sections=sections,
        decision=decision_of(result),
        findings=findings,
        notes=others,
        scenario=result.scenario,
    )
