"""A summary as flat data, for another process or a later run. Its reader has the input already."""

from __future__ import annotations

from typing import Any

from pikos.checks.findings import Findings, nothing_found, pack_findings, unpack_findings
from pikos.interproc.contributions import (
    pack_contributions,
    pack_key,
    unpack_contributions,
    unpack_key,
)
from pikos.interproc.decoded import Decoded
from pikos.interproc.known_blocks import KnownBlocks
from pikos.interproc.results import unpack_result
from pikos.interproc.summary import Effect, Summary
from pikos.pointsto.values import bits_in
from pikos.semantics.relational.handover import Handback
from pikos_domains.memory.packing import pack, unpack
from pikos_domains.memory.tree import Tree, find
from pikos_domains.numeric.linear import Constraint, Linear
from pikos_domains.relations.overwrites import Overwrites, unpack_overwrites
from pikos_domains.scalar.values import Value
from pikos_domains.state import NOTHING_DEMOTED
from pikos_domains.transport import pack_block, unpack_block
from pikos_frontend.ir import Function


def pack_call(
    findings: Findings, base: Tree | None, decoded: Decoded, known: KnownBlocks | None = None
) -> object:
    contributions = pack_contributions(findings.contributions, base, decoded, known)
    return pack_findings(findings, decoded.check_sites), contributions


def unpack_call(
    data: Any, base: Tree | None, decoded: Decoded, known: KnownBlocks | None = None
) -> Findings:
    findings = unpack_findings(data[0])
    findings.contributions = unpack_contributions(data[1], base, decoded, known)
    return findings


def pack_functions(mask: int, decoded: Decoded) -> list[int]:
    return sorted([decoded.lasting_numbers[number] for number in bits_in(mask)])


def unpack_functions(data: list[int], decoded: Decoded) -> int:
    mask = 0
    for lasting in data:
        mask |= 1 << decoded.numbers[lasting]
    return mask


def pack_conditions(summary: Summary, decoded: Decoded) -> object:
    """All that it depends on, but for the values of its input."""
    masks = (summary.called, summary.merged, summary.cycle, summary.blocked)
    versions = summary.versions
    return (
        (summary.facts, summary.sites, summary.touched),
        [pack_functions(mask, decoded) for mask in masks],
        [(pack_key(key, decoded), count, versions[key]) for key, count in summary.reads.items()],
    )


def unpack_conditions(data: Any, decoded: Decoded) -> Summary:
    summary = Summary([], nothing_found(), Overwrites())
    (summary.facts, summary.sites, summary.touched), functions, reads = data
    masks = [unpack_functions(each, decoded) for each in functions]
    summary.called, summary.merged, summary.cycle, summary.blocked = masks
    summary.reads = {unpack_key(key, decoded): count for key, count, _ in reads}
    summary.versions = {unpack_key(key, decoded): version for key, _, version in reads}
    return summary


def pack_outcome(summary: Summary, decoded: Decoded, known: KnownBlocks | None = None) -> object:
    return (
        [_pack_effect(effect) for effect in summary.effects],
        pack_call(summary.findings, summary.memory, decoded, known),
        summary.overwrites.pack(),
        None if summary.result is None else summary.result.pack(),
        (summary.written, summary.steps, list(summary.samples)),
    )


def unpack_outcome(
    summary: Summary,
    data: Any,
    decoded: Decoded,
    arguments: list[Value],
    memory: Tree | None,
    known: KnownBlocks | None = None,
) -> None:
    """Into what `unpack_conditions` gave, for an input that meets them."""
    effects, findings, overwrites, result, (summary.written, summary.steps, samples) = data
    summary.effects = [_unpack_effect(effect, decoded) for effect in effects]
    summary.findings = unpack_call(findings, memory, decoded, known)
    summary.overwrites = unpack_overwrites(overwrites)
    summary.result = None if result is None else unpack_result(result, decoded.program.numeric)
    summary.samples = frozenset(samples)
    summary.arguments = arguments
    summary.inputs = [find(memory, name) for name in summary.touched]
    summary.memory = None if summary.findings.contributions is None else memory


def _pack_effect(effect: Effect) -> object:
    handback, relations = effect.handback, None
    if handback is not None:
        constraints = [
            (at.linear.terms, at.linear.constant, at.is_equality) for at in handback.constraints
        ]
        relations = handback.function.number, constraints, handback.cells
    blocks = [pack_block(block) for block in effect.blocks]
    return effect.how, pack(effect.value), effect.names, blocks, effect.demoted, relations


def _unpack_effect(data: Any, decoded: Decoded) -> Effect:
    how, value, names, packed, demoted, relations = data
    blocks = [unpack_block(block) for block in packed]
    effect = Effect(how, unpack(value), names, blocks, demoted or NOTHING_DEMOTED)
    if relations is not None:
        function = decoded.program.module.by_number[relations[0]]
        assert isinstance(function, Function)
        constraints = [Constraint(Linear(at[0], at[1]), at[2]) for at in relations[1]]
        effect.handback = Handback(function, constraints, relations[2])
    return effect
