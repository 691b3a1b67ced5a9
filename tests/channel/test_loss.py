import numpy as np
import pytest

from channel.loss import BURST, UNIT, Losses


@pytest.mark.parametrize("beta", [0.05, 0.3, 0.9])
def test_losses_keep_their_bound_on_every_window(beta):
    losses = Losses(round(beta * UNIT), stream=7)
    lost = np.array([losses.take(jammed=False) for _ in range(3000)])
    excess = np.concatenate([[0], np.cumsum(lost - beta)])
    assert np.triu(excess[None, :] - excess[:, None]).max() <= BURST + 1e-6
    assert lost.mean() == pytest.approx(beta, abs=0.03)
