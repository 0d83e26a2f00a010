"""Linear expressions, and what a domain or a point says of them."""

from pikos_domains.numeric.linear import linear


def total(constant=0, **factors):
    """Each variable is named by a letter."""
    return linear({ord(name): factor for name, factor in factors.items()}, constant)


def span(value, expression):
    found = value.range_of(expression)
    return found.low, found.high


def ends(value, **factors):
    return span(value, total(**factors))


def value_at(expression, point):
    return expression.constant + sum(factor * point[name] for name, factor in expression.terms)
