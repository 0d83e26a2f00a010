"""What one instruction does to a state.

`decode/` turns a function into `operations/`, which a `Machine` runs. A call leaves through
`Frame.call`, either to a model in `library/` or to `pikos.interproc`.
"""
