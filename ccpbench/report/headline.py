"""The answer in words: which setting wins, by how much, and how sure that is."""

from ccpbench.bench.results.terms import special_terms
from ccpbench.core.support.wording import counted, percent
from ccpbench.report.interval import FEWEST_INSTANCES, LEVEL
from ccpbench.report.statistics import SpeedUp
from ccpbench.report.study import Study


def headline(study: Study) -> list[str]:
    """A first sentence, and those that qualify it."""
    return [*_standing(study), *special_terms(study.plan)]


def _standing(study: Study) -> list[str]:
    if not study.trials:
        return ["No trial has been finished by every setting yet, so there is nothing to compare."]
    if not study.compared:
        return _by_gaps(study)
    best, *rest = study.scores
    record = f"{best.solved:,} of {best.trials:,} trials, in a mean of {best.seconds:.3g} s"
    if best.wrong:
        return ["No setting wins: each gave a wrong or disputed answer."]
    if not rest:
        return [f"{best.setting} solved {record}.", *_on_open_trials(study)]
    rivals = {score.setting: score for score in rest}
    sentences, sure = [], False
    for name in dict.fromkeys([rest[0].setting, study.baseline]):
        found = study.speed_up(best.setting, name)
        if found is None or name not in rivals:
            continue
        roles = ["runner-up"] * (name == rest[0].setting) + ["baseline"] * (name == study.baseline)
        is_faster = found.significant and found.ratio > 1 and not best.open.gap > rest[0].open.gap
        sure |= "runner-up" in roles and (is_faster or rest[0].wrong > 0)
        wrong = " and gave wrong answers" if rivals[name].wrong else ""
        sentences.append(
            f"It is {found.ratio:.3g} times as fast as the {' and '.join(roles)}, {name}, which "
            f"solved {rivals[name].solved:,}{wrong}. {_certainty(found)}"
        )
    if not sure and best.solved == rest[0].solved and best.seconds > rest[0].seconds:
        first = f"{best.setting} leads by its gaps: it solved {record}."
    else:
        first = f"{best.setting} {'wins' if sure else 'leads'}: it solved {record}."
    return [first, *sentences, *_on_open_trials(study)]


def _by_gaps(study: Study) -> list[str]:
    """Gaps get no test of significance, so nobody "wins" by them."""
    best, *rest = study.scores
    unsolved = f"No setting solved any of the {len(study.trials):,} trials"
    if best.wrong:
        return [f"{unsolved}, and each gave a wrong or disputed answer."]
    if not any(score.open.solutions for score in study.scores):
        return [f"{unsolved}, or found a solution."]
    is_ahead = rest and best.merit() < rest[0].merit()
    return [
        f"{unsolved}{f', but {best.setting} leads' if is_ahead else ''}.",
        *_on_open_trials(study),
    ]


def _on_open_trials(study: Study) -> list[str]:
    if not study.open:
        return []
    sentences = [
        f"{score.setting} has {counted(score.open.solutions, 'solution')}, a mean gap of "
        f"{percent(score.open.gap)} and a primal-dual integral of {score.open.integral:.3g} s"
        f"{', but gave wrong answers' if score.wrong else ''}."
        for score in study.scores[:2]
    ]
    where = f"On the {counted(len(study.open), 'trial')} that no setting solved, "
    return [where * bool(study.compared) + " ".join(sentences)]


def _certainty(found: SpeedUp) -> str:
    if found.p_value is None:
        return "One instance cannot tell whether that holds in general."
    if found.instances < FEWEST_INSTANCES:
        return f"There are too few instances to be sure. That takes {FEWEST_INSTANCES}."
    figures = f"p = {found.p_value:.2g}, {found.instances:,} instances"
    if found.interval:
        figures = f"95% interval {found.interval[0]:.3g} to {found.interval[1]:.3g}, {figures}"
    if found.significant:
        return f"That is significant at the {LEVEL:.0%} level ({figures})."
    return f"That could be chance ({figures})."
