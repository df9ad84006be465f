"""Another fleet's series, as a share of one that is estimated here. `checks.figures.annual` scales it."""
