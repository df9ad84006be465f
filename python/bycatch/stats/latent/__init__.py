"""A latent Gaussian model, fitted by maximum likelihood with the Laplace approximation.

`problem` states the model, `laplace` gives its likelihood and gradient, and `optimise` maximises it.
`families` has the distributions, and `curvature` and `cholesky` the linear algebra.
"""
