"""Proofs that no plan can do with fewer AGVs or carts."""
