"""Summaries that outlive their process: shared among workers, or cached between runs."""
