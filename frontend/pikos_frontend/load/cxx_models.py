"""Which headers of libstdc++ and libc++ the models in `include/pikos/` stand in for."""

from __future__ import annotations

import os
import re

_FOLDER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "include", "pikos")
# By model; with "", a header is left out.
_REPLACED = {
    "forward.h": "__fwd/vector.h __fwd/deque.h __fwd/map.h __fwd/set.h",
    "sequences.h": "vector deque list bits/stl_vector.h bits/stl_bvector.h bits/stl_deque.h "
    "bits/stl_list.h __vector/vector.h",
    "tables.h": "map set unordered_map unordered_set bits/unordered_map.h bits/unordered_set.h",
    "string_view.h": "string_view",
    "string.h": "string bits/basic_string.h",
    "locale.h": "locale bits/locale_classes.h __locale",
    "streams.h": "ios iostream istream ostream sstream fstream iomanip streambuf bits/ios_base.h "
    "__ostream/basic_ostream.h",
    "stream_iterators.h": "bits/streambuf_iterator.h __iterator/istreambuf_iterator.h "
    "__iterator/ostreambuf_iterator.h",
    "unique_ptr.h": "bits/unique_ptr.h __memory/unique_ptr.h",
    "shared_ptr.h": "bits/shared_ptr.h bits/shared_ptr_base.h __memory/shared_ptr.h",
    "optional.h": "optional",
    "variant.h": "variant __variant/monostate.h",
    "function.h": "bits/std_function.h __functional/function.h",
    "": "bits/shared_ptr_atomic.h backward/auto_ptr.h bits/vector.tcc bits/deque.tcc "
    "__vector/container_traits.h __functional/boyer_moore_searcher.h __memory/out_ptr.h "
    "__memory/inout_ptr.h",
}
_EXTENDED = {"algorithm": "algorithms.h"}
# So that the other headers of libc++ include no streams.
_LIBCXX_MACROS = (
    "-D_LIBCPP_REMOVE_TRANSITIVE_INCLUDES",
    "-U_LIBCPP_HAS_LOCALIZATION",
    "-D_LIBCPP_HAS_LOCALIZATION=0",
)
_REAL_CLASSES = re.compile(rb"_Z\w*?(?:St|S[aiosd]|NSt)")
_SIZE_OF_RESIZED = re.compile(
    rb"sizeof[^;]{0,200}(?:iterator|begin\(|end\(|stream|optional|variant)"
)
_RESIZED_CLASSES = re.compile(rb"ios_base|__pikos_in_std")


def flags_for_models(scratch: str) -> tuple[str, ...]:
    """Writes headers that shadow the library's."""
    folder = os.path.join(scratch, "models")
    texts = {
        header: f'#include "{os.path.join(_FOLDER, model)}"\n' if model else ""
        for model, headers in _REPLACED.items()
        for header in headers.split()
    }
    for header, model in _EXTENDED.items():
        texts[header] = f'#include_next <{header}>\n#include "{os.path.join(_FOLDER, model)}"\n'
    for header, text in texts.items():
        os.makedirs(os.path.dirname(os.path.join(folder, header)), exist_ok=True)
        with open(os.path.join(folder, header), "wb") as file:
            file.write(b"#pragma clang system_header\n" + os.fsencode(text))
    return f"-I{folder}", *[word for macro in _LIBCXX_MACROS for word in ("-Xclang", macro)]


def uses_real_library(bitcode: bytes) -> bool:
    """Whether ready-made IR may hold its classes, whose layouts are not those of the models."""
    return _REAL_CLASSES.search(bitcode) is not None


def may_take_other_size(source: bytes, bitcode: bytes) -> bool:
    if _SIZE_OF_RESIZED.search(source):  # the compiler may leave no trace of the class
        return True
    return b"sizeof" in source and _RESIZED_CLASSES.search(bitcode) is not None
