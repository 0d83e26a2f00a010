"""Workloads and measurements. Run `python -m bench --help` in the checkout."""
