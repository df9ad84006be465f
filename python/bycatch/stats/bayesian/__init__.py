"""The negative binomial bycatch model of SEDAR34-WP-18, and its sampler.

Nothing is imported here, because each chain's process starts by importing this package.
"""
