"""The sentence above a list of remedies: what they achieve, or why there are none."""

from collections.abc import Sequence

from engine.advice.remedies.link import Remedy
from engine.advice.remedies.mission import MissionSearch
from engine.advice.verdict.link import Verdict
from engine.advice.verdict.requirements import failure_names_text
from engine.scenario.labels import gigabytes_text

_CAUTIONS = {
    "hidden_outage_floor": "the reliance on an unlimited field of view",
    "fec_beyond_capacity": "the need for a code that cannot exist",
    "tolerances_exceed_margin": "the shortfall of margin under the tolerances",
}
_OPTIMIZE = "An optimization of several inputs may do better."


def link_message(verdict: Verdict, remedies: Sequence[Remedy]) -> str:
    """Return the sentence on a link's remedies."""
    at, assessment = f"at {verdict.range_km:g} km", verdict.assessment
    if assessment.state == "passes":
        return f"Every limit is met {at}, so nothing needs to change."
    if assessment.passes and remedies:
        cautions = " or ".join(dict.fromkeys(_CAUTIONS[one.cures[0]] for one in remedies))
        return f"Any one of these changes removes {cautions}, and keeps every limit met."
    if assessment.passes and assessment.cautions == ("tolerances_exceed_margin",):
        return (
            "No change of the laser power, the field of view or the costliest input was found that "
            "covers the tolerances within every limit. Try to tighten the tolerances themselves."
        )
    if assessment.passes:
        return f"No single change removes the caution and keeps every limit met. {_OPTIMIZE}"
    if not remedies:
        return f"No change of one or two inputs was found that passes {at}. {_OPTIMIZE}"
    if len(remedies[0].unrounded) > 1:
        return f"No single change is enough. Any one of these pairs meets every limit {at}."
    return f"Any one of these changes meets every limit {at}."


def mission_message(search: MissionSearch, found: int) -> str:
    """Return the sentences on a search that has ended, having found this many remedies."""
    scenario = search.trials.scenario
    if not search.trials.unchanged.failures:
        return "The mission meets every requirement, so nothing needs to change."
    stopped = f" The search stopped at its limit of {len(search.trials)} trials."
    stopped = stopped if search.is_cut_short else ""
    if found:
        which = "Any one of these changes" if found > 1 else "This change"
        return f"{which} makes the mission pass, in a full study of its life.{stopped}"
    orbits = "orbits, station keeping, " if scenario.contacts.is_designed else ""
    text = (
        f"No change of storage, laser power, rate steps, {orbits}search beam or radio was found "
        f"that makes the mission pass.{stopped}"
    )
    if better := search.improvements():
        alike = (trial for trial in better if trial.failures == better[0].failures)
        best = max(alike, key=lambda trial: trial.gigabytes_per_day)
        text += (
            f" The nearest was “{best.change.label}”, with which the optical link could carry "
            f"{gigabytes_text(best.gigabytes_per_day)} a day, but which still fails on "
            f"{failure_names_text(best.failures)}."
        )
    return text
