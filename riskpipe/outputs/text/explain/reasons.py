"""Why a cable is in or out of the plan, worked out from the published tables."""

from typing import Any

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import clipped, counted, listed, money, number
from riskpipe.planning.model.area_overlay import CLOSED, JOINT
from riskpipe.risk.benefit import avoided_failures, discounted_years, yearly_gains
from riskpipe.risk.plan_start import PlanStart


class Subject:
    """A cable in service, with its rows in a run's tables."""

    def __init__(self, facts: Facts, cable_id: str) -> None:
        self.results, self.config, self.plan = facts.results, facts.config, facts.plan
        self.table = facts.published
        self._id = cable_id
        self.cable: Any = next(self.rows("cables").itertuples())
        self.planned: Any = next(self.rows("replacements").itertuples(), None)

    def rows(self, name: str) -> pd.DataFrame:
        table = self.table(name)
        return table[table["cable_id"] == self._id]

    def areas(self, kind: str) -> pd.DataFrame:
        rows = self.rows("cable_areas")
        return rows[rows["kind"] == kind]

    def money(self, value: float) -> str:
        return money(value, self.config.outputs.currency)

    def binding(self, *endings: str) -> list[str]:
        """The limits of the cable's region, with one of these endings, that change the plan."""
        region = self.cable.region if self.planned is None else self.planned.region
        settings = [f"regions.{region}.{ending}".casefold() for ending in endings]
        limits = self.table("plan_limits")
        names = limits["setting"][limits["price"] > 1e-9]
        return [name for name in names if name.casefold().startswith(tuple(settings))]


def why_in(subject: Subject) -> list[str]:
    row, plan, money = subject.planned, subject.plan, subject.money
    avoids = f"avoids {money(row.risk_avoided)} of" if row.risk_avoided >= 0 else "adds to the"
    words = [f"That costs {money(row.cost)} and {avoids} risk."]
    if plan["benefit_measure"] == "customer_minutes":
        words.append(f"It saves {number(row.benefit)} discounted customer minutes.")
    if plan["benefit_measure"] == "life_cycle":
        words.append(f"Its life-cycle saving is {money(row.benefit)}.")
    if pd.notna(subject.cable.decided):
        left = "chose only its year" if row.reason == "must replace" else "had no choice"
        words.append(f"It follows a decision, so the optimiser {left}.")
    elif row.reason == "committed":
        words.append("The work is already committed, so the optimiser had no choice.")
    elif row.reason == "must replace":
        words.append("It is listed in plan.must_replace, so the optimiser chose only its year.")
    elif row.reason == "end of life":
        words.append(f"It reaches its end of life in {subject.cable.end_of_life_year}, so it must go.")
    elif row.reason == "stub":
        words.append(_as_stub(subject))
    elif floors := subject.binding("min"):
        words.append(f"It is among the best ways to meet the floor {listed(floors)}.")
    elif plan["objective"] == "least cost":
        words.append("It is part of the cheapest way found to meet the risk limit.")
    elif plan["objective"] == "most benefit less cost":
        words.append("No budget is set, so the plan takes all work that pays for itself.")
    else:
        words.append("It is part of the work that brings most benefit within the limits.")
    if row.joint_saving > 0:
        names = subject.areas(JOINT).query("year == @row.year")["name"].dropna()
        works = f"the joint works '{clipped(names.iloc[0])}'" if len(names) else "joint works"
        words.append(f"Sharing the trench of {works} saves {money(row.joint_saving)}.")
    others = int((subject.table("replacements")["project_id"] == row.project_id).sum()) - 1
    name = f" ({clipped(row.project_name)})" if pd.notna(row.project_name) else ""
    if others:
        shared = f", which share one mobilisation of {money(subject.config.plan.mobilisation_cost)}"
        project = f"It forms project {row.project_id}{name} with {counted(others, 'other cable')}"
        words.append(f"{project}{shared if row.mobilisation_cost else ''}.")
    elif row.mobilisation_cost:
        words.append(f"It is project {row.project_id}{name} by itself; the cost includes its mobilisation.")
    return [*words, *_whether_it_pays(subject)]


def _whether_it_pays(subject: Subject) -> list[str]:
    row, projects = subject.planned, subject.table("projects")
    value = projects["net_present_value"][projects["project_id"] == row.project_id].sum(min_count=1)
    if pd.isna(value):  # results from before there was a net present value
        return ["Its benefit is below its cost, so it is flagged."] * bool(row.below_cost)
    outcome = f"{'loses' if row.below_cost else 'gains'} {subject.money(abs(value))}"
    text = f"Against waiting until after {subject.plan['last_year']}, its project {outcome}"
    return [f"{text} (net present value){', so it is flagged' * bool(row.below_cost)}."]


def _as_stub(subject: Subject) -> str:
    return f"It is a stub, and is only replaced with cable {clipped(subject.cable.replaced_with)}."


