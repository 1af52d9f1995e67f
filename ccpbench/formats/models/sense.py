"""Settles whether a model is maximised, from what its file and the user say."""

from dataclasses import replace

from ccpbench.core.support.errors import InputError, note
from ccpbench.formats.models.linear import LinearModel, LostSense


def stated_sense(maximize: bool | None, minimize: bool | None) -> bool | None:
    """Whether the user asks for a maximum. None leaves it to the model."""
    if maximize not in (None, True, False) or minimize not in (None, True, False):
        raise InputError("maximize and minimize must be true or false.")
    if maximize and minimize:
        raise InputError("Give --maximize or --minimize, not both.")
    if maximize == minimize:
        return None
    return not minimize if maximize is None else bool(maximize)


def with_sense(model: LinearModel, stated: bool | None, source: str) -> LinearModel:
    """The model with the sense that the user states, if they do."""
    if stated is None:
        if model.lost_sense is LostSense.DROPPED:
            note(
                f"{source}: the tool that wrote this does not record the sense. "
                "The objective is minimised, unless you give --maximize."
            )
        return model
    if stated and model.lost_sense is LostSense.NEGATED:
        note(
            f"{source}: the tool that wrote this negates the costs of a maximisation. "
            "As you give --maximize, their signs are changed back."
        )
        return replace(model, maximize=True, cost=0.0 - model.cost)
    if model.maximize == (not stated):
        said, done = ("minimise", "maximised") if stated else ("maximise", "minimised")
        note(f"{source} says to {said} its objective. As you ask, that is {done} instead.")
    return replace(model, maximize=stated)
