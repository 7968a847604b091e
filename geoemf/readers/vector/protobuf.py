"""As much of Protocol Buffers' wire format as cutting an OpenStreetMap extract needs."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from geoemf._core.jit.kernel import kernel

Bytes = NDArray[np.uint8]
Integers = NDArray[np.int64]


def fields_of(message: bytes) -> Iterator[tuple[int, bytes | int]]:
    """Each field's number, and its value: an integer or a run of bytes. For messages with few fields."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        if key & 7 == 2 and at + value <= len(message):
            yield key >> 3, message[at : at + value]
            at += value
        elif key & 7 == 0:
            yield key >> 3, value
        else:
            raise ValueError("a damaged block")


def _varint(message: bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in range(0, 70, 7):
        value, at = value | (message[at] & 127) << shift, at + 1
        if message[at - 1] < 128:
            return value, at
    raise ValueError("a damaged number")


def field(number: int, value: bytes | int) -> bytes:
    """One field, as it is written."""
    if isinstance(value, int):
        return packed(np.array([number << 3, value], np.uint64).view(np.int64))
    return packed(np.array([number << 3 | 2, len(value)])) + value


def packed(values: Integers) -> bytes:
    return _pack(values.astype(np.int64)).tobytes()


def unpacked(content: bytes) -> Integers:
    return _unpack(np.frombuffer(content, np.uint8))


def running_sums(content: bytes) -> Integers:
    """A packed field of signed differences, as the values that they lead to."""
    steps = unpacked(content)
    return np.cumsum((steps >> 1) ^ -(steps & 1))


def differences(values: Integers) -> bytes:
    """The inverse of `running_sums`."""
    steps = np.diff(values, prepend=0)
    return packed((steps << 1) ^ (steps >> 63))


@kernel
def _pack(values: Integers) -> Bytes:
    content, size = np.empty(10 * len(values), np.uint8), 0
    for value in values:
        rest = np.uint64(value)
        while rest > 127:
            content[size], size = rest & np.uint64(127) | np.uint64(128), size + 1
            rest >>= np.uint64(7)
        content[size], size = rest, size + 1
    return content[:size]


@kernel(inline=True)
def read_varint(content: Bytes, at: int) -> tuple[int, int]:
    """The number at a place, and the place after it. It never reads beyond the content."""
    value = shift = 0
    while at < len(content) and shift < 64:
        byte = np.int64(content[at])
        value, shift, at = value | (byte & 127) << shift, shift + 7, at + 1  # type: ignore[assignment]
        if byte < 128:
            break
    return value, at


@kernel
def _unpack(content: Bytes) -> Integers:
    values, count, at = np.empty(len(content), np.int64), 0, 0
    while at < len(content):
        values[count], at = read_varint(content, at)
        count += 1
    return values[:count]
