"""The opening of a report: the verdict in a sentence, and what to do next."""

from causalfit.core.model import stated
from causalfit.report.measurements import Measurements
from causalfit.report.outcome import Outcome


def headline(outcome: Outcome, evidence: Measurements) -> str:
    verdict = {
        "causal": f"The data is causal to within {evidence.check.tolerance:g} in the band that was checked",
        "inconclusive": "This sweep cannot show whether the data is causal",
        "noncausal": "The data is not causal",
    }[evidence.check.verdict]
    if evidence.completion.failures:
        verdict = "The file does not describe the whole network"
    elif outcome.command == "check" and outcome.failures and evidence.check.verdict == "causal":
        verdict += ", but it fails a gate"
    if outcome.command == "check":
        return f"{verdict}."
    if evidence.part and outcome.status != "failed":
        forced = ", forced past a failed gate" * (outcome.status == "forced")
        return f"A {evidence.part.sheet.kind} of {evidence.part.sentence}{forced}. {verdict}."
    if outcome.status == "failed" or not (evidence.fit and evidence.accuracy):
        return f"No model was written. {verdict}."
    fit = evidence.fit
    passivity = stated(fit.model).passivity_word
    model = f"A model of order {fit.model.order} ({passivity}), {evidence.accuracy.error:.2g} RMS from the data"
    if outcome.status == "forced":
        return f"{model}, was forced past a failed gate. {verdict}."
    if evidence.repair:
        cured = evidence.repair.after.verdict != "noncausal"
        verdict = f"The data was not causal, and was {'repaired first' if cured else 'repaired only in part'}"
    return f"{model}. {verdict}."


def next_steps(outcome: Outcome, evidence: Measurements) -> list[str]:
    """Sentences, the most pressing first. Backquotes mark commands."""
    steps = list(outcome.advice)
    if any(bench.status == "failed" for bench in evidence.benches):
        steps.insert(0, "Look at the transient benches below before you use this model: one of them failed.")
    if any(bench.undecided for bench in evidence.benches):
        steps.append("An undecided bench shows nothing either way: the data leaves too much of its waveform open.")
    noncausal = evidence.check.verdict == "noncausal"
    if outcome.status == "failed" and not steps:
        steps.append("Mend the cause given above at its source, or loosen that gate if the design can bear it.")
    if outcome.command == "check":
        if noncausal and _is_the_default_check(evidence) and not evidence.completion.failures:
            steps.append(
                "If the data cannot be made again, `causalfit enforce` writes the nearest causal data and says how "
                "large the change is. `causalfit model` makes the same repair, unless that would pass `--max-error`."
            )
        elif not (noncausal or outcome.failures):
            steps.append("Run `causalfit model` on this file to get its subcircuit.")
    elif outcome.status == "failed":
        steps.append("To see the model regardless, run again with `--force`. Do not sign off with it.")
    else:
        if outcome.status == "forced":
            steps.insert(0, "Do not sign off with this model. Mend the cause given above, and drop `--force`.")
        if evidence.repair:
            steps.append("Compare the raw and repaired responses below: the model follows the repaired one.")
        steps.append("Include the netlist in your deck. Its header names the pins, and the band in which it is valid.")
        steps.append("Run `causalfit testbench` to try the netlist in your own simulators.")
    return steps


def _is_the_default_check(evidence: Measurements) -> bool:
    """Whether a repair would see the same faults."""
    return (evidence.check.method, evidence.check.parameter) == ("ght", "S")
