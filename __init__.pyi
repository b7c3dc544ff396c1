# The public names. Type checkers read this file, and `__init__.py` loads each name from it.

from .api.building import (
    Build as Build,
    CheckFailedError as CheckFailedError,
    build as build,
    to_qiskit as to_qiskit,
)
from .api.checking import verify as verify
from .api.comparison import TableRow as TableRow, TableRun as TableRun, tables as tables
from .api.counting import (
    breakdown as breakdown,
    call_graph as call_graph,
    count as count,
    dependency_graph as dependency_graph,
)
from .api.drawing import draw as draw
from .api.estimating import crossover as crossover, estimate as estimate, sweep as sweep
from .api.generating import catalogue as catalogue, generate as generate
from .api.heuristics import (
    ObjectiveCosts as ObjectiveCosts,
    objective_costs as objective_costs,
    search_cost as search_cost,
)
from .api.plotting import (
    plot_breakdown as plot_breakdown,
    plot_circuit as plot_circuit,
    plot_crossover as plot_crossover,
    plot_front as plot_front,
    plot_over as plot_over,
    plot_timeline as plot_timeline,
)
from .api.running import Result as Result, Sample as Sample, run as run
from .api.targets import Source as Source, Target as Target, load as load
from .api.testing import assert_correct as assert_correct, legal_inputs as legal_inputs
from .api.varying import count_over as count_over, estimate_over as estimate_over
from .circuits.formula.entries import compute as compute
from .circuits.problems.clauses import Clauses as Clauses
from .circuits.problems.model import Labs as Labs, Problem as Problem, SpinModel as SpinModel
from .estimate.breakdown import BreakdownRow as BreakdownRow
from .estimate.counts import Counts as Counts
from .estimate.crossover import Crossover as Crossover
from .estimate.factories import Factory as Factory
from .estimate.hardware import Hardware as Hardware
from .estimate.logical import Logical as Logical
from .estimate.physical import Estimate as Estimate
from .netlist.building.builder import Builder as Builder
from .netlist.building.recorder import Outcome as Outcome
from .netlist.circuit import Circuit as Circuit
from .netlist.contracts.contract import Action as Action, Contract as Contract, Quantity as Quantity
from .netlist.contracts.expr import Expr as Expr, final as final, var as var
from .netlist.display import Rows as Rows
from .netlist.errors import ToffolioError as ToffolioError, ToffolioWarning as ToffolioWarning
from .netlist.register import Register as Register, Role as Role, Wire as Wire, Wires as Wires
from .read.problems.load import load_problem as load_problem
from .verify.engines.tracing import Snapshot as Snapshot
from .verify.report import Counterexample as Counterexample, Lemma as Lemma, Report as Report

__version__: str

list = catalogue
