"""From text to a validated scenario, and from that to the model's arrays."""
