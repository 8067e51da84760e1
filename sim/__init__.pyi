# What other folders may use. Each name is imported when it is first asked for.
from .corridors.corridors import Corridors as Corridors
from .day.layout import Layout as Layout
from .day.traffic import Traffic as Traffic
from .delays.draws import Days as Days, DelayModel as DelayModel
from .delays.reserve import gamma_reserve as gamma_reserve
from .drivers import Driver as Driver, Offer as Offer
from .gains.sample import Sample as Sample
from .gains.survey import Survey as Survey, Weights as Weights
from .intervals import (
    Estimate as Estimate,
    Scale as Scale,
    difference_of as difference_of,
    mean_of as mean_of,
    ratio_of as ratio_of,
)
from .measures.census import Census as Census, Roadside as Roadside
from .measures.street_prices import street_left as street_left
from .outcome import (
    UNAUTHORISED as UNAUTHORISED,
    Outcome as Outcome,
    with_interval as with_interval,
)
from .results.appraisal import Appraisal as Appraisal
from .results.calibration import (
    Calibration as Calibration,
    DelayFit as DelayFit,
    DeliveryFit as DeliveryFit,
)
from .results.comparison import PAIRED as PAIRED, Comparison as Comparison
from .results.result import Headline as Headline, Result as Result
from .results.summary import (
    FORMAT as FORMAT,
    describe_plan as describe_plan,
    describe_scenario as describe_scenario,
    library_versions as library_versions,
)
from .results.sweep import Sweep as Sweep
from .screen import Screen as Screen, Totals as Totals
from .simulator import (
    Mapper as Mapper,
    Simulator as Simulator,
    event_log as event_log,
    simulate as simulate,
)
from .threads import side_by_side as side_by_side, using_threads as using_threads
