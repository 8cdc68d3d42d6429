"""How each kind of subject is sampled, decoded and judged. The rest of `verify.fer` knows only `setup`."""
