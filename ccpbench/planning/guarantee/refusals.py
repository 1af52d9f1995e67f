"""Problems for which no guarantee can be given, and what to do about each."""

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.errors import InputError
from ccpbench.planning.guarantee.counts import confidence_each
from ccpbench.planning.guarantee.split import fewest_to_fit, least_epsilon, needs


def refuse_unsuited(problem: Problem) -> None:
    """Only right-hand sides may be random, and each scenario must be one draw."""
    if problem.has_random_coefficients:
        raise InputError(
            f"A guarantee calibrates right-hand sides, and {problem.name} has random coefficients. "
            "Solve without a confidence, and test the plan on unseen scenarios with --validate."
        )
    for part in problem.chance:
        if (part.weights != 1).any():
            these = f"Those of '{part.name}'" if problem.chance[1:] else "These"
            raise InputError(
                "A guarantee needs equally likely scenarios, since it counts each as one "
                f"independent draw. {these} have unequal probabilities, which say nothing of how "
                "much was observed. Give one line for each observation, or solve without a "
                "confidence."
            )


def refuse_too_few(problem: Problem, confidence: float) -> None:
    """It names the constraint that lacks the most."""
    several, lacking = len(problem.chance) > 1, []
    for part, needed in zip(problem.chance, needs(problem, confidence), strict=True):
        if needed is None:
            raise InputError(
                "No number of scenarios can guarantee an epsilon of 0, since the next one may "
                "always be worse than all before it. Allow some risk"
                + f" in '{part.name}'" * several
                + ", or solve without a confidence."
            )
        lacking.append((needed - len(part.scenarios), needed, part))
    shortfall, needed, part = max(lacking, key=lambda entry: entry[0])
    if shortfall <= 0:
        return
    count, each = len(part.scenarios), confidence_each(confidence, len(problem.chance))
    remedy = "Give more scenarios, or ask for less."
    if (risk := least_epsilon(count, each, fewest_to_fit(problem, part))) is not None:
        remedy = f"Give more, or allow an epsilon of at least {risk:g}."
    asked = f"A guarantee at epsilon {float(part.epsilon):g} and confidence {confidence:g}"
    if several:
        asked = (
            f"To hold for {len(problem.chance):,} chance constraints at once with confidence "
            f"{confidence:g}, a guarantee gives each the confidence {each:.8g}. At epsilon "
            f"{float(part.epsilon):g}, '{part.name}' then"
        )
    raise InputError(
        f"{asked} needs at least {needed:,} scenarios, and there are {count:,}. {remedy}"
    )
