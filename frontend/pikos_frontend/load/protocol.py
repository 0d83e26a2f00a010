"""What the reader and its child process say to each other."""

# The child's reports and LLVM's own complaints share one pipe, so neither can block the other.
# Each report is this mark, a letter and a text. Printed IR never holds a zero byte.
MARK = b"\0pikos\0"
ABOUT_TO = b"A"  # the message to give if the child dies in the step that it now starts
WARNINGS = b"W"
NOTES = b"N"
REFUSAL = b"R"
PROGRAM = b"P"
DONE = b"D"

# What the child does with its paths.
LINK_PROGRAM = "program"
LINK_PRODUCTS = "products"

# Among the compiler's flags, these speak to the reader, of the files of a project.
MAIN_FLAG = "--pikos-main="
EXCLUDE_FLAG = "--pikos-exclude="
OUTPUT_FLAG = "--pikos-output="  # a file that the run will replace, and so may not read
NO_MAIN = "none"
NO_MAIN_IF_SEVERAL = ""

FUZZ_TARGET = "LLVMFuzzerTestOneInput"
