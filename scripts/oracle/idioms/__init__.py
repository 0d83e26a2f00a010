"""Programs for the stages of `--precision`: strings, lists, filled arrays and conditions."""
