"""Measurements that need a process of their own. `tools.run_child` starts them."""
