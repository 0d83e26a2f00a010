"""The points-to pre-analysis, and the source of mod/ref facts.

It propagates constants too, and gives call graphs and def-use chains. It runs by guided entailment.
"""
