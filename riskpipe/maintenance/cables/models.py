"""The solver behind each value of the `model` setting."""

from riskpipe.config.maintenance import PolicyModel
from riskpipe.maintenance.cables.published import PublishedSolver
from riskpipe.maintenance.cables.solver import PolicySolver

SOLVERS: dict[PolicyModel, type[PolicySolver]] = {"immediate": PolicySolver, "published": PublishedSolver}
