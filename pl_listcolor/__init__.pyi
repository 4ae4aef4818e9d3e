"""The public names. Type checkers read this file, and so does the package, to import each on first
use.
"""

from . import applications as applications
from . import plot as plot
from .constraints import AtMost as AtMost
from .constraints import Constraint as Constraint
from .devices.noise import ErrorRates as ErrorRates
from .errors import BudgetError as BudgetError
from .errors import InputError as InputError
from .errors import LimitError as LimitError
from .errors import ListColorError as ListColorError
from .errors import PendingError as PendingError
from .errors import RemoteError as RemoteError
from .examples import example as example
from .formats import read as read
from .layout import Layout as Layout
from .problem import Problem as Problem
from .search.amplify import amplify as amplify
from .search.count import count as count
from .search.dry_run import dry_run as dry_run
from .search.estimate import estimate as estimate
from .search.fewest_colors import fewest_colors as fewest_colors
from .search.grover_search import GroverSearch as GroverSearch
from .search.minimize import minimize as minimize
from .search.results import Count as Count
from .search.results import Estimate as Estimate
from .search.results import Result as Result
from .search.results import Status as Status
from .search.solve import solve as solve
from .search.train_weights import TrainedWeights as TrainedWeights
from .search.train_weights import train_weights as train_weights
from .synthesis.amplification import Amplification as Amplification
from .synthesis.oracle.reduction import oracle_reduction as oracle_reduction
from .templates.diffusion import ColoringDiffusion as ColoringDiffusion
from .templates.edge_oracle import EdgeOracle as EdgeOracle
from .templates.grover import ColoringGrover as ColoringGrover
from .templates.hamiltonian import conflict_hamiltonian as conflict_hamiltonian
from .templates.list_superposition import ListSuperposition as ListSuperposition
from .templates.oracle import ColoringOracle as ColoringOracle
from .templates.projector import ProperProjector as ProperProjector
from .templates.success import success as success
from .templates.superposition import ColoringSuperposition as ColoringSuperposition

__version__: str
