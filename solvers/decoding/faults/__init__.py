"""Decoders and noise for any set of faults: columns with a syndrome, an effect and a probability."""
