"""What a numeric domain of your own is made of. Pass one to `pikos.analyze` as `domain`."""

from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.linear import Constraint, Linear, Range

__all__ = ["Constraint", "Linear", "NumericDomain", "Range"]
