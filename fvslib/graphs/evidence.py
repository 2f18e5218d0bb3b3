"""Which layout a table has, and which columns hold the ends of its edges.

Files and Python objects obey the same rules. `judge` lists them in order. Each rule finds evidence
for a reading, or passes, or raises `Unclear` with the readings that remain.
"""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from fvslib.graphs import headers
from fvslib.graphs.layouts import NUMBER, Matrix, is_binary, is_mutual, numbers_in

Cells = Sequence[Sequence[str]]

ARROWS = {"->", "-->", "=>", "→", "--", "<->", "-"}
MOST_COLUMNS = 12  # the data are searched for the ends among so many


class Reading(NamedTuple):
    """One way to read a table. The layouts are named as in `--format`."""

    layout: str = "edgelist"
    ends: tuple[int, int] = (0, 1)
    guessed: bool = False  # from the data, against the custom that the ends come first


FIRST_TWO = Reading()
LISTS, NEIGHBOURS = Reading("adjlist", guessed=True), Reading("neighbours", guessed=True)
MATRIX, TRANSPOSED, BIADJACENCY = Reading("matrix"), Reading("transposed"), Reading("biadjacency")
SIF = Reading("sif")
_MEANINGS = {
    "sif": "each row as a vertex, a relation and its targets",
    "adjlist": "each row as a vertex and its neighbours",
    "neighbours": "row i as the neighbours of vertex i",
    "matrix": "an adjacency matrix",
    "transposed": "each column as an edge",
    "biadjacency": "a matrix that joins its rows to its columns",
}


def meaning(reading: Reading, row: Sequence[str] = ()) -> str:
    """A reading in words, with the edge that it makes of `row`."""
    if reading.layout != "edgelist":
        return _MEANINGS[reading.layout]
    i, j = reading.ends
    example = f" ({row[i][:30]} – {row[j][:30]})" if len(row) > max(i, j) else ""
    return f"columns {i + 1} and {j + 1} as the edge{example}"


class Unclear(ValueError):
    """The evidence does not settle how to read a table. The caller says how to choose."""

    def __init__(self, cause: str, *readings: Reading, row: int = 0) -> None:
        super().__init__(cause)
        self.readings, self.row = readings, row


def judge(rows: Cells, names: Sequence[str] = (), spaced: bool = False) -> Reading:
    """How to read rows that are not a square matrix. `spaced` cells were parted at spaces."""
    if not rows:
        return FIRST_TWO
    if ends := _ends_by_name(rows, names):
        return Reading(ends=ends)
    _refuse_oblong_matrix(rows)
    if max(map(len, rows)) > len(names):
        if reading := _as_numbered_lists(rows) or _as_lists(rows):
            return reading
        _refuse_two_long_rows(rows)
        _refuse_further_neighbours(rows, spaced)
    reading = _ends_by_data(rows, names, spaced)
    if reading == FIRST_TWO:
        _refuse_table_of_vertices(rows, names)
    return reading


# Matrices


def is_adjacency(matrix: Matrix, names: Sequence[str] = ()) -> bool:
    """Whether a square of numbers is an adjacency matrix, and not a few weighted edges."""
    values, n = matrix.values, len(matrix.values)
    hollow, symmetric = not values.diagonal().any(), bool((values == values.T).all())
    if matrix.named_twice:  # pandas also numbers both the rows and the columns of an edge list
        if n > 3 or (hollow and symmetric) or "0" not in map(str, matrix.names or ()):
            return True
        raise Unclear("the rows and columns are both numbered", MATRIX, Reading(ends=(1, 2)))
    if headers.likely_ends(names, familiar=True) or n < 2:
        return False
    if n == 2 and not matrix.names:
        if is_binary(values) and values.diagonal().sum() == values.sum() == 0:
            raise Unclear("this may be an adjacency matrix", MATRIX, FIRST_TWO)
        return False
    if (hollow and symmetric) or (n > 2 and is_binary(values)) or (hollow and n > 3):
        return True
    if (hollow and n > 2) or (symmetric and n > 3) or (n > 4 and (values == 0).sum() > n):
        raise Unclear("this may be an adjacency matrix", MATRIX, FIRST_TWO)
    return False


def refuse_damaged_matrix(top: Sequence[str], rows: Cells) -> None:
    """The names above a block of numbers come again down its side, yet it is not a matrix."""
    names = set(top) - {""}
    if len(names) < 3 or any(map(NUMBER.fullmatch, names)):
        return
    words = [[cell for cell in row if cell and not NUMBER.fullmatch(cell)] for row in rows]
    side = {row[0] for row in words if len(row) == 1}
    if 2 * len(side) > len(rows) and 2 * len(side & names) > min(len(names), len(rows)) > 2:
        raise Unclear(
            "this looks like an adjacency matrix, which needs the same names above it and in its "
            "first column, and only numbers in the rest"
        )


