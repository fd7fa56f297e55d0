"""Who may do what: accounts, groups, rights, signing in, and the audit log.

A function that changes any of these takes `by`, the `Identity` of whoever asks, and checks it.
"""
