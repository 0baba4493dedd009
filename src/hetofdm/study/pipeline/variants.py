"""Which results each variant of the sensitivity study needs. Whatever is the same in two runs is computed once."""

from collections.abc import Iterable
from typing import Any

from hetofdm.study.claims import CLAIMS, untimed_claims
from hetofdm.study.claims.rules import FEWEST_REALIZATIONS, PRINTED_SKIP_RULE
from hetofdm.study.pipeline.config import flattened
from hetofdm.study.pipeline.plan import Plan


def experiments_of(claims: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(experiment for claim in claims for experiment in CLAIMS[claim].experiments))


class Variants:
    """Results are named "<variant>/<experiment>", after the first variant that needs them."""

    def __init__(self, usual: Plan) -> None:
        self._usual, self.plans = usual, usual.variants()

    def changes(self, variant: str, experiment: str) -> list[str]:
        """The settings of an experiment that a variant changes."""
        usual, changed = (
            dict(flattened(p.experiments[experiment].settings)) for p in (self._usual, self.plans[variant])
        )
        return [f"{key} = {value}" for key, value in changed.items() if value != usual.get(key)]

    def _owner(self, variant: str, experiment: str) -> str:
        wanted = self.plans[variant].experiments[experiment]
        return next(name for name, plan in self.plans.items() if plan.experiments[experiment] == wanted)

    def _affected(self, variant: str, claims: list[str]) -> list[str]:
        changed = {experiment for experiment in experiments_of(claims) if self.changes(variant, experiment)}
        return [claim for claim in claims if changed.intersection(CLAIMS[claim].experiments)]

    def _results(self, variants: Iterable[str], claims: list[str]) -> list[tuple[str, list[str]]]:
        """Each of these variants, with the results that judge those of the claims that it can affect."""
        found = [(v, [f"{self._owner(v, e)}/{e}" for e in experiments_of(self._affected(v, claims))]) for v in variants]
        return [(variant, names) for variant, names in found if names]

    def trials(self) -> dict[str, Any]:
        """What every run tries on all untimed claims: the possible causes, and the printed skip rule."""
        causes = {claim.id: claim.holds_under for claim in CLAIMS.values() if claim.holds_under in self.plans}
        tried = [
            name
            for name, plan in self.plans.items()
            if name in (PRINTED_SKIP_RULE, *causes.values())
            and min(plan.config.realizations, self._usual.config.realizations) >= FEWEST_REALIZATIONS
        ]
        changes = {id: ", ".join(self.changes(variant, CLAIMS[id].experiment)) for id, variant in causes.items()}
        return {"results": self._results(tried, untimed_claims()), "changes": changes}

    def study(self) -> dict[str, Any]:
        """What the target `sensitivity` tries: all variants, on the claims named or else on all untimed ones."""
        claims = self._usual.config.sensitivity.claims
        return {"results": self._results(self.plans, claims or untimed_claims()), "claims": claims}
