"""The number of lightest logicals. docs/trust.md proves that each is counted once."""
