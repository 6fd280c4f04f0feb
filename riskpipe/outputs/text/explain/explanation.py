"""One cable in plain words: the decision, its reason, and the evidence behind it."""

from typing import Any

import pandas as pd

from riskpipe.config.plan import OLDEST_FIRST, engineers_rule_name
from riskpipe.errors import InputError
from riskpipe.forecast.cable_survival import survival_curve
from riskpipe.outputs.tables.carried import with_carried
from riskpipe.outputs.text.decisions import decision_story
from riskpipe.outputs.text.explain.reasons import Subject, why_in, why_out
from riskpipe.outputs.text.explain.restoration import restoration_story
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.kinds import gained, gains_by_kind, impact_by_kind
from riskpipe.outputs.text.wording import clipped, counted, listed, number, percent, sentence, span
from riskpipe.planning.model.fleet import nearest_id
from riskpipe.results import Results

_LINKS = {
    "recorded": "the log names this cable",
    "trace": "traced from the caller to a repair piece",
    "spatial": "a repair piece of that year lies nearby",
    "nearest": "no repair piece was found, so the nearest cable was taken",
}


def explain_cable(results: Results, given_id: str, with_survival: bool = False) -> list[str]:
    """Return paragraphs on the cable with this id, or on the cable that holds the segment with this id."""
    if "cables" not in results.tables:
        raise InputError("This run has no cables, so there is no plan to explain.")
    cables, cable_id, preface = results.tables["cables"], given_id.strip(), []
    if not (cables["cable_id"] == cable_id).any():
        segments = results.tables["segments"]
        own = segments[segments["segment_id"] == cable_id]
        if len(own) and own["cable_id"].iloc[0] != cable_id:
            kind = "a repair piece in" if own["is_repair_piece"].iloc[0] else "a segment of"
            preface = [f"{clipped(cable_id)} is {kind} cable {clipped(own['cable_id'].iloc[0])}."]
            cable_id = own["cable_id"].iloc[0]
        if not (segments["cable_id"] == cable_id).any():
            return _left_out(results, cable_id)
        if not (cables["cable_id"] == cable_id).any():
            gone = f"Cable {clipped(cable_id)} was no longer in service on {results.period.end}, so it has no"
            return [*preface, f"{gone} forecast and no place in the plan.", _history(results, cable_id)]
    facts = Facts(results)
    subject, decided = Subject(facts, cable_id), decision_story(facts, cable_id)
    if subject.planned is None and subject.cable.action == "replace":
        done = (
            f"Cable {clipped(cable_id)} is replaced in {subject.cable.action_year}, before the plan starts."
        )
        done += " That work is committed, and is not paid from the plan's budget."
        return [*preface, done, *filter(None, [decided]), _identity(subject), _history(results, cable_id)]
    paragraphs = [
        _decision(subject),
        decided,
        _identity(subject),
        _history(results, cable_id),
        _forecast(subject),
    ]
    if with_survival:
        paragraphs.append(_survival(results, cable_id))
    paragraphs.append(restoration_story(subject.cable))
    return [*preface, *filter(None, [*paragraphs, _worth(subject), _robustness(subject)])]


def _left_out(results: Results, cable_id: str) -> list[str]:
    findings = results.tables["findings"]
    own = findings[(findings["record_id"] == cable_id) & (findings["input"] == "cables")]
    if not len(own):
        hint = nearest_id(cable_id, results.tables["cables"]["cable_id"]) or " The `cables` layer lists them."
        raise InputError(f"This run has no cable or segment with the id '{clipped(cable_id)}'.{hint}")
    reasons = " ".join(f"{sentence(row.problem)} {sentence(row.handling)}" for row in own.itertuples())
    return [f"{clipped(cable_id)} is in the register, but is not a cable in service in this run. {reasons}"]


def _decision(subject: Subject) -> str:
    cable, plan, name = subject.cable, subject.plan, f"Cable {clipped(subject.cable.cable_id)}"
    if subject.planned is not None:
        words = [f"{name} is in the plan: it is replaced in {subject.planned.year}.", *why_in(subject)]
    else:
        years = span(plan["first_year"], plan["last_year"])
        words = [f"{name} is not in the plan for {years}.", *why_out(subject)]
    return " ".join([*words, *_policy(subject, cable)])


def _policy(subject: Subject, cable: Any) -> list[str]:
    """How the decision stands to the cable policy, which knows no budget."""
    best, words = cable.policy_replace_year, []
    if pd.notna(cable.cost_of_waiting):
        deferred = "It is deferred: " if cable.plan_status == "deferred" else ""
        due = f"{deferred}{'if' if deferred else 'If'} money were no limit it would be replaced in {best}"
        if pd.notna(cable.end_of_life_year) and cable.end_of_life_year <= best:
            words.append(f"{due}, since it reaches its end of life in {cable.end_of_life_year}.")
        else:
            words.append(f"{due}, and waiting is expected to cost {subject.money(cable.cost_of_waiting)}.")
    elif pd.isna(best):
        words.append("On life-cycle cost alone it would not be replaced within the policy's horizon.")
    elif subject.planned is None or best != subject.planned.year:
        words.append(f"On life-cycle cost alone its best year for replacement is {best}.")

    work = subject.rows("maintenance_plan")
    if len(work):
        words.append(f"Meanwhile, maintain it in {listed([str(year) for year in work['year']], 10)}.")
    elif cable.action == "maintain":
        words.append(f"The next action is to maintain it in {cable.action_year}.")
    elif subject.planned is None:
        words.append("The advice is to keep it, and repair it if it fails.")
    return words


