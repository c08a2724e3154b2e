"""Compiling on two cores, the first time that hubwave searches."""

from collections.abc import Callable

from airlines.network.timetable import Profile
from competition._kernels.annealing.metropolis import metropolis, settle
from competition._kernels.numba_ext.compiling import compiling_beside, is_cached
from competition._kernels.profit.contribution import contribution
from competition.player import Player
from competition.search.chain import Chain
from competition.search.wave_structures import WaveStructure
from competition.session import Session


def compile_first(player: Player, profile: Profile, session: Session, will_anneal: Callable[[], bool]) -> None:
    """Let a second core compile the annealer's inner loop, while this one compiles the rest.

    `will_anneal` may compile too, so it is asked meanwhile.
    """
    if session.settings.threads < 2 or is_cached(contribution) or is_cached(metropolis):
        return
    chain = Chain(player, player.workspace.rivals, player.rules.cap, 0, session)
    with compiling_beside(metropolis, chain.annealer, 0, 0, 0.0, False) as wait:
        if will_anneal():
            chain.start(player.plans_in(profile), [WaveStructure()] * len(player.members))
            settle(chain.annealer, False)
            contribution(chain.workspace)
            wait()
