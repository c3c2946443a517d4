"""Proofs you can run: the classic arguments, checked step by step on one instance and on any algorithm."""

from experiments.proofs.records import Proof, Proofs, Step
from experiments.proofs.registry import NAMES, prove, prove_all

__all__ = ["NAMES", "Proof", "Proofs", "Step", "prove", "prove_all"]
