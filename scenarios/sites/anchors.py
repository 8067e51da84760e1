"""What a calibration found of each site: its constants, and its other traffic."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import Findings, counted, listing
from ..settings import Settings


def anchored(
    ids: list[str], is_private: Bools, taken: Ints, settings: Settings, findings: Findings
) -> tuple[Floats, Ints]:
    """By site, the constants for short stops and for nights, and the bays taken in each hour.

    A site with no anchor of its own has the constants of its kind, or else 1. The other traffic
    that counts have shown is trucks that the trips lack, so it grows with those.
    """
    constants = np.ones((len(ids), 2))
    taken = taken.copy()
    number = {site: row for row, site in enumerate(ids)}
    unknown = []
    for anchor in sorted(settings.calibration.anchors, key=lambda anchor: anchor.site is not None):
        if anchor.site is not None and anchor.site not in number:
            unknown.append(anchor.site)
            continue
        of_its_kind = anchor.site is None
        own = is_private == (anchor.owner == "private") if of_its_kind else number[str(anchor.site)]
        for column, constant in enumerate((anchor.short, anchor.night)):
            constants[own, column] = constant or constants[own, column]
        if anchor.others is not None:
            grown = np.array(anchor.others) + settings.trips.growth * np.maximum(anchor.others, 0)
            taken[own] = np.rint(taken[own] + grown).clip(0)
    if settings.calibration.version == 1:
        constants = constants.clip(min=1)  # one below 1 sent trucks next door, and kept the pull
        findings.warnings.append(
            "The calibration is from an earlier release, whose drivers chose their places in "
            "another way. Its constants below 1 are taken as 1, so the sites may no longer match "
            "their counts. Calibrate the scenario again."
        )
    if unknown:
        findings.warnings.append(
            f"calibration.anchors names {counted(len(unknown), 'site')} that the scenario lacks "
            f"({listing(unknown)}). If the inventory has changed, calibrate it again."
        )
    return constants, taken
