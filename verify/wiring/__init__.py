"""Hands the searches and the decoder to lower layers, which may not import them."""
