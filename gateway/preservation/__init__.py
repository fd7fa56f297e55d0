"""Proof that nothing changed: signed manifests, events, replicas and their audit."""