def _refuse_oblong_matrix(rows: Cells) -> None:
    width = max(map(len, rows))
    if width < 4 or len(rows) < 2:
        return
    values = numbers_in([row[1:] for row in rows[:200]], width - 1)
    if values is None:
        return
    mostly_zero = (values == 0).mean() > 0.5 and (values[:, 0] == 0).mean() > 0.5
    if is_binary(values) or (mostly_zero and len(set(map(len, rows))) == 1):
        raise Unclear("this looks like a matrix, but it is not square", BIADJACENCY, FIRST_TWO)


# Lists of neighbours


def _edges(rows: Cells, i: int = 0, j: int = 1) -> set[frozenset[str]]:
    return {frozenset((row[i], row[j])) for row in rows}


def mutual_lists(heads: Sequence[str], lists: Cells) -> bool:
    """Whether u lists v exactly when v lists u, once, and no vertex lists itself."""
    number = {head: i for i, head in enumerate(heads)}
    if len(number) < len(heads) or not all(cell in number for row in lists for cell in row):
        return False
    arcs = [(i, number[cell]) for i, row in enumerate(lists) for cell in row]
    return all(i != j for i, j in arcs) and len(set(arcs)) == len(arcs) and is_mutual(arcs)


def first_number(rows: Cells) -> int | None:
    """0 or 1, if the rows are the neighbours of the vertices counted from there."""
    for first in (0, 1):
        if mutual_lists([str(first + i) for i in range(len(rows))], rows):
            return first
    return None


def _as_numbered_lists(rows: Cells) -> Reading | None:
    if (first := first_number(rows)) is None:
        return None
    if any(len(row) != 2 for row in rows):
        return NEIGHBOURS
    listed = [(str(i), cell) for i, row in enumerate(rows, first) for cell in row]
    if _edges(listed) != _edges(rows):
        raise Unclear("these may be edges or lists of neighbours", FIRST_TWO, NEIGHBOURS)
    return None


def _as_lists(rows: Cells) -> Reading | None:
    """Every vertex starts one row; and the lists agree, or some vertex has nothing left to list."""
    if not all(rows) or max(map(len, rows)) < 3:
        return None
    heads = [row[0] for row in rows]
    vertices = set(heads)
    if len(vertices) < len(rows) or not all(vertices.issuperset(row) for row in rows):
        return None
    if mutual_lists(heads, [row[1:] for row in rows]):
        return LISTS
    simple = all(len(set(row)) == len(row) for row in rows)
    return LISTS if simple and min(map(len, rows)) == 1 else None


def _refuse_two_long_rows(rows: Cells) -> None:
    """Two rows may be two edges with properties, or all the sources above all the targets."""
    if len(rows) != 2 or not len(rows[0]) == len(rows[1]) > 2:
        return
    (top, bottom), cells = rows, {*rows[0], *rows[1]}
    if len({_kind([cell]) for cell in cells}) > 1:
        return
    if len(top) < 5 and any(u == v for u, v in zip(top, bottom, strict=True)):
        return
    linked = set(top[2:]) & set(bottom) or set(bottom[2:]) & set(top)
    counted = any(cells == {str(k + first) for k in range(len(cells))} for first in (0, 1))
    if len(top) > 4 or linked or counted or top[0] == top[1] or bottom[0] == bottom[1]:
        raise Unclear("two long rows can be read in several ways", TRANSPOSED, LISTS, FIRST_TWO)


def _refuse_further_neighbours(rows: Cells, spaced: bool) -> None:
    widths = set(map(len, rows))
    if max(widths) < 3:
        return
    widest = max(range(len(rows)), key=lambda k: len(rows[k]))
    labels = {cell for row in rows for cell in row[:2]}
    further = [cell for row in rows for cell in row[2:]]
    are_labels = sum(cell in labels for cell in further) > len(further) / 2
    one_row_each = len({row[0] for row in rows if row}) == len(rows)
    simple = all(len(set(row)) == len(row) for row in rows)
    seconds = {row[1] for row in rows if len(row) > 1}
    has_relations = _kind(list(seconds)) == "words" and seconds.isdisjoint(
        [*further, *(row[0] for row in rows if row)]
    )
    if len(widths) > 1 and has_relations and len(seconds) ** 2 <= len(rows) and 2 not in widths:
        raise Unclear("the second column may be a relation", SIF, FIRST_TWO, row=widest)
    if len(widths) > 1:
        may_be_lists = are_labels and (min(widths) < 3 or simple)
        optional_weights = widths == {2, 3} and 4 * len(set(further)) <= len(further)
        may_be_lists &= one_row_each or not optional_weights or _kind(further) == "words"
        may_be_lists |= one_row_each and len(widths) > 2 and _kind(further) != "fractions"
    else:  # a third column of numbers is a weight
        may_be_lists = are_labels and one_row_each and simple and not has_relations
        may_be_lists &= max(widths) > 3 or _kind(further) == "words"
    words = not any(map(NUMBER.fullmatch, rows[widest][:3]))
    quotes = "; or else a label with a space in it needs quotes" if spaced and words else ""
    if may_be_lists:
        cause = f"its further columns may be neighbours too{quotes}"
        raise Unclear(cause, LISTS, FIRST_TWO, row=widest)
    if quotes and len(widths) > 1:
        raise Unclear("a label with a space in it needs quotes", LISTS, FIRST_TWO, row=widest)


