"""A notation for what a library function does with addresses.

An effect is steps, separated by `;`. A pointer that no step mentions is only read.

    return V          write P SIZE V      copy P FROM SIZE      free P        escape V
    fclose V          it closes this stream, which escapes
    close V           the same for a descriptor
    invalidates N     it may end the storage of containers, of the type in argument N
    shrinks N         it may take elements from such a container, or reorder them
    uses N            it gets at the elements of one
    share V           V escapes, and the library may write it at any time
    format V          if its format may hold `%n`, it writes numbers at V
    permute P SIZE    it reorders the elements at P
    call F V...       it calls F back, at any time, from any thread
    unknown V...      it runs unknown code, which gets only these values
    export            the program's external names escape
    blind             it reads nothing but what its steps say

A value is alternatives, separated by `|`:

    2      argument 2                2..      the arguments from there on
    null   zero                      num      any number
    new    a new heap block          wild     any number or escaped address
    args   the variable arguments    @name    a place where the library keeps something
    *V     the word at V             V:SIZE   the bytes at V
    V+     V at any offset           V+SIZE   V plus any multiple of SIZE
    V:SIZE!  V, the bytes at V, the bytes that those point to, and so on

A size is `*` for any, or a product of numbers, `l` (a pointer's size) and `#n` (argument n).
"""

from __future__ import annotations

from typing import final


@final
class Effect:
    def __init__(self, text: str) -> None:
        self.steps = [step.split() for step in text.split(";") if step.strip()]
        verbs = [step[0] for step in self.steps]
        self.calls_back = "call" in verbs
        self.is_blind = "blind" in verbs
        self.is_all_known = "wild" not in text and "unknown" not in verbs
