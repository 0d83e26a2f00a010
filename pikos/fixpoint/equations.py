"""What the engines need to know of a fixpoint problem. `None` stands for bottom throughout."""

from __future__ import annotations

from typing import Generic, TypeVar

from mypy_extensions import mypyc_attr

V = TypeVar("V")  # an abstract value
H = TypeVar("H")  # what a node's check needs


class Step(Generic[V, H]):
    """The outcome of running one node."""

    def __init__(self, outputs: list[V | None], held: H | None) -> None:
        self.outputs = outputs  # one for each successor, in the graph's order
        self.held = held  # the engine drops it if the node runs again, else passes it to `check`


@mypyc_attr(allow_interpreted_subclasses=True)
class Equations(Generic[V, H]):
    """One fixpoint problem over the nodes 0 to n - 1 of a graph.

    Every method but `check` and `unpack_result` must be a pure function of its arguments.
    """

    def transfer(self, node: int, pre: V) -> Step[V, H]:
        """Run a node. The engines skip nodes whose input is bottom. It may start a nested solve."""
        raise NotImplementedError

    def join(self, left: V, right: V) -> V:
        raise NotImplementedError

    def includes(self, larger: V, smaller: V) -> bool:
        raise NotImplementedError

    def anticipate(self, head: int, entry: V) -> V:
        """A loop's first value, which must include `entry`. A good guess saves a round."""
        return entry

    def widen(self, head: int, old: V, new: V, count: int) -> V:
        """An upper bound of both, after `count` earlier widenings since the loop was entered."""
        raise NotImplementedError

    def narrow(self, head: int, old: V, new: V) -> V:
        """A value that includes whatever both include."""
        raise NotImplementedError

    def check(self, node: int, held: H) -> None:
        """Called once for each reached node that holds something, when its input is final.

        The order of the calls depends on the schedule.
        """
        raise NotImplementedError

    def weight(self, node: int) -> int:
        """A guess at the microseconds that `transfer` takes. It steers the schedule only."""
        return 1

    def cost_class(self) -> int:
        """Solves of one graph take about as long if this is the same. For the schedule only."""
        return 0

    def has_separate_nodes(self) -> bool:
        """Whether its nodes have little work in common, so that a memo loses little by tasks."""
        return False

    def pack_task(self, inputs: list[V], peer: int) -> object:
        """This problem and some values, as data that `marshal` takes, for `Host.unpack_task`.

        A peer unpacks our tasks in the order of packing, so a task may omit what earlier ones sent.
        """
        raise NotImplementedError

    def pack_result(self, inputs: list[V], outputs: list[V], held: list[H]) -> object:
        """The results of a task with these inputs, as data that `marshal` takes."""
        raise NotImplementedError

    def unpack_result(self, inputs: list[V], data: object) -> tuple[list[V], list[H]]:
        """The outputs and held values that `pack_result` was given."""
        raise NotImplementedError