# The two ends of an edge


def _kind(cells: Sequence[str]) -> str:
    """What most of these cells are: "integers", "fractions" or "words"."""
    numbers = [float(cell.replace(",", ".")) for cell in cells if NUMBER.fullmatch(cell)]
    if 2 * len(numbers) <= len(cells):
        return "words"
    return "integers" if all(number.is_integer() for number in numbers) else "fractions"


class _Column:
    """The cells of one column, and what they look like."""

    def __init__(self, rows: Cells, k: int) -> None:
        self.cells = [row[k] if k < len(row) else "" for row in rows]
        self.labels = set(self.cells) - {""}
        self.kind = _kind(self.cells[:500])
        self.full = "" not in self.cells
        self.is_id = len(self.labels) == len(rows) > 1
        few = len(self.labels) <= max(2, len(rows) ** 0.7) and (
            len(self.labels) < len(rows) or len(rows) == 1
        )
        self.is_relation = self.kind == "words" and few

    def counts_rows(self) -> bool:
        if not (self.is_id and all(cell.isdecimal() and len(cell) < 20 for cell in self.cells)):
            return False
        return all(int(b) == int(a) + 1 for a, b in pairwise(self.cells))

    def overlap(self, other: "_Column") -> float:
        """The share of their labels that two columns have in common: high for the two ends."""
        return len(self.labels & other.labels) / max(1, len(self.labels | other.labels))

    def loops(self, other: "_Column") -> float:
        """The share of rows where two columns agree: low for the two ends."""
        return sum(u == v for u, v in zip(self.cells, other.cells, strict=True)) / len(self.cells)


def _overlap(rows: Cells, i: int, j: int) -> float:
    return _Column(rows, i).overlap(_Column(rows, j))


def _ends_by_name(rows: Cells, names: Sequence[str]) -> tuple[int, int] | None:
    """The columns that the header names; if the names are only likely, the data must agree."""
    if ends := headers.certain_ends(names):
        # A "source" can also be the database that an edge came from.
        others = [pair for pair in headers.likely_ends(names, familiar=True) if pair == (0, 1)]
        if others and min(ends) > 1 and _overlap(rows, 0, 1) > 0 == _overlap(rows, *ends):
            raise Unclear("two pairs of columns are named like ends", FIRST_TWO, Reading(ends=ends))
        return ends
    row_numbers = len(names) > 2 and headers.plain(names[0]) in ("", "unnamed0")
    customary = (1, 2) if row_numbers else (0, 1)
    for i, j in headers.likely_ends(names):
        if {i, j} == set(customary):
            return i, j
        near, far, first, second = (_Column(rows, k) for k in (i, j, *customary))
        familiar = headers.likely_ends([names[i], names[j]], familiar=True)
        is_period = re.search(r"start|time|date|year", names[i].lower()) and not (
            first.is_id or re.search("node|vertex|id|station", names[i].lower())
        )
        if is_period or near.kind == "fractions":
            continue
        if near.overlap(far) > first.overlap(second) or (familiar and min(i, j) < 2):
            return i, j
    if row_numbers and not any(map(headers.is_property, names[1:3])):
        inner = _ends_by_data([row[1:] for row in rows], names[1:], False, offset=1)
        return inner.ends
    return None