def _identity(subject: Subject) -> str:
    cable, segments = subject.cable, subject.rows("segments")
    material = f" of {clipped(cable.material)}" if pd.notna(cable.material) else ""
    laid = (
        f"in about {cable.install_year} (estimated)"
        if cable.install_estimated
        else f"in {cable.install_year}"
    )
    network = f", in network {clipped(cable.network_id)}" if pd.notna(cable.network_id) else ""
    pieces = int(segments["is_repair_piece"].sum())
    repairs = f" It holds {counted(pieces, 'repair piece')}." if pieces else ""
    return f"It is {number(cable.length_m)} m{material}, laid {laid}{network}.{repairs}{_carried(subject)}"


def _carried(subject: Subject) -> str:
    columns, rows = with_carried(subject.results, (), subject.rows("cables")[["cable_id"]])
    values = [(column.name, rows[column.name].iloc[0]) for column in columns]
    known = [f"{clipped(name)}: {clipped(str(value))}" for name, value in values if pd.notna(value)]
    return f" The register gives {'; '.join(known)}." if known else ""


def _history(results: Results, cable_id: str) -> str:
    outages, period = results.tables["outages"], results.period
    own = outages[outages["cable_id"] == cable_id].sort_values("started", kind="stable")
    if not len(own):
        return f"No outage from {period.start} to {period.end} was linked to it."
    lines = [f"{counted(len(own), 'outage')} {'was' if len(own) == 1 else 'were'} linked to it:"]
    for outage in own.itertuples():
        cause = f", {clipped(outage.cause)}" if pd.notna(outage.cause) else ""
        day = f"{outage.started:%Y-%m-%d}" if pd.notna(outage.started) else "undated"
        evidence = _LINKS.get(outage.link_method, outage.link_method)
        line = f"  - {day} (outage {clipped(outage.outage_id)}{cause}): {evidence}"
        line += f"; link method {outage.link_method}, confidence {percent(outage.link_confidence)}."
        if not outage.counted:
            line += " It is not counted: it was set aside, or falls outside the observation period."
        elif not outage.is_ageing:
            line += " Its cause is not ageing, so it is not counted as a failure."
        elif pd.notna(outage.repeat_of):
            line += f" It is a further trip of the failure {clipped(outage.repeat_of)}."
        lines.append(line)
    return "\n".join(lines)


def _forecast(subject: Subject) -> str:
    cable, cables = subject.cable, subject.results.tables["cables"]
    horizon = counted(subject.config.risk.horizon_years, "year")
    words = f"The forecast is {counted(cable.expected_failures, 'failure', 2)} in the next {horizon}"
    if pd.notna(cable.expected_failures_high):
        low, high = number(cable.expected_failures_low, 2), number(cable.expected_failures_high, 2)
        words += f" (plausibly {low} to {high})"
    words += f", with a chance of {percent(cable.failure_probability)} of at least one."
    average = cables["expected_failures"].sum() / cables["length_m"].sum() * cable.length_m
    if average > 0:
        words += (
            f" Per metre that is {number(cable.expected_failures / average, 2)} times the fleet's average."
        )
    if pd.notna(cable.forecast_drivers) and cable.forecast_drivers:
        words += f" What drives it: {sentence(clipped(cable.forecast_drivers))}"
    return words


def _survival(results: Results, cable_id: str) -> str:
    curve = survival_curve(results.tables, cable_id).iloc[5::5]
    lines = (f"  - to age {age}: {percent(chance)}" for age, chance in curve.itertuples(index=False))
    return "\n".join(["By the Cox model, its chance of lasting without a further failure is:", *lines])


def _worth(subject: Subject) -> str:
    cable, money = subject.cable, subject.money
    words, gains = impact_by_kind(cable, money), gains_by_kind(cable, money)
    avoided = cable.benefit - gained(cable)
    gain = f"avoid {money(avoided)} of" if avoided >= 0 else f"add {money(-avoided)} to the"
    return (
        f"{words} That makes its risk {money(cable.risk)}. Replacing it in {subject.plan['first_year']} "
        f"would cost {money(cable.replacement_cost)} and {gain} discounted risk over "
        f"{counted(subject.config.risk.benefit_years, 'year')}.{gains} By benefit per cost its rank is "
        f"{number(cable.rank)} of {number(len(subject.results.tables['cables']))}; the plan funds "
        f"{counted(subject.plan['cables'], 'cable')}."
    )


def _robustness(subject: Subject) -> str:
    words = []
    if pd.notna(share := subject.cable.draw_share):
        draws = subject.config.plan.draws
        words.append(
            f"With the forecast's uncertainty drawn {draws} times, it is chosen in {round(share * draws)}."
        )
    if pd.notna(stays := subject.cable.chosen_in_every_case):
        cases = "of the other discount rates, prices and age curves that were tried"
        words.append(f"It stays in the plan at all {cases}." if stays else f"It drops out at some {cases}.")
    for row in subject.rows("scenario_replacements").itertuples():
        is_rule = row.scenario in (OLDEST_FIRST, engineers_rule_name(subject.config.scenarios))
        who = row.scenario.capitalize() if is_rule else f"The scenario '{clipped(row.scenario)}'"
        words.append(f"{who} would replace it in {row.year}.")
    return " ".join(words)
