"""Step 2, screen: estimate each firm's σ and μ, and apply the filters."""
