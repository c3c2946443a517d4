"""The checker: all that must be trusted for a theorem. It shares no model with the solver, on purpose.

Comments such as [G1] name the hypotheses of the soundness theorem in docs/theory/certificates.md.
"""
