"""Measurements that need a process of their own. `tools.child_command` starts them."""