def _why_it_does_not_pay(subject: Subject) -> str:
    """Empty if it pays, or if the plan does not mind."""
    cable, settings, value = subject.cable, subject.config.plan, subject.cable.net_present_value
    if settings.fund_below_cost and subject.plan["objective"] != "most benefit less cost":
        return ""
    rule = "." if settings.fund_below_cost else ", and plan.fund_below_cost is false."
    if pd.isna(value):  # results from before there was a net present value
        is_below = cable.below_cost and not len(subject.areas(JOINT))
        return f"Its benefit is below its cost{rule}" if is_below else ""
    if cable.below_cost:
        return f"In every plan year, replacing it would lose money against waiting{rule}"
    if 0 <= value < settings.mobilisation_cost:
        gain = f"It would gain {subject.money(value)} over waiting"
        return f"{gain}, too little for a mobilisation of its own. No project that it could share was chosen."
    return ""


def why_out(subject: Subject) -> list[str]:
    cable, plan, settings = subject.cable, subject.plan, subject.config.plan
    closed = subject.areas(CLOSED)
    if cable.plan_status == "excluded":
        return [
            "A decision keeps it out."
            if pd.notna(cable.decided)
            else "It is listed in plan.must_not_replace."
        ]
    if pd.notna(cable.replaced_with):
        return [_as_stub(subject)]
    if cable.length_m > (settings.largest_project_m or np.inf):
        return ["It is longer than plan.largest_project_m."]
    if len(closed) == settings.years:
        return ["It lies in an area that is closed to digging in every plan year."]
    words = [f"Its ground is closed to digging in {listed([*closed['year'].astype(str)], 30)}."] * bool(
        len(closed)
    )
    budgets = subject.table("plan_years")["budget"].fillna(np.inf).clip(upper=settings.budget_total)
    cost = _cost_by_year(subject)
    is_due = pd.notna(cable.end_of_life_year) and cable.end_of_life_year <= plan["last_year"]
    if is_due and "net_present_value" in plan:
        reason = "The plan's limits do not leave room for all the cables that reach their end of life."
    elif plan["programme"] == "joint_works" and not len(subject.areas(JOINT)):
        reason = "The plan is confined to joint works, and it lies in none."
    elif cable.benefit <= 0 and plan["benefit_measure"] != "life_cycle":
        reason = "A new cable is not forecast to fail less often, so replacing it would gain nothing."
    elif (cost + settings.mobilisation_cost > budgets.to_numpy()).all():
        reason = "It costs more than any one year's budget."
    elif plan["objective"] == "least cost":
        reason = "The risk limit is met more cheaply with other cables."
    elif losing := _why_it_does_not_pay(subject):
        reason = losing
    elif plan["objective"] == "most benefit less cost":
        reason = "It pays by itself, but not with the mobilisation or the limits that come with it."
    elif cable.length_m < (settings.smallest_project_m or 0):
        reason = "It is shorter than plan.smallest_project_m, and no project that it could join was chosen."
    else:
        reason = _outbid(subject, cost, closed)
    caps = subject.binding("max")
    return [*words, reason, *[f"Its region is also held back by {listed(caps)}."] * bool(caps)]


def _cost_by_year(subject: Subject) -> Floats:
    saving = subject.areas(JOINT).set_index("year")["saving"].reindex(subject.table("plan_years")["year"])
    return subject.cable.replacement_cost * (1 - saving.fillna(0).to_numpy())


def _outbid(subject: Subject, cost: Floats, closed: pd.DataFrame) -> str:
    """Set the cable's return per unit of money beside the budget's price, in its best year."""
    cable, settings, years = subject.cable, subject.config.plan, subject.table("plan_years")
    price = years["marginal_benefit"].to_numpy()
    if settings.benefit == "life_cycle" or not (price > 0).all() or not (cost > 0).all():
        return "Other cables bring more benefit within the plan's limits."
    curves = PlanStart.of(settings, subject.results.period.first_plan_year).curves(
        {"cable_curves": subject.rows("cable_curves"), "age_curves": subject.table("age_curves")}
    )
    per_failure, unit = (
        (cable.impact, "") if settings.benefit == "risk" else (cable.customer_minutes, " minutes")
    )
    benefit = avoided_failures(curves, settings.years, subject.config.risk)[0] * per_failure
    if settings.benefit == "risk":
        benefit += yearly_gains(subject.rows("cables")) * discounted_years(
            settings.years, subject.config.risk
        )
    best = int(np.where(years["year"].isin(closed["year"]), -np.inf, benefit / cost / price).argmax())
    own, alone = benefit[best] / cost[best], benefit[best] / (cost[best] + settings.mobilisation_cost)
    returns = (
        f"in {years['year'].iloc[best]}, its best chance, it would return {number(own)}{unit} per unit spent"
    )
    last = f"the last money of that year returns {number(price[best])}"
    if own < price[best]:
        return f"The budget does more elsewhere: {returns}, while {last}."
    if alone < price[best]:
        by_itself = f"only {number(alone)} as a project of its own"
        return f"Mobilisation tips it: {returns}, but {by_itself}, while {last}."
    return f"It is good enough, but did not fit within the limits beside the rest: {returns}, and {last}."
