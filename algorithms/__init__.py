"""Online algorithms, and the base classes for writing one."""

from algorithms.paging.deterministic import CLOCK, FIFO, FWF, LFU, LIFO, LRU, MRU, SIEVE
from algorithms.paging.policy import EvictionPolicy
from algorithms.paging.randomised import Marking, Partition, Random
from algorithms.paging.weighted import GreedyDual, Reciprocal
from algorithms.price_search import PricePolicy, RandomisedReservation, ReservationPrice
from algorithms.servers.classic import Balance, Greedy, Harmonic, WorkFunction
from algorithms.servers.double_coverage import DoubleCoverage
from algorithms.servers.policy import ServerPolicy
from algorithms.ski_rental import BreakEven, BuyOnDay, RandomisedRental, RentalPolicy
from algorithms.wrappers import Lazy, OnStar
from games.core.players import Algorithm

__all__ = [
    "CLOCK",
    "FIFO",
    "FWF",
    "LFU",
    "LIFO",
    "LRU",
    "MRU",
    "SIEVE",
    "Algorithm",
    "Balance",
    "BreakEven",
    "BuyOnDay",
    "DoubleCoverage",
    "EvictionPolicy",
    "Greedy",
    "GreedyDual",
    "Harmonic",
    "Lazy",
    "Marking",
    "OnStar",
    "Partition",
    "PricePolicy",
    "Random",
    "RandomisedRental",
    "RandomisedReservation",
    "Reciprocal",
    "RentalPolicy",
    "ReservationPrice",
    "ServerPolicy",
    "WorkFunction",
]
