"""Models of LLVM's intrinsics."""
