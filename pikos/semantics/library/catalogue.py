"""Fills the table of models, by importing every module that defines some."""

from __future__ import annotations

from pikos.semantics.library import buffers as buffers
from pikos.semantics.library import contracts as contracts
from pikos.semantics.library import masking as masking
from pikos.semantics.library import varargs as varargs
from pikos.semantics.library import verification as verification
from pikos.semantics.library.cxx import containers as containers
from pikos.semantics.library.cxx import dynamic_cast as dynamic_cast
from pikos.semantics.library.cxx import exceptions as exceptions
from pikos.semantics.library.cxx import iostreams as iostreams
from pikos.semantics.library.cxx import ownership as ownership
from pikos.semantics.library.cxx import preconditions as preconditions
from pikos.semantics.library.cxx import runtime as runtime
from pikos.semantics.library.cxx import strings as cxx_strings  # noqa: F401
from pikos.semantics.library.libc import calendar as calendar
from pikos.semantics.library.libc import clocks as clocks
from pikos.semantics.library.libc import heap as heap
from pikos.semantics.library.libc import hidden_state as hidden_state
from pikos.semantics.library.libc import jumps as jumps
from pikos.semantics.library.libc import lending as lending
from pikos.semantics.library.libc import numeric as numeric
from pikos.semantics.library.libc import printing as printing
from pikos.semantics.library.libc import process as process
from pikos.semantics.library.libc import scanning as scanning
from pikos.semantics.library.libc import searches as searches
from pikos.semantics.library.libc import signals as signals
from pikos.semantics.library.libc import sorting as sorting
from pikos.semantics.library.libc import streams as streams
from pikos.semantics.library.libc import strings as strings
from pikos.semantics.library.llvm import intrinsics as intrinsics
from pikos.semantics.library.llvm import numeric_intrinsics as numeric_intrinsics
from pikos.semantics.library.llvm import vector_intrinsics as vector_intrinsics
from pikos.semantics.library.posix import addresses as addresses
from pikos.semantics.library.posix import arguments as arguments
from pikos.semantics.library.posix import declarations as declarations
from pikos.semantics.library.posix import descriptors as descriptors
from pikos.semantics.library.posix import directories as directories
from pikos.semantics.library.posix import getopt as getopt
from pikos.semantics.library.posix import linux as linux
from pikos.semantics.library.posix import system as system
from pikos.semantics.library.posix import threads as threads

hidden_state.add_accesses()
arguments.add_checks()
descriptors.add_checks()
lending.add_replacements()
