"""Says why an alarm is there, by following its operands backwards once the analysis is over."""
