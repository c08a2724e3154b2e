"""From a final search to an outcome. Gaps come from the plain evaluator, and only here is a status given."""

from competition.equilibrium.cross_check import alternatives, cross_check, expected
from competition.equilibrium.double_oracle import Mixed
from competition.equilibrium.game import Examined, Game
from competition.outcome import Gap, Mixture, Outcome
from competition.response import Response
from competition.sides import Side
from competition.situation import surely

DISAGREEMENT = "the nashpy cross-check found a deviation that pays"


def plain_gains(game: Game, examined: Examined) -> dict[Side, float]:
    deviations = [side.placed_in(examined.profile, each.best.plans) for side, each in examined.responses.items()]
    now, *deviating = game.payoffs([examined.profile, *deviations])
    return {
        side: max(float((each.profits - now.profits)[list(side.members)].sum()), 0.0)
        for side, each in zip(examined.responses, deviating)
    }


def gaps_of(game: Game, gains: dict[Side, float], responses: dict[Side, Response]) -> tuple[Gap, ...]:
    """By carrier; each member of a cartel has the cartel's."""
    gaps = [Gap(0.0, 0.0, 1)] * len(game.world.carriers)
    for side, response in responses.items():
        bound = None if response.headroom is None else gains[side] + response.headroom
        for c in side.members:
            gaps[c] = Gap(gains[side], bound, response.timetables)
    return tuple(gaps)


def pure_outcome(game: Game, examined: Examined, reason: str = "") -> Outcome:
    profile, gains = examined.profile, plain_gains(game, examined)
    checks = None
    if len(game.choosing) > 1:
        others = {
            side: alternatives(game, game.facing(side, profile), [each.plans for each in response.found])
            for side, response in examined.responses.items()
        }
        checks = cross_check(game, [surely(side.plans_in(profile)) for side in game.sides], others)
        for check in checks:
            for name, regret in zip(check.sides, check.regrets):
                side = next(side for side in gains if side.name == name)
                gains[side] = max(gains[side], regret)
    revenues = game.payoffs([profile])[0].revenues
    within = all(gain <= game.settings.allowed_gap(revenues[list(side.members)].sum()) for side, gain in gains.items())
    agrees = all(check.agrees for check in checks or ())
    gaps = gaps_of(game, gains, examined.responses)
    if examined.final and examined.strain <= 1 and within and agrees:
        return Outcome("equilibrium", profile, gaps, cross_check=checks)
    reason = reason or ("the plain evaluator prices a deviation above the tolerance" if agrees else DISAGREEMENT)
    return Outcome("approximate", profile, gaps, reason, cross_check=checks)


def mixed_outcome(game: Game, mixed: Mixed, least_gap: Examined, reason: str) -> Outcome:
    if all(len(lottery.plans) == 1 for lottery in mixed.lotteries):
        profile = next(iter(mixed.situations.values())).profile
        return pure_outcome(game, Examined(profile, mixed.responses, True, 0.0))
    others = {
        side: alternatives(game, situation, [each.plans for each in mixed.responses[side].found])
        for side, situation in mixed.situations.items()
    }
    checks = cross_check(game, mixed.lotteries, others)
    if not all(check.agrees for check in checks):
        return pure_outcome(game, least_gap, f"{reason}, and against the mixture found {DISAGREEMENT}")
    lotteries = dict(zip((side.members[0] for side in game.sides), mixed.lotteries))
    in_order = [lotteries[c] for c in range(len(game.world.carriers))]
    mixture = Mixture(
        tuple(tuple(plans[0] for plans in lottery.plans) for lottery in in_order),
        tuple(lottery.probabilities for lottery in in_order),
        *expected(game, [mixed.lotteries])[0],
        gaps_of(game, mixed.gains, mixed.responses),
    )
    gaps = gaps_of(game, plain_gains(game, least_gap), least_gap.responses)
    return Outcome("mixed", least_gap.profile, gaps, reason, mixture=mixture, cross_check=checks)
