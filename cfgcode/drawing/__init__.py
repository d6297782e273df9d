"""Pictures of derivations and graphs, and plots of error rates."""
