# What other folders may use. Each name is imported when it is first asked for.
from .archive import from_archive as from_archive, to_archive as to_archive
from .arrays import (
    HOUR as HOUR,
    TICKS_PER_MIN as TICKS_PER_MIN,
    Bools as Bools,
    Floats as Floats,
    Frozen as Frozen,
    Ints as Ints,
    distinct_rows as distinct_rows,
    gather as gather,
    offsets as offsets,
    owners as owners,
    ranges as ranges,
    running_total as running_total,
    ticks as ticks,
)
from .atomic_files import (
    bytes_of as bytes_of,
    can_replace as can_replace,
    check_writable as check_writable,
    held as held,
    settle as settle,
    write_file as write_file,
    write_files as write_files,
)
from .counts.count_locations import links_at_points as links_at_points
from .counts.fit import GOOD_GEH as GOOD_GEH, CountFit as CountFit
from .errors import (
    Findings as Findings,
    InputError as InputError,
    counted as counted,
    listing as listing,
    printable as printable,
    readable as readable,
    suggestion as suggestion,
)
from .geometry import projection as projection
from .jit import compiled as compiled
from .limits import MOST_BAYS as MOST_BAYS, MOST_MINUTES as MOST_MINUTES
from .loader import build as build, init as init, load as load
from .network.network import Network as Network
from .network.routes import Routes as Routes, fastest_routes as fastest_routes
from .network.signs import signed_directions as signed_directions
from .network.stretches import Sections as Sections
from .network.towns import (
    near_towns as near_towns,
    well_known_towns as well_known_towns,
)
from .readers.cells.amounts import amounts as amounts, durations as durations
from .readers.cells.headcounts import require_trucks as require_trucks
from .readers.cells.parked import PARKED_COLUMNS as PARKED_COLUMNS, parked_trucks as parked_trucks
from .readers.cells.times import (
    read_times as read_times,
    reject_stray_years as reject_stray_years,
    require_times as require_times,
)
from .readers.conventions.columns import (
    Columns as Columns,
    columns as columns,
    fold as fold,
    unit_named as unit_named,
)
from .readers.conventions.counts import ROADSIDE_COLUMNS as ROADSIDE_COLUMNS
from .readers.conventions.units import LENGTH as LENGTH
from .readers.files import frame_table as frame_table, read_table as read_table
from .readers.formats.toml import parse_value as parse_value, parse_values as parse_values
from .readers.input_file import InputFile as InputFile
from .readers.repeats import splits as splits
from .readers.sheet import Sheet as Sheet
from .readers.table import Table as Table
from .readers.unused import ask_about_unread as ask_about_unread
from .readers.vehicles import without_other_vehicles as without_other_vehicles
from .rules import ENDLESS as ENDLESS, NO_RULE as NO_RULE, Rule as Rule
from .scenario import Scenario as Scenario
from .settings import (
    AppraisalSettings as AppraisalSettings,
    known_keys as known_keys,
)
from .sites.anchors import anchored as anchored
from .sites.rows import NO_ROWS as NO_ROWS, SiteRows as SiteRows
from .sites.site_names import called as called, named as named, node_places as node_places
from .sites.sites import Sites as Sites, bays_taken as bays_taken
from .sites.unlisted import with_unlisted_stops as with_unlisted_stops
from .stored import (
    STORED_KINDS as STORED_KINDS,
    StoredScenario as StoredScenario,
    without_folders as without_folders,
)
from .table_text import csv_text as csv_text, geojson_text as geojson_text, unguarded as unguarded
from .trips.clock import (
    NO_STOP as NO_STOP,
    Clock as Clock,
    StopKind as StopKind,
    after_driving as after_driving,
    after_stop as after_stop,
    clock_with as clock_with,
    fewest_stops as fewest_stops,
    kind_of_stay as kind_of_stay,
    least_standing as least_standing,
    may_drive as may_drive,
    standing_with as standing_with,
    stop_at_limit as stop_at_limit,
)
from .trips.demand import Dates as Dates, Resampled as Resampled
from .trips.drawn import Volumes as Volumes
from .trips.open_road import list_stops as list_stops
from .trips.rows import without_cancelled as without_cancelled
from .trips.trips import (
    default_buffers as default_buffers,
    stops_needed as stops_needed,
    time_of_stops as time_of_stops,
)
from .units import KM_A_MILE as KM_A_MILE, metric_key as metric_key
