"""What a run needs of the operating system: its limits, its peak memory, and safe writes."""
