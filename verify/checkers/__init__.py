"""The trusted side: each module decides one kind of claim and imports no solver."""
