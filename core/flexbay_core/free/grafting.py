"""Changes to a slicing tree. Each notes in `Tree.undo` what it overwrites."""

from flexbay_core.free.tree import CUT, PARENT, Tree, list_below
from flexbay_core.runtime.jit import inline, unsigned
from flexbay_core.runtime.rng import below

SWAP_LEAVES, SWAP_BRANCHES, GRAFT_LEAF, GRAFT_BRANCH, TURN = range(5)
GRAFT_ODDS = (24.0, 12.0, 30.0, 20.0, 14.0)


@inline
def relink(tree: Tree, node: int, column: int, value: int) -> None:
    entry = tree.undo[unsigned(tree.books[0].undone)]
    entry[0], entry[1], entry[2] = node, column, tree.links[unsigned(node), unsigned(column)]
    tree.links[unsigned(node), unsigned(column)] = value
    tree.books[0].undone += 1


@inline
def take_back(tree: Tree) -> None:
    for step in range(tree.books[0].undone):
        entry = tree.undo[unsigned(tree.books[0].undone - 1 - step)]
        tree.links[unsigned(entry[0]), unsigned(entry[1])] = entry[2]


@inline
def parent_of(tree: Tree, node: int) -> int:
    return int(tree.links[unsigned(node), PARENT])


@inline
def side_of(tree: Tree, node: int) -> int:
    return int(tree.links[unsigned(parent_of(tree, node)), 1] == node)


@inline
def _hang(tree: Tree, parent: int, side: int, child: int) -> None:
    relink(tree, parent, side, child)
    relink(tree, child, PARENT, parent)


@inline
def _meeting(tree: Tree, one: int, two: int) -> int:
    """Return the lowest node that has both below it, or is one of them."""
    books, holder = tree.books[0], len(tree.links) - 1
    books.stamp += 1
    while one != holder:
        tree.marks[unsigned(one)], one = books.stamp, parent_of(tree, one)
    while tree.marks[unsigned(two)] != books.stamp:
        two = parent_of(tree, two)
    return two


@inline
def _climb(tree: Tree, node: int, steps: int) -> int:
    for _ in range(steps):
        node = parent_of(tree, node) if parent_of(tree, node) != len(tree.links) - 1 else node
    return node


@inline
def _second(tree: Tree, one: int, wants_leaf: bool, bits: int) -> int:
    """Draw a node: any, or one near `one` in the tree, or one at a partner in trade."""
    count, way = len(tree.leaves), bits & 3
    if way == 0:
        return below(tree.random, count if wants_leaf else 2 * count - 1)
    if way == 1 and one < count:
        node = _climb(tree, tree.partners[unsigned(one), (bits >> 2) & 7], (bits >> 5) & 1)
        steps = (bits >> 6) & 1
    else:
        node, steps = _climb(tree, one, 1 + ((bits >> 2) & 3)), (bits >> 4) & 3
    for step in range(40 if wants_leaf else steps):
        if node < count:
            break
        node = tree.links[unsigned(node), (bits >> (8 + step)) & 1]
    return node


@inline
def _turn(tree: Tree, top: int, way: int) -> None:
    """Change one cut's order (0) or axis (1, 2), or mirror (3, 4) or transpose (5 to 7) all below it."""
    tree.order[0, 0] = top
    for position in range(list_below(tree, top)[0] if way >= 3 else 1):
        node = tree.order[0, unsigned(position)]
        first, second, cut = tree.links[node, 0], tree.links[node, 1], tree.links[node, CUT]
        if way == 0 or way == 2 or way == 3 + cut or way == 6 + cut:
            relink(tree, node, 0, second)
            relink(tree, node, 1, first)
        if way == 1 or way == 2 or way >= 5:
            relink(tree, node, CUT, 1 - cut)


@inline
def graft(tree: Tree, kind: int, bits: int) -> tuple[int, int]:
    """Make a move. Return the node at the top of the change, and the one that was there; or -1."""
    count = len(tree.leaves)
    tree.books[0].undone = 0
    if kind == TURN:
        top = count + below(tree.random, count - 1)
        _turn(tree, top, bits & 7)
        return top, top
    is_leaf = kind in (SWAP_LEAVES, GRAFT_LEAF)
    one = below(tree.random, count) if is_leaf else count + below(tree.random, count - 1)
    two = _second(tree, one, kind == SWAP_LEAVES, bits >> 2)
    top, parent = _meeting(tree, one, two), parent_of(tree, one)
    if top == one or (kind <= SWAP_BRANCHES and top == two) or two == parent:
        return -1, -1
    side = side_of(tree, one)
    if kind <= SWAP_BRANCHES:
        _hang(tree, parent_of(tree, two), side_of(tree, two), one)
        _hang(tree, parent, side, two)
        return top, top
    holder, held = parent_of(tree, top), side_of(tree, top)
    _hang(tree, parent_of(tree, parent), side_of(tree, parent), tree.links[unsigned(parent), 1 - side])
    _hang(tree, parent_of(tree, two), side_of(tree, two), parent)
    _hang(tree, parent, bits & 1, one)
    _hang(tree, parent, 1 - (bits & 1), two)
    relink(tree, parent, CUT, (bits >> 1) & 1)
    return tree.links[unsigned(holder), held], top
