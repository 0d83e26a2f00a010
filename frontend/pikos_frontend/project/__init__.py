"""Projects: from the commands of a build to the bitcode of each program. Runs in the reader."""
