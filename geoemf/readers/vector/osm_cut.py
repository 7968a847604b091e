"""Cutting a country's .osm.pbf to a window, one block at a time, before libosmium reads it.

libosmium's Python binding cannot filter by place, and would hold the position of every node in the country.
Field numbers are those of osmformat.proto and fileformat.proto.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from geoemf._core.geo.shapes import Bounds, turns_of, widened
from geoemf._core.jit.kernel import kernel
from geoemf._core.run.progress import tracking
from geoemf.readers.vector import protobuf
from geoemf.readers.vector.kind import OsmSelection
from geoemf.readers.vector.protobuf import Bytes, Integers, field, fields_of, read_varint

MARGIN_M = 3000.0  # a road or a building can reach into the window with no node in it

_DENSE_NODES, _WAYS, _RELATIONS = 2, 3, 4
_LARGEST_BLOCK_BYTES = 2**25
_NONE = np.zeros(0, np.int64)


class UnusualFileError(Exception):
    """The file is written in a way that the cut does not follow, such as with LZ4. It must be read whole."""


@dataclass(frozen=True)
class _Group:
    """Objects of one kind, with the rest of their block: its strings, and how its coordinates are stored."""

    offset: int
    kind: int
    content: bytes
    settings: dict[int, Any]

    def numbers_of(self, keys: set[str]) -> Integers:
        """Where tags' keys stand in the block's table of strings."""
        wanted = {key.encode() for key in keys}
        if not any(key in self.settings[1] for key in wanted):
            return _NONE
        return np.flatnonzero([text in wanted for _, text in fields_of(self.settings[1])])

    def write(self, content: bytes, file: IO[bytes]) -> None:
        if content:
            block = b"".join(field(*each) for each in self.settings.items()) + field(2, content)
            _write_block(b"OSMData", block, file)


def cut(path: Path, target: Path, selection: OsmSelection, bounds_deg: Bounds | None) -> None:
    """Copy what a reader of the selection needs: the ways near the window, all relations, and their nodes.

    A boundary may go round the window at any distance, so boundaries are picked by their tags alone.
    """
    way_keys = {*selection.lines, *selection.areas}
    boxes = turns_of(widened(bounds_deg, MARGIN_M)) if bounds_deg and "boundary" not in way_keys else None
    size = path.stat().st_size
    with (
        path.open("rb") as file,
        target.open("wb") as out,
        tracking("Cutting the extract", 2 * size) as advance,
    ):
        offsets: dict[int, list[int]] = {_DENSE_NODES: [], _WAYS: [], _RELATIONS: []}
        near, members, needed, kept = [_NONE], [_NONE], [_NONE], []
        while (start := file.tell()) < size:
            for group in _groups(file, start, out):
                offsets[group.kind].append(start)
                if group.kind == _DENSE_NODES and boxes and way_keys:
                    nodes = _Nodes(group)
                    near.append(nodes.ids[nodes.are_in(boxes)])
                elif group.kind == _RELATIONS:
                    content, ways = _pick(group, set(selection.areas), None, _NONE)
                    kept.append((group, content) if content else None)
                    members.append(ways)
            advance(file.tell() - start)

        def again(kind: int) -> Iterator[_Group]:
            for start in dict.fromkeys(offsets[kind]):
                yield from (group for group in _groups(file, start, out) if group.kind == kind)
                advance(file.tell() - start)

        near_ids, member_ids = np.sort(np.concatenate(near)), np.unique(np.concatenate(members))
        for group in again(_WAYS) if way_keys else ():
            content, node_ids = _pick(group, way_keys, near_ids if boxes else None, member_ids)
            group.write(content, out)
            needed.append(node_ids)
        needed_ids = np.unique(np.concatenate(needed))
        for group in again(_DENSE_NODES):
            nodes = _Nodes(group)
            is_tagged = nodes.have(group.numbers_of(set(selection.points)))
            is_kept = _are_among(nodes.ids, needed_ids) | (is_tagged & (not boxes or nodes.are_in(boxes)))
            group.write(nodes.only(is_kept), out)
        for group, content in filter(None, kept):
            group.write(content, out)


def _groups(file: IO[bytes], start: int, out: IO[bytes]) -> Iterator[_Group]:
    """The groups of the block at a place in the file. The file's own header is copied."""
    file.seek(start)
    header: dict[int, Any] = dict(fields_of(_read(file, int.from_bytes(_read(file, 4), "big"))))
    blob: dict[int, Any] = dict(fields_of(_read(file, header[3])))
    if 1 not in blob and 3 not in blob:
        raise UnusualFileError
    unpacker = zlib.decompressobj()
    block = blob[1] if 1 in blob else unpacker.decompress(blob[3], _LARGEST_BLOCK_BYTES)
    if 1 not in blob and not unpacker.eof:
        raise ValueError("a damaged block")
    if header[1] == b"OSMHeader":
        if b"LocationsOnWays" in block:
            raise UnusualFileError
        _write_block(header[1], block, out)
        return
    fields: list[tuple[int, Any]] = list(fields_of(block))
    settings = {number: value for number, value in fields if number != 2}
    for content in (value for number, value in fields if number == 2 and value):
        if content[0] >> 3 not in (_DENSE_NODES, _WAYS, _RELATIONS):
            raise UnusualFileError
        yield _Group(start, content[0] >> 3, content, settings)


