"""The untrusted side: plain arrays in, evidence out."""
