"""Cluster search: grow supports through their odd checks, and write down the tree."""
