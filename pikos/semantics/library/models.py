"""Fills the table of models. The order is fixed, because it names the library's blocks."""

from __future__ import annotations

from pikos.semantics.library import buffers as buffers
from pikos.semantics.library import exceptions as exceptions
from pikos.semantics.library import heap as heap
from pikos.semantics.library import intrinsics as intrinsics
from pikos.semantics.library import jumps as jumps
from pikos.semantics.library import process as process
from pikos.semantics.library import varargs as varargs
