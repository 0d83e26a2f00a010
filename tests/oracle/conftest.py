import sys

import pytest

from scripts.oracle.toolchain import ToolError, find_toolchain
from scripts.oracle.trial import Oracle


@pytest.fixture(scope="session")
def oracle(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("oracle")
    try:
        tools = find_toolchain(scratch)
    except ToolError as error:
        pytest.skip(str(error))
    return Oracle(tools, scratch, [sys.executable, "-P", "-m", "pikos"], 32, time_limit=3600)
