"""Each kind of study, and the machinery that runs its parts."""
