"""Fills the table of models. The order is fixed, because it names the library's blocks."""

from __future__ import annotations

from pikos.semantics.library import buffers as buffers
from pikos.semantics.library import clocks as clocks
from pikos.semantics.library import cxx as cxx
from pikos.semantics.library import cxx_streams as cxx_streams
from pikos.semantics.library import dynamic_cast as dynamic_cast
from pikos.semantics.library import exceptions as exceptions
from pikos.semantics.library import getopt as getopt
from pikos.semantics.library import heap as heap
from pikos.semantics.library import hidden_state as hidden_state
from pikos.semantics.library import intrinsics as intrinsics
from pikos.semantics.library import jumps as jumps
from pikos.semantics.library import linux as linux
from pikos.semantics.library import numeric as numeric
from pikos.semantics.library import numeric_intrinsics as numeric_intrinsics
from pikos.semantics.library import posix as posix
from pikos.semantics.library import printing as printing
from pikos.semantics.library import process as process
from pikos.semantics.library import scanning as scanning
from pikos.semantics.library import searches as searches
from pikos.semantics.library import signals as signals
from pikos.semantics.library import sorting as sorting
from pikos.semantics.library import streams as streams
from pikos.semantics.library import strings as strings
from pikos.semantics.library import system as system
from pikos.semantics.library import threads as threads
from pikos.semantics.library import varargs as varargs
from pikos.semantics.library import vector_intrinsics as vector_intrinsics
from pikos.semantics.library import verification as verification

hidden_state.add_accesses()
