"""What joins the dbt models to the rest of the package."""
