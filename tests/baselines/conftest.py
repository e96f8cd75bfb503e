import pytest

import baselines
from baselines import registry


@pytest.fixture(params=baselines.NAMES)
def name(request):
    try:
        registry.adapter(request.param)
    except baselines.UnavailableError as error:
        pytest.skip(str(error))
    return request.param
