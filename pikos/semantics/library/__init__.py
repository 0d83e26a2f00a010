"""Models of the functions that have no body: libc, the C++ runtime, intrinsics."""
