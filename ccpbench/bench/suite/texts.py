"""Reads a suite's YAML so that names stay as they are written. `name: 1.10` is not 1.1."""

from copy import copy
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

_TEXT = "tag:yaml.org,2002:str"
# Where the suite has text. True marks a value, and the key None what may stand for a mapping.
_PART = {None: True, "name": True}
_SETTING = dict.fromkeys((None, "name", "description", "preset"), True) | dict.fromkeys(
    ("backend", "branching", "fixing"), _PART
)
# Only the keys and values of a mapping are text. A family may have a number of the same name.
_IN_MAPPINGS = {"": True}
_INSTANCE = dict.fromkeys(
    ("name", "family", "files", "model", "ignore", "sheet", "encoding"), True
) | {"chance": _IN_MAPPINGS}
# Beside `family`, `scenarios` is a count, and a plugin may mean anything by the others.
_BESIDE_MODEL = dict.fromkeys(("scenarios", "columns", "rename", "headings", "separator"), True)
_SUITE = dict.fromkeys(("name", "description", "baseline", "group_by", "optima", "plugins"), True)
_SUITE_PLACES: dict[Any, Any] = _SUITE | {"instances": _INSTANCE, "settings": _SETTING}


def load_yaml(text: str) -> Any:
    """The document as plain Python values."""
    return _load(YAML(typ="safe", pure=True), text)


def load_with_lines(text: str) -> Any:
    """The document as ruamel's own values, which know their lines."""
    return _load(YAML(), text)


def _load(yaml: YAML, text: str) -> Any:
    root = yaml.compose(text)
    return (
        None if root is None else yaml.constructor.construct_document(_typed(root, _SUITE_PLACES))
    )


def _typed(node: Node, places: Any, depth: int = 0) -> Node:
    """Changes go into copies, as an alias may use the same node as a number elsewhere."""
    if not places or depth > 20:  # An alias can make a list contain itself.
        return node
    if isinstance(node, ScalarNode):
        is_text = (places is True or None in places) and not str(node.tag).endswith(":null")
        return ScalarNode(_TEXT, node.value, node.start_mark, node.end_mark) if is_text else node
    node = copy(node)
    if isinstance(node, SequenceNode):
        node.value = [_typed(item, places, depth + 1) for item in node.value]
    elif isinstance(node, MappingNode) and (places is True or places is _IN_MAPPINGS):
        node.value = [
            (key if key.value == "<<" else _typed(key, True), _typed(value, True, depth + 1))
            for key, value in node.value
        ]
    elif isinstance(node, MappingNode):
        below = places | {"<<": places}
        if any(key.value == "model" for key, _ in node.value):
            below |= _BESIDE_MODEL
        node.value = [
            (key, _typed(value, below.get(str(key.value)), depth + 1)) for key, value in node.value
        ]
    return node
