"""The game run backwards: the appeals and costs under which observed traffic is the fare equilibrium."""
