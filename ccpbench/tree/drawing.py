"""Draws trees for the terminal and as SVG."""

from html import escape

from rich.text import Text
from rich.tree import Tree

from ccpbench.core.support.wording import plain
from ccpbench.tree.growing import TreeNode

LEGEND = "N0 is kept and N1 given up. A star marks what a strategy fixed at that node."
_CHARACTER, _LINE, _BOX_HEIGHT, _LEVEL, _GAP = 7.3, 15, 54, 104, 14
_FILLS = {"": "#ffffff", "cut off": "#eef1f4", "open": "#fff4d6"}


def _lines(node: TreeNode) -> list[str]:
    value = "" if node.value is None else f"LP {node.value:.6g}"
    sets = [
        f"{name} {{{', '.join(label + '*' * new for label, new in members)}}}"
        for name, members in (("N0", node.kept), ("N1", node.given_up))
    ]
    return [", ".join(filter(None, [value, node.outcome])), *sets]


def for_terminal(node: TreeNode) -> Tree:
    """One line for each node."""
    result, *sets = _lines(node)
    tree = Tree(
        Text("  ").join(
            [
                plain(f"{node.number}. {node.decision}", "bold"),
                plain(result, "dim" if node.outcome else "cyan"),
                plain("  ".join(sets)),
            ]
        )
    )
    tree.children = [for_terminal(child) for child in node.children]
    return tree


def as_svg(trees: dict[str, TreeNode]) -> str:
    """The trees one below another, each under its title."""
    parts, width, top = [], len(LEGEND) * _CHARACTER, 0.0
    for title, root in trees.items():
        parts.append(_text(_GAP, top + 26, title, 'font-size="15" font-weight="bold"'))
        layout = _Layout(top + 42)
        layout.place(root, 0)
        parts += layout.edges + layout.boxes
        width = max(width, *layout.right_edges, len(title) * 9.2)
        top += 42 + len(layout.right_edges) * _LEVEL - 30
    parts.append(_text(_GAP, top + 14, LEGEND))
    size = f'width="{width + 2 * _GAP:.0f}" height="{top + 30:.0f}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="12">\n'
        f'<rect {size} fill="#ffffff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{escape(plain(text).plain)}</text>'


class _Layout:
    """Puts each node as far left as its level allows, and over its children where it can."""

    def __init__(self, top: float) -> None:
        self.edges: list[str] = []
        self.boxes: list[str] = []
        self.right_edges: list[float] = []
        self._top = top

    def place(self, node: TreeNode, depth: int, wanted: float = 0) -> float:
        """Draw a subtree, its root no farther left than `wanted`. Returns the root's centre."""
        if depth == len(self.right_edges):
            self.right_edges.append(0)
        lines = _lines(node)
        lines[0] = f"{node.number}. {lines[0]}"
        width = max(len(line) for line in [*lines, node.decision]) * _CHARACTER + 12
        centre = max(wanted, self.right_edges[depth] + _GAP + width / 2)
        below = [self.place(child, depth + 1, centre - width / 2) for child in node.children]
        if below:
            centre = max(centre, sum(below) / len(below))
        self.right_edges[depth] = centre + width / 2
        y = self._top + depth * _LEVEL
        fill = _FILLS.get(node.outcome, "#fde8e0")
        for child, x in zip(node.children, below, strict=True):
            path = f"M{centre:.0f} {y + _BOX_HEIGHT:.0f} v14 H{x:.0f} v14"
            self.edges.append(f'<path d="{path}" fill="none" stroke="#7a8594"/>')
            self.boxes.append(
                _text(x, y + _LEVEL - 7, child.decision, 'text-anchor="middle" fill="#0061a0"')
            )
        self.boxes.append(
            f'<rect x="{centre - width / 2:.0f}" y="{y:.0f}" width="{width:.0f}" rx="4" '
            f'height="{_BOX_HEIGHT}" fill="{fill}" stroke="#1c2430"/>'
        )
        for at, line in enumerate(lines, start=1):
            self.boxes.append(_text(centre - width / 2 + 6, y + at * _LINE + 1, line))
        return centre
