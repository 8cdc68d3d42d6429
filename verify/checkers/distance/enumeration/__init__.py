"""Lower bounds by Brouwer–Zimmermann enumeration over information sets."""
