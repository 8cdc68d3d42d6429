"""Keys, DSSE envelopes, in-toto statements and certificate folders."""
