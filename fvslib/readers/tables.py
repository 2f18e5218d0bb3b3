"""A text file as a table: its rows of fields, and the names above them."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from fvslib._kernels import Integers
from fvslib.graphs import evidence, headers, layouts
from fvslib.graphs.graph import Graph
from fvslib.readers.columns import Row, count_headings, find_separator, join_quoted_lines, split
from fvslib.readers.source import Numerals, Source, position
from fvslib.readers.whole_numbers import whole_numbers

SAMPLE = 200
_BRACKETED_ROW = re.compile(rb"(?m)^[ \t]*[(\[]([^()\[\]\n]*)[)\]],?[ \t]*$")


class Table:
    """The rows of a file, which can be gone through more than once."""

    def __init__(self, source: Source, titled: bool = True) -> None:
        self.source = source
        source.used.add("header")
        lines = [line for _, line in islice(source.lines(), SAMPLE)]
        if lines and all(_BRACKETED_ROW.match(line.encode()) for line in lines):  # "(1, 2)"
            source.data = _BRACKETED_ROW.sub(rb"\1", source.data)
            lines = [line for _, line in islice(source.lines(), SAMPLE)]
        self.separator = find_separator(lines)
        if self.separator:
            source.data = join_quoted_lines(source.data, self.separator)
        self.sample = list(islice(self.all_rows(), SAMPLE))
        guessed = count_headings(self.sample) if titled and source.header is not False else 0
        self.headings = self.sample[: max(guessed, bool(source.header))]
        self.names = self._names(lines)

    def all_rows(self) -> Iterator[Row]:
        """Every row, the headings included."""
        separator = self.separator
        padding = {None: "", "\t": r"|[^\S\t]"}.get(separator, r"|\s")
        needs_care = re.compile("[\"'#%{(]" + padding).search
        for number, line in self.source.lines():
            fields = line.split(separator)
            if needs_care(line) or not fields[-1]:
                fields = split(number, line, separator)
            if fields:
                yield number, fields

    def rows(self) -> Iterator[Row]:
        """The rows of data."""
        return islice(self.all_rows(), len(self.headings), None)

    def _first_row(self) -> tuple[int, int] | None:
        """Where the rows of data start and how wide the first is, if it can hold an edge."""
        if len(self.sample) <= len(self.headings):
            return None
        (line, fields), start = self.sample[len(self.headings)], 0
        for _ in range(line - 1):
            start = self.source.data.index(b"\n", start) + 1
        return (start, len(fields)) if len(fields) > 1 else None

    def whole_ends(self) -> Integers | None:
        """The first two fields of all rows as numbers, if each field is a plain whole number."""
        if not (first := self._first_row()):
            return None
        start, width = first
        rows = whole_numbers(self.source.data[start:], self.separator, width)
        return None if rows is None else rows[:, :2]

    def plain_ends(self) -> Iterator[list[str]] | None:
        """The first two fields of all rows, in long runs, if every row is plain and equally wide.

        Splitting such rows a megabyte at a time is much faster than one by one.
        """
        if not (first := self._first_row()):
            return None
        (start, width), data, mark = first, self.source.data, (self.separator or " ").encode()
        field, gap = rb"[-+./0-9:=@A-Z_a-z]++", re.escape(mark) if self.separator else rb"[ \t]++"
        row = rb"%b%b%b(?:%b%b){%d}+ *+" % (field, gap, field, gap, field, width - 2)
        if not re.compile(rb"(?:%b(?:\n++|\Z))*+" % row).fullmatch(data, start):
            return None

        def runs(start: int) -> Iterator[list[str]]:
            while start < len(data):
                end = data.find(b"\n", start + 2**20) + 1 or len(data)
                words = data[start:end].replace(mark, b" ").decode().split()
                ends = [""] * (2 * len(words) // width)
                ends[::2], ends[1::2] = words[::width], words[1::width]
                yield ends
                start = end

        return runs(start)

    def _names(self, lines: list[str]) -> list[str]:
        """The name of each column, from the headings or else from a comment above the data."""
        below = [fields for _, fields in self.sample[len(self.headings) :]]
        width = max(map(len, below), default=0)
        if not self.headings:
            return [] if self.source.header is False else self._commented_names(width)
        rows = [fields for _, fields in self.headings]
        names = next((row for row in rows if headers.likely_ends(row, familiar=True)), rows[-1])
        if len(names) >= width:
            return names
        # R's write.table, and a printed DataFrame, put nothing above the names of the rows.
        set_off = lines[len(rows) - 1].startswith(('"', "  "))
        if set_off and len(names) == width - 1 and len({row[0] for row in below}) == len(below):
            return ["", *names]
        return names if headers.certain_ends(names) not in (None, (0, 1)) else []

    def _commented_names(self, width: int) -> list[str]:
        count = self.sample[0][0] - 1 if self.sample else 0
        above = self.source.opening.split("\n", count)[:count]
        for comment in reversed(above[-20:]):
            names = [name.strip(' "') for name in comment.lstrip("#% ").split(self.separator)]
            is_prose = self.separator is None and {"from", "to"} <= set(names)
            is_prose = is_prose and names.index("to") != names.index("from") + 1
            named = headers.likely_ends(names) or self.source.columns
            fits = len(names) == width or (self.separator and len(names) > width)
            if fits and named and not is_prose:
                return names
        return []

    def note_headings(self) -> None:
        """Tell the user which lines were not read as data."""
        if self.headings:
            numbers = ", ".join(str(number) for number, _ in self.headings)
            note = f"skipped as a title or header: line {numbers} (see --no-header)"
            self.source.notes.append(note)

    def chosen_ends(self) -> tuple[int, int] | None:
        """The columns that the user asked for, if any."""
        if self.source.columns is None:
            return None
        self.source.used.add("columns")
        width = max((len(fields) for _, fields in self.sample), default=2)
        names = self.names + [""] * (width - len(self.names))
        near, far = (position(column, names) for column in self.source.columns)
        if (near is None or far is None) and not self.headings and self.source.header is None:
            names = self.sample[0][1] if self.sample else []  # naming a column proves a header
            near, far = (position(column, names) for column in self.source.columns)
            if near is not None and far is not None:
                self.headings, self.names = self.sample[:1], names
        if near is None or far is None or near == far:
            known = f", or out of {', '.join(filter(None, names))[:300]}" if any(names) else ""
            raise ValueError(f"--columns needs two different columns, from 1 to {width}{known}")
        return near, far

    def square(self) -> layouts.Matrix | None:
        """The square matrix that the table holds, if it has that shape."""
        width = max((len(fields) for _, fields in self.sample), default=0)
        titles = max(0, len(self.headings) - 1)
        rows = [fields for _, fields in islice(self.all_rows(), titles, titles + width + 3)]
        if len(rows) == width + 3:
            return None
        return layouts.square_in(rows) or (layouts.square_in(rows[1:]) if self.headings else None)


def how_to_choose(unclear: evidence.Unclear, row: Row) -> ValueError:
    """The error that shows each reading, with the option that picks it."""
    ways = []
    for reading in unclear.readings:
        option = f"--format {reading.layout}"
        if reading.layout == "edgelist":
            option = f"--columns {reading.ends[0] + 1},{reading.ends[1] + 1}"
        ways.append(f"for {evidence.meaning(reading, row[1])}, use {option}")
    return ValueError("; ".join([f"line {row[0]}: {unclear}", *ways]))


def read_matrix(source: Source) -> Graph:
    """An adjacency matrix, with or without names."""
    if (matrix := Table(source).square()) is None:
        raise ValueError("this is not a square matrix of numbers; see --format biadjacency")
    return matrix.graph(Numerals(len(matrix.values)), source.notes)


def read_biadjacency(source: Source) -> Graph:
    """A matrix whose rows and columns are different vertices."""
    table = Table(source)
    rows = [fields for _, fields in table.rows()]
    named = table.names[:1] == [""] or layouts.numbers_in([row[:1] for row in rows], 1) is None
    width = max(map(len, [*rows, table.names])) - named
    if (values := layouts.numbers_in([row[named:] for row in rows], width)) is None:
        raise ValueError("this is not a matrix of numbers")
    left = [row[0] for row in rows] if named else Numerals(len(rows))
    top = table.headings[-1][1][-width:] if table.headings else []
    right = top if len(top) == width else Numerals(width)
    return layouts.from_two_sides(
        left, right, list(zip(*values.nonzero(), strict=True)), source.notes
    )


def read_transposed(source: Source) -> Graph:
    """Two rows: the sources of the edges above their targets."""
    rows = [fields for _, fields in Table(source, titled=False).rows()]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        raise ValueError("a transposed edge list has two rows of the same length")
    return layouts.from_labelled_edges(zip(*rows, strict=True), notes=source.notes)


def sheet_as_text(source: Source) -> None:
    """Replace an Excel workbook by its one sheet, as quoted fields between tabs."""
    import openpyxl  # slow to load

    try:
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        sheets = {sheet.title: _lines_of(sheet) for sheet in book.worksheets}
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise ValueError(f"the workbook is broken ({error})") from None
    titles = [title for title, lines in sheets.items() if any(lines)] or list(sheets)
    of_edges = [title for title in titles if re.search(r"(?i)edge|link", title)]
    if len(titles) > 1 and len(of_edges) == 1 and source.part is None:
        titles = of_edges
        source.notes.append(f"read the sheet {titles[0]!r} (see --part)")
    source.data = "\n".join(sheets[titles[source.choose("sheets", titles)]]).encode()
    source.encoding = "utf-8"


def _lines_of(sheet: Any) -> list[str]:
    sheet.reset_dimensions()
    rows = [list(row) for row in sheet.iter_rows(values_only=True)]
    filled = ([cell is not None for cell in row] for row in rows)
    margin = min((row.index(True) for row in filled if any(row)), default=0)
    return ["\t".join(map(_quoted, row[margin:])).rstrip("\t") for row in rows]


def _quoted(cell: object) -> str:
    return "" if cell is None else '"' + " ".join(str(cell).split()).replace('"', '""') + '"'