def _ends_by_data(rows: Cells, names: Sequence[str], spaced: bool, offset: int = 0) -> Reading:
    """The first two columns, unless another pair looks more like the ends."""

    def reading(i: int, j: int, guessed: bool = False) -> Reading:
        return Reading(ends=(i + offset, j + offset), guessed=guessed)

    width = min(max(map(len, rows)), MOST_COLUMNS)
    if width < 3:
        return reading(0, 1)
    columns = [_Column(rows, k) for k in range(width)]
    if columns[1].labels and columns[1].labels <= ARROWS:
        return reading(0, 2)
    properties = {k for k, name in enumerate(names) if headers.is_property(name)}
    candidates = [k for k in range(width) if k not in properties and columns[k].full]
    if properties & {0, 1} and len(candidates) == 2:
        return reading(*candidates)  # type: ignore[arg-type]
    rivals = [
        (i, j)
        for i, j in combinations(candidates, 2)
        if (i, j) != (0, 1) and _is_rival(columns, i, j) and _edges(rows, i, j) != _edges(rows)
    ]
    if not rivals:
        return reading(0, 1)
    rivals.sort(key=lambda pair: -columns[pair[0]].overlap(columns[pair[1]]))
    if len(rivals) == 1 and _is_clear(columns, *rivals[0], properties):
        return reading(*rivals[0], guessed=True)
    cause = "it is not clear which columns are the two ends"
    if spaced and all(column.kind == "words" for column in columns[:3]):
        cause += ", or a label with a space in it needs quotes"
    raise Unclear(cause, *(reading(*pair) for pair in rivals[:2]), reading(0, 1))


def _is_rival(columns: list[_Column], i: int, j: int) -> bool:
    """Whether columns i and j have a claim against the first two."""
    first, second, near, far = columns[0], columns[1], columns[i], columns[j]
    if near.kind != far.kind or near.kind == "fractions" or not (first.full and second.full):
        return False
    theirs, ours, rows = near.overlap(far), first.overlap(second), len(first.cells)
    if near.loops(far) > max(0.25 if near.kind == "words" else 0.02, first.loops(second)):
        return False  # such as two ratings, or the groups that the two ends belong to
    if "fractions" in (first.kind, second.kind) and not ours:
        return (theirs > 0 or len(columns) == 3) and rows > 1
    if (i, j) == (0, 2) and second.is_relation and not ours:
        return theirs > 0 or len(far.labels) > len(second.labels) or near.kind != "words"
    if near.kind == "words":
        return theirs > 3 * ours or (first.is_id and first.kind != "words" and (i, j) == (1, 2))
    if (i, j) == (1, 2) and first.counts_rows():
        # The rows are numbered, unless the first two columns walk along a path or round a ring.
        walks = second.cells[:-1] == first.cells[1:] or ours == 1
        if first.loops(second) > near.loops(far):
            return True
        varied = len(far.labels) > max(1, len(near.labels) / 2 if rows > 20 else 0)
        return not walks and ((varied and theirs > ours / 3) or (len(far.labels) > 1 and not ours))
    if first.is_id and i > 0 and not ours:
        return theirs >= 0.1
    fewer_loops = first.loops(second) > 0 == near.loops(far)
    like_a_rating = min(len(near.labels), len(far.labels)) <= 5
    enough = 0.4 if like_a_rating else 0.2
    return rows > 3 and theirs >= enough and theirs > (ours if fewer_loops else 3 * ours)


def needs_all_rows(first_rows: Cells) -> bool:
    """Whether later rows may show that the first column is an id, a time or a layer."""
    if min(map(len, first_rows)) < 3:
        return False
    first, second, third = ({row[k] for row in first_rows} for k in range(3))
    third_may_be_an_end = 2 * len(third) > len(second) and len(second & third) > len(first & second)
    return len(first) == len(first_rows) or third_may_be_an_end


def _is_clear(columns: list[_Column], i: int, j: int, properties: set[int]) -> bool:
    """Whether columns i and j share many labels, and the ones they pass over are explained."""
    theirs, ours = columns[i].overlap(columns[j]), columns[0].overlap(columns[1])
    by_chance = columns[i].kind != "words" and not columns[1].is_relation  # small numbers recur
    enough = 0.05 if not by_chance else 0.5 if ours else 0.25
    explained = [
        k in properties
        or (k == 0 and columns[k].is_id)
        or columns[k].is_relation
        or columns[k].kind == "fractions"
        for k in {0, 1} - {i, j}
    ]
    return all(explained) and theirs >= max(enough, 2 * ours)


def _refuse_table_of_vertices(rows: Cells, names: Sequence[str]) -> None:
    """A table with a row for each vertex and its properties holds no edges."""
    if max(map(len, rows)) < 2:
        return
    unequal = [row for row in rows if len(row) > 1 and row[0] != row[1]]
    if {row[0] for row in unequal} & {row[1] for row in unequal}:
        return
    first, second = _Column(rows, 0), _Column(rows, 1)
    if not second.labels:
        return
    if "fractions" in (first.kind, second.kind) and first.kind != second.kind:
        raise Unclear("one of the first two columns holds measurements, not vertices", FIRST_TWO)
    width = max(map(len, rows))
    described = len(rows) > 3 and (width > 4 or (width > 2 and _Column(rows, 2).kind == "words"))
    keyed = any(map(headers.is_key, names[:1]))
    if any(map(headers.is_property, names[:2])) or (first.is_id and (keyed or described)):
        raise Unclear("this looks like a table of vertices or of properties, not edges", FIRST_TWO)
