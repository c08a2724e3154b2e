"""From best responses to an equilibrium, and the evidence for it."""
