"""The typed IR and its control-flow graphs. The rest of pikos sees a program only in this form."""

from pikos_frontend.ir.model import *  # noqa: F403
