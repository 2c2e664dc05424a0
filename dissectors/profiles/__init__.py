"""Device profiles: what a model's parameters, channels, variables and registers mean."""
