# What other folders may use. Each name is imported when it is first asked for.
from .checker import check_plan as check_plan, verified as verified
from .child import Child as Child, Died as Died
from .constraints import Constraints as Constraints, constrained as constrained
from .feedback.given_sites import (
    Pricing as Pricing,
    can_schedule as can_schedule,
    left_to_the_drivers as left_to_the_drivers,
    rests_at as rests_at,
    schedule_at as schedule_at,
    without_schedule as without_schedule,
)
from .feedback.replanner import Replanner as Replanner
from .model_export import export_model as export_model
from .models.cover import Cover as Cover
from .models.lscm import lscm as lscm
from .models.ralm import ralm as ralm
from .money import total as total
from .plan import NoPlanError as NoPlanError, Plan as Plan
from .plan_files import read_plan as read_plan
from .planner import (
    first_plan as first_plan,
    model_sizes as model_sizes,
    solve as solve,
)
from .problem.describe import unservable as unservable
from .problem.objective import Budget as Budget, budget_of as budget_of
from .problem.stays import has_too_many_nights as has_too_many_nights
from .site_selection.budget import Spending as Spending
from .site_selection.capture import CaptureModel as CaptureModel, Layers as Layers
from .site_selection.capture_mip import select_sites as select_sites
from .site_selection.exchanges import Exchanges as Exchanges, ReplayTrials as ReplayTrials
from .solver.deadline import Deadline as Deadline
from .solver.process import (
    SolverError as SolverError,
    start_solver as start_solver,
    stop_solver as stop_solver,
)
