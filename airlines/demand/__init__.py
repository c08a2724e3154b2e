"""Who flies: itineraries, logit choice and seats."""