def _read(file: IO[bytes], size: int) -> bytes:
    if size > _LARGEST_BLOCK_BYTES or len(content := file.read(size)) < size:
        raise ValueError("it is cut short, or of another format")
    return content


def _write_block(kind: bytes, block: bytes, file: IO[bytes]) -> None:
    blob = field(2, len(block)) + field(3, zlib.compress(block, 1))
    header = field(1, kind) + field(3, len(blob))
    file.write(len(header).to_bytes(4, "big") + header + blob)


class _Nodes:
    """A group of dense nodes, as arrays."""

    def __init__(self, group: _Group) -> None:
        dense: Any = next(fields_of(group.content))[1]
        self._fields: dict[int, Any] = dict(fields_of(dense))
        self._settings = group.settings
        self.ids, self._lat, self._lon = (protobuf.running_sums(self._fields.get(n, b"")) for n in (1, 8, 9))

    def are_in(self, boxes: list[Bounds]) -> NDArray[np.bool_]:
        step = self._settings.get(17, 100)
        shifts = np.array([self._settings.get(19, 0), self._settings.get(20, 0)], np.uint64).view(np.int64)
        lat, lon = (shifts[0] + step * self._lat) * 1e-9, (shifts[1] + step * self._lon) * 1e-9
        return np.any([(lon >= w) & (lon <= e) & (lat >= s) & (lat <= n) for w, s, e, n in boxes], axis=0)

    def _tags(self) -> tuple[Integers, Integers, NDArray[np.bool_]]:
        """Keys and values in one list, the node that each entry belongs to, and which entries are keys."""
        entries = protobuf.unpacked(self._fields.get(10, b""))
        return entries, *_tag_owners(entries)

    def have(self, keys: Integers) -> NDArray[np.bool_]:
        is_tagged = np.zeros(len(self.ids), dtype=bool)
        if len(keys):
            entries, owners, is_key = self._tags()
            is_tagged[owners[is_key & np.isin(entries, keys)]] = True
        return is_tagged

    def only(self, is_kept: NDArray[np.bool_]) -> bytes:
        if not is_kept.any():
            return b""
        entries, owners, _ = self._tags()
        columns = {1: self.ids, 8: self._lat, 9: self._lon}
        dense = b"".join(field(n, protobuf.differences(values[is_kept])) for n, values in columns.items())
        return field(_DENSE_NODES, dense + field(10, protobuf.packed(entries[is_kept[owners]])))


@kernel
def _tag_owners(entries: Integers) -> tuple[Integers, NDArray[np.bool_]]:
    """A node's tags are pairs of a key and a value, and end with a 0 in the place of a key."""
    owners, is_key = np.zeros(len(entries), np.int64), np.zeros(len(entries), np.bool_)
    node = 0
    for at in range(len(entries)):
        owners[at] = node
        if at == 0 or not is_key[at - 1]:
            is_key[at] = entries[at] != 0
            node += entries[at] == 0
    return owners, is_key


def _are_among(ids: Integers, sorted_ids: Integers) -> NDArray[np.bool_]:
    if not len(sorted_ids):
        return np.zeros(len(ids), dtype=bool)
    return sorted_ids[np.searchsorted(sorted_ids[:-1], ids)] == ids


def _pick(group: _Group, keys: set[str], near_ids: Integers | None, ids: Integers) -> tuple[bytes, Integers]:
    """The ways or relations that have a key and a node near, or a listed id; and the ids of their members."""
    content = np.frombuffer(group.content, np.uint8)
    is_kept, members = _picked_objects(
        content,
        group.kind,
        group.numbers_of(keys),
        _NONE if near_ids is None else near_ids,
        near_ids is None,
        ids,
    )
    return content[is_kept].tobytes(), members


@kernel(inline=True)
def _is_among(value: int, sorted_values: Integers) -> bool:
    place = np.searchsorted(sorted_values, value)
    return bool(place < len(sorted_values) and sorted_values[place] == value)


@kernel
def _picked_objects(
    content: Bytes, kind: int, keys: Integers, near_ids: Integers, is_anywhere: bool, ids: Integers
) -> tuple[NDArray[np.bool_], Integers]:
    """Which bytes belong to the picked objects, and their members. A relation's members of every type count."""
    is_kept, members = np.zeros(len(content), np.bool_), np.empty(len(content), np.int64)
    members_field = 8 if kind == _WAYS else 9
    count = start = 0
    while start < len(content):
        size, at = read_varint(content, start + 1)
        end = min(at + max(size, 0), len(content))
        has_key = is_listed = False
        first_member = last_member = 0
        while at < end:
            key, at = read_varint(content, at)
            value, at = read_varint(content, at)
            if key == 8:  # field 1, the id
                is_listed = _is_among(value, ids)
            elif key & 7 == 2:
                stop = min(at + max(value, 0), end)
                if key >> 3 == members_field:
                    first_member, last_member = at, stop
                while key >> 3 == 2 and at < stop:
                    value, at = read_varint(content, at)
                    has_key = has_key or _is_among(value, keys)
                at = max(at, stop)
        if has_key or is_listed:
            is_near, member, own = is_anywhere or is_listed, 0, count
            while first_member < last_member:
                step, first_member = read_varint(content, first_member)
                member += (step >> 1) ^ -(step & 1)
                members[own], own = member, own + 1
                is_near = is_near or _is_among(member, near_ids)
            if is_near:
                is_kept[start:end], count = True, own
        start = max(end, start + 1)
    return is_kept, members[:count].copy()
