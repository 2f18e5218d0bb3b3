"""Read a table of plain whole numbers in one pass. Most large files are such tables."""

import numpy as np

from fvslib._kernels import Integers, lean_kernel

ZERO, NINE, SPACE, TAB, NEWLINE = b"09 \t\n"
MOST_DIGITS = 9  # so that every number fits in 32 bits


@lean_kernel
def _parse(text: Integers, separator: int, width: int, numbers: Integers) -> int:
    """List the numbers of `text`, and return their count; or −1 if some row is not plain."""
    count = in_row = value = digits = 0
    for position in range(text.size + 1):
        byte = text[position] if position < text.size else NEWLINE
        if ZERO <= byte <= NINE:
            if digits == MOST_DIGITS or (digits == 1 and value == 0):
                return -1
            value, digits = 10 * value + byte - ZERO, digits + 1
            continue
        if digits:
            numbers[count] = value
            count, in_row, value, digits = count + 1, in_row + 1, 0, 0
        elif separator != SPACE and (byte != NEWLINE or in_row):  # an empty field
            return -1
        if byte == NEWLINE:
            if in_row != 0 and in_row != width:
                return -1
            in_row = 0
        elif byte != separator and not (separator == SPACE and byte == TAB):
            return -1
    return count


def whole_numbers(text: bytes, separator: str | None, width: int) -> Integers | None:
    """The rows of `text`, if each is `width` plain whole numbers. None separates by white space.

    A leading zero is not plain, since "07" is another label than "7".
    """
    numbers = np.empty(len(text) // 2 + 1, np.int32)  # all but the last take two bytes or more
    count = _parse(np.frombuffer(text, np.uint8), ord(separator or " "), width, numbers)
    return numbers[:count].reshape(-1, width) if count > 0 else None
