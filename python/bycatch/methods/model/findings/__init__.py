"""What a user should know about a model, and what to try.

Each message here continues "For SPECIES in ANALYSIS,". `fit_series` adds that, and the finding's series.
"""

# A difference of under this share is not reported, however significant: many hauls show any small flaw.
LEAST_DIFFERENCE = 0.1
