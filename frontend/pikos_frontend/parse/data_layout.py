"""A target's `datalayout` string: byte order, pointer widths and ABI alignments."""

from __future__ import annotations


def natural_alignment(size: int) -> int:
    """The least power of two that is at least `size`."""
    return 1 << max(size - 1, 0).bit_length()


class DataLayout:
    """Tables are keyed by width in bits and give bytes. They start as LLVM's defaults."""

    def __init__(self, description: str) -> None:
        self.big_endian = False
        self.prefixes_underscore = False  # Mach-O's linker sees `_name`
        self.aggregate_alignment = 1
        self._integers = {8: 1, 16: 2, 32: 4, 64: 4}
        self._floats = {16: 2, 32: 4, 64: 8, 128: 16}
        self._vectors = {64: 8, 128: 16}
        self._pointers = {0: (64, 8)}  # address space -> width, alignment
        for item in description.split("-"):
            self._apply(item)

    def _apply(self, item: str) -> None:
        kind = item[:1]
        fields = item[1:].split(":")
        if item == "E":
            self.big_endian = True
        elif item == "m:o":
            self.prefixes_underscore = True
        elif kind == "a":
            self.aggregate_alignment = max(int(fields[1]) // 8, 1)
        elif kind == "p":
            space = int(fields[0].lstrip("ue") or "0")
            self._pointers[space] = (int(fields[1]), int(fields[2]) // 8)
        elif kind == "i":
            self._integers[int(fields[0])] = int(fields[1]) // 8
        elif kind == "f":
            self._floats[int(fields[0])] = int(fields[1]) // 8
        elif kind == "v":
            self._vectors[int(fields[0])] = int(fields[1]) // 8

    def pointer_bits(self, address_space: int) -> int:
        return self._pointers.get(address_space, self._pointers[0])[0]

    def widest_pointer(self) -> int:
        return max([bits for bits, _ in self._pointers.values()])

    def pointer_alignment(self, address_space: int) -> int:
        return self._pointers.get(address_space, self._pointers[0])[1]

    def integer_alignment(self, bits: int) -> int:
        wide_enough = [width for width in self._integers if width >= bits]
        return self._integers[min(wide_enough) if wide_enough else max(self._integers)]

    def float_alignment(self, bits: int) -> int:
        return self._floats.get(bits, natural_alignment((bits + 7) // 8))

    def vector_alignment(self, bits: int) -> int:
        return self._vectors.get(bits, natural_alignment((bits + 7) // 8))
