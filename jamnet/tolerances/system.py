"""``System``: a design's model against one kind of attacker, split into its parts."""

import math
from fractions import Fraction

import numpy as np

from .linearity import Linearised
from .mathematics.design import Floats
from .mathematics.mixing import Repertoire
from .mathematics.model import Model
from .mathematics.parts import Part, parts_of
from .mathematics.patterns import Patterns
from .mathematics.subspaces import ignored_in

MOST_COORDINATES = 3000  # of a model that is split


class System:
    """What is known of a model for any τ_f."""

    def __init__(self, linearised: Linearised, model: Model) -> None:
        self.model = model
        self.is_split = model.size <= MOST_COORDINATES
        self.parts: list[Part] = []
        self.rest: Floats | None = None  # states that have no error, and keep none
        self.hidden_growth = 0.0  # per round, as a logarithm, of what the error cannot see
        if not self.is_split:
            return
        ignored = ignored_in(model)
        unseen = ignored.unseen
        radii = np.abs(np.linalg.eigvals(unseen.T @ (model.round(0) @ unseen)))
        self.hidden_growth = math.log(radii.max(initial=1))
        nearest = unseen @ unseen[-1]  # to the z that is only the constant
        if nearest[-1] > 1e-18:
            self._note_rest(linearised, nearest * model.units / (nearest[-1] * model.units[-1]))
        self.parts = parts_of(model, ignored)

    def _note_rest(self, linearised: Linearised, z: Floats) -> None:
        """A dead zone would lie around the state of rest, so the law is tested there too."""
        design = self.model.design
        self.rest = z[: self.model.states]
        memories = z[self.model.states :][: design.nodes * design.memory]
        if np.abs(z[:-1]).max() > 1e-12:
            states = self.rest.reshape(design.nodes, design.dims)
            linearised.test_around(states, memories.reshape(design.nodes, design.memory))


class Repertoires(dict[Part, Repertoire]):
    """The worst patterns of each part at one frequency. They are sought when first asked for."""

    def __init__(self, frequency: Fraction) -> None:
        super().__init__()
        self.frequency = frequency

    def __missing__(self, part: Part) -> Repertoire:
        self[part] = Repertoire(Patterns(part), float(self.frequency))
        return self[part]

    def least_duty(self, part: Part) -> float:
        """From which a mix of the part's patterns grows."""
        return max(0.0, self[part].share - float(self.frequency))

    def weakest_first(self) -> list[Part]:
        return sorted(self, key=lambda part: self[part].share)
