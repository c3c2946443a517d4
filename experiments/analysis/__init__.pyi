# The public names. `__init__.py` reads this file, and so do type checkers, for which `as` exports a name.

from .formulas import guess_formula as guess_formula
from .paging import is_conservative as is_conservative
from .paging import is_marking as is_marking
from .phases import PhaseStatistics as PhaseStatistics
from .phases import phase_statistics as phase_statistics
from .potential import check_potential as check_potential
from .potential_search import PotentialSearch as PotentialSearch
from .potential_search import find_potential as find_potential
from .remembered_servers import RememberedServers as RememberedServers
from .verdict import Counterexample as Counterexample
from .verdict import Verdict as Verdict
from .work_functions import extended_cost as extended_cost
from .work_functions import is_quasiconvex as is_quasiconvex
from .work_functions import minimisers as minimisers
