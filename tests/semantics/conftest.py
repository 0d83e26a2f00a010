import pytest

from pikos.options import CHOICES, OptionError, numeric_domain


@pytest.fixture(params=[name for name in CHOICES["domain"] if name != "interval"])
def domain(request):
    """Each numeric domain but the default."""
    try:
        numeric_domain(request.param)
    except OptionError as error:
        pytest.skip(str(error))
    return request.param
