"""The experiments of the papers, from programs to one page. `command` runs them in order."""
