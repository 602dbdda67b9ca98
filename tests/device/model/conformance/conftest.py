import pytest

from tests.device.model.conformance.probe import CORNERS


@pytest.fixture(params=CORNERS)
def corner(request):
    return request.param
