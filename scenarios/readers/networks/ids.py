"""Whether the names that a layer gives to the ends of its lines are the ids of nodes."""

import numpy as np
import pandas as pd
import shapely

from ...geometry import tips

_APART_DEGREES = 0.005  # ends of one name may miss by this; more takes two places for one
_FAULTY_SHARE = 0.1  # of numbers that may disagree with the map; more takes mileposts for ids


def agree_with_the_map(names: np.ndarray, lines: np.ndarray) -> bool:
    """`names` has each line's two. Words must agree everywhere, since those of places repeat."""
    if (names == "").any():
        return False
    drawn = ~shapely.is_missing(lines)
    names = names[drawn]
    ends = tips(lines[drawn]).reshape(-1, 2, 2)
    name = pd.factorize(names.ravel())[0]
    line = np.arange(len(name)) // 2
    first = line[np.unique(name, return_index=True)[1]][name]
    # Either end counts, as a line may be drawn against the order of its names.
    apart = np.abs(ends[line][:, :, None] - ends[first][:, None]).max(axis=3).min(axis=(1, 2))
    scattered = pd.Series(apart > _APART_DEGREES).groupby(name).any()
    meeting = pd.DataFrame(ends.reshape(-1, 2).round(6)).groupby([0, 1]).ngroup().to_numpy()
    leader = line[np.unique(meeting, return_index=True)[1]][meeting]
    shares_a_name = (names[line][:, :, None] == names[leader][:, None]).any(axis=(1, 2))
    strangers = ~shares_a_name[leader != line]
    numbers = all(any(map(str.isdecimal, text)) for text in set(names.ravel()))
    most = _FAULTY_SHARE if numbers else 0
    return bool(scattered.mean() <= most and strangers.sum() <= 5 * most * len(strangers))
