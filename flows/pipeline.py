"""The one definition of the pipeline, whoever executes it.

read -> network -> link -> features -> forecast -> risk -> maintain -> select -> publish

Each stage is given only the settings that it needs, so that a change reruns no more than it must. Those
from risk to select are in `plan_stages`.
"""

from pathlib import Path

from riskpipe.config.inputs import CABLE_INPUTS, InputSettings
from riskpipe.config.labels import with_labels
from riskpipe.config.root import Config
from riskpipe.errors import InputError
from riskpipe.features import build_features
from riskpipe.forecast import forecast_failures
from riskpipe.inputs import read_cable_inputs
from riskpipe.inputs.tables.circuits_and_masts import read_circuit_inputs, read_mast_inputs
from riskpipe.inputs.tables.map_layers import read_layers
from riskpipe.maintenance import plan_inspections, plan_masts
from riskpipe.network import build_network, link_outages
from riskpipe.outputs.storage.folder import locked_folder
from riskpipe.results import Results

from . import decisions
from .cache.stages import Stages
from .early_layers import EarlyLayers, early_layers
from .executor import Executor
from .plan_stages import plan_cables
from .publishing import check_destinations, publish
from .study import Study, extended, forecast_study, network_study

_CIRCUIT_INPUTS = ("circuits", "circuit_failures", "inspections")


def run_pipeline(config: Config, out: Path, executor: Executor) -> Results:
    """Run every stage that the configuration has inputs for, and write the results to `out`."""
    _check_inputs(config.inputs)
    with (
        locked_folder(out) as folder,
        Stages(executor, folder.stages if config.execution.reuse else None) as stages,
    ):
        check_destinations(config, folder)
        study = Study()
        with early_layers(executor, config, folder) as early:
            if config.inputs.cables:
                given = decisions.of_run(stages, config.plan, out)
                early.add(study := _forecast_cables(stages, config, early))
                study = plan_cables(stages, config, study, given)
            study = _plan_assets(stages, config, study)
        return publish(stages, config, study, folder, early.unchanged_in(study))


def _forecast_cables(stages: Stages, config: Config, early: EarlyLayers) -> Study:
    sources = _only(config.inputs, CABLE_INPUTS)
    inputs = stages.run(
        "read", read_cable_inputs, sources, config.observation, config.attribute_names, config.shown_names
    )
    assert inputs.period is not None  # there is an outage log
    model, mapper = with_labels(config, inputs.findings).model, stages.mapper
    layers = stages.run("layers", read_layers, config.covariate_layers, inputs.frame)
    network = stages.run("network", build_network, inputs, config.network, config.linking)
    early.add(traced := stages.join(network_study, inputs, network))
    links = stages.run("link", link_outages, inputs, network, config.linking, model.ageing_causes)
    carried = config.register_columns
    features = stages.run(
        "features",
        build_features,
        inputs,
        network,
        links,
        layers,
        model.covariates,
        carried,
        model.quality_materials,
    )
    years = config.risk.horizon_years
    forecast = stages.run(
        "forecast", forecast_failures, network, links, features, inputs.period, model, years, mapper=mapper
    )
    return stages.join(forecast_study, traced, inputs, layers, network, links, features, forecast)


def _plan_assets(stages: Stages, config: Config, study: Study) -> Study:
    """HV circuits and masts, which need no cables."""
    end = study.period.end if study.facts else config.observation.end
    frame = study.frame if study.frame.working_crs else None
    if config.inputs.circuits:
        sources = _only(config.inputs, _CIRCUIT_INPUTS)
        circuits = stages.run("read_circuits", read_circuit_inputs, sources, frame)
        plan = stages.run("circuits", plan_inspections, circuits, config.circuits, end)
        study = extended(extended(study, "read_circuits", circuits), "circuits", plan)
    if config.inputs.masts:
        masts = stages.run(
            "read_masts", read_mast_inputs, _only(config.inputs, ("masts",)), config.masts, frame
        )
        plan = stages.run("masts", plan_masts, masts, config.masts, end, mapper=stages.mapper)
        study = extended(extended(study, "read_masts", masts), "masts", plan)
    return study


def _only(inputs: InputSettings, names: tuple[str, ...]) -> InputSettings:
    return inputs.model_copy(update={name: None for name in inputs.configured() if name not in names})


def _check_inputs(inputs: InputSettings) -> None:
    given = inputs.configured()
    if not given:
        raise InputError("The configuration names no inputs. `riskpipe init FILE...` writes one that does.")
    for group, needed in ((CABLE_INPUTS, ("cables", "outages")), (_CIRCUIT_INPUTS, ("circuits",))):
        present = [name for name in group if name in given]
        if present and (missing := [name for name in needed if name not in given]):
            raise InputError(
                f"A run with [inputs.{present[0]}] needs [inputs.{missing[0]}] too. Add it to the "
                "configuration. (`riskpipe check` works on a network alone.)"
            )
