"""The recommended estimator: a partly pooled model of trips that predicts the unobserved effort."""
