import numpy as np
import pytest

import vscopf
from grids import random_case
from independent import admittances


@pytest.mark.parametrize(
    "source", ["case14", "case300", "case89pegase", *map(random_case, range(5))]
)
def test_admittance_is_pypowers(source):
    case = vscopf.load_case(source)
    found = vscopf.Matrices(case).admittance().toarray()
    np.testing.assert_allclose(found, admittances(case)[0].toarray(), rtol=1e-12, atol=1e-12)
